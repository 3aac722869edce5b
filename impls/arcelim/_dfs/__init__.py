"""The depth-first kernels that `_dispatch` chooses among."""
