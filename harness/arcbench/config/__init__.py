"""Experiments as users write them."""
