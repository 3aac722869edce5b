"""Graphs that version 0.1 pickled name `Facts` in this module."""

from arcelim._graph.facts import Facts

__all__ = ["Facts"]
