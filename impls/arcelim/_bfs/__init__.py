"""The breadth-first kernels that `_methods.dispatch` chooses among, and the unordered one of Beamer et al."""
