"""The breadth-first kernels that `_dispatch` chooses among, and the unordered one of Beamer et al."""
