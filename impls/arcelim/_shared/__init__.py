"""Steps and kernels that serve both algorithms."""
