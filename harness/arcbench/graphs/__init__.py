"""Graphs: generated families, files, and the form in which workers load them."""
