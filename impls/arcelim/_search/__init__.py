"""What every method has in common: the prepared `Search`, and the `Traversal` that it returns."""
