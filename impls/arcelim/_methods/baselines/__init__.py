"""Searches that eliminate nothing: the textbook ones, and the usual parallel forms of BFS."""
