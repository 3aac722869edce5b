"""What kernels stand on: compilation, intrinsics, threads."""
