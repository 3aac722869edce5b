"""The depth-first kernels that `_methods.dispatch` chooses among."""
