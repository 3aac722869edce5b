"""Ordered depth-first and breadth-first search, by arc elimination and otherwise.

The names in `__all__` are the public interface. Every module of the package is private.
"""

from arcelim._api import bfs, dfs, prepare
from arcelim._classify import classify_arcs
from arcelim._components import strong_components
from arcelim._graph import Graph
from arcelim._model.counting import count_steps
from arcelim._registry import methods
from arcelim._runtime.notice import announce_first_compilation as _announce_first_compilation
from arcelim._search import Search
from arcelim._shortest_path import shortest_path
from arcelim._topological import find_cycle, topological_order
from arcelim._traversal import Traversal
from arcelim._weak_components import weak_components

__all__ = [
    "Graph",
    "Search",
    "Traversal",
    "bfs",
    "classify_arcs",
    "count_steps",
    "dfs",
    "find_cycle",
    "methods",
    "prepare",
    "shortest_path",
    "strong_components",
    "topological_order",
    "weak_components",
]

_announce_first_compilation()
