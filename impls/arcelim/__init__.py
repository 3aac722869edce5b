"""Ordered depth-first and breadth-first search, by arc elimination and otherwise.

The names in `__all__` are the public interface. Every module of the package is private.
"""

from arcelim._api import bfs, dfs, prepare
from arcelim._classify import classify_arcs
from arcelim._components import strong_components
from arcelim._graph import Graph
from arcelim._model.counting import count_steps
from arcelim._registry import methods
from arcelim._search import Search
from arcelim._topological import topological_order
from arcelim._traversal import Traversal

__all__ = [
    "Graph",
    "Search",
    "Traversal",
    "bfs",
    "classify_arcs",
    "count_steps",
    "dfs",
    "methods",
    "prepare",
    "strong_components",
    "topological_order",
]
