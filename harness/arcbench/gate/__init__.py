"""The performance gate, and the comparison of stored results."""
