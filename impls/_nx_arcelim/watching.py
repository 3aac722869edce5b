"""What the backend has to know of networkx: its own functions, its graph classes, and when a graph has changed."""

from collections.abc import Callable
from functools import cache
from inspect import unwrap
from typing import Any

import networkx as nx

_READERS = ("__contains__", "__getitem__", "__iter__", "__len__", "adj", "neighbors", "predecessors", "successors")


class LeftToNetworkx(Exception):
    """The arguments are wrong or odd, and networkx's own code is to say what follows from them."""


@cache
def original(name: str) -> Callable[..., Any]:
    return unwrap(getattr(nx, name))


@cache
def reads_as_usual(kind: type) -> bool:
    """Whether the searches of networkx see in a graph of this class just what its dictionaries hold."""
    bases = [base for base in (nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph) if issubclass(kind, base)]
    return bool(bases) and all(getattr(kind, name, None) is getattr(bases[0], name, None) for name in _READERS)


def stamp(graph: Any) -> tuple[object, int] | None:
    """A value that stays equal while the graph is unchanged, or None if it could change unnoticed.

    networkx empties the cache of a graph that changes, but not those of its views. So the stamp is an object in the
    cache of the graph under all views. A filter of the user's own may depend on anything.
    """
    while nx.is_frozen(graph) and hasattr(graph, "_graph"):
        for name in ("_NODE_OK", "_EDGE_OK"):
            if getattr(getattr(graph, name, nx.filters.no_filter), "__module__", None) != nx.filters.__name__:
                return None
        graph = graph._graph
    kept = getattr(graph, "__networkx_cache__", None)
    if kept is None or not isinstance(graph._adj, dict):
        return None
    return kept.setdefault("arcelim", object()), len(graph._adj)
