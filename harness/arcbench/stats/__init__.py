"""Statistics: plain functions on numbers."""
