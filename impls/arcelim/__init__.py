"""Ordered depth-first and breadth-first search, by arc elimination and otherwise.

The names in `__all__` are the public interface. Every module of the package is private. The paper's algorithms are in
`_paper`. Each of these folders imports only from those before it:

    _runtime, _graph, _search, _shared, then the kernels (_paper, _packed, _bfs, _dfs, _peers), _methods, _derived
"""

from arcelim._derived.shortest_path import shortest_path
from arcelim._derived.strong_components import strong_components
from arcelim._derived.topological import find_cycle, topological_order
from arcelim._derived.weak_components import weak_components
from arcelim._graph.graph import Graph
from arcelim._methods.calls import bfs, dfs, prepare
from arcelim._methods.registry import methods
from arcelim._paper.classify import classify_arcs
from arcelim._paper.model.counting import count_steps
from arcelim._runtime.notice import announce_first_compilation as _announce_first_compilation
from arcelim._search.search import Search
from arcelim._search.traversal import Traversal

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
