"""`Graph`, its constructors and labels, and the listing of its in-arcs."""

from arcelim._graph.graph import Graph

__all__ = ["Graph"]  # Graphs that version 0.1 pickled name the class here.
