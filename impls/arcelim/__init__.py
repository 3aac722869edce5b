"""Ordered depth-first and breadth-first search, by arc elimination and otherwise."""

from arcelim._graph import Graph

__all__ = ["Graph"]
