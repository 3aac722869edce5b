"""networkx's own code, which defines every answer, and the graphs for which compiled code can give the same."""

import re
from collections.abc import Callable
from functools import cache, cached_property
from inspect import unwrap
from typing import Any

import networkx as nx

# The compiled searches follow the order in which these versions read a graph. A later one may have another.
_KNOWN_VERSIONS = re.compile(r"3\.[4-7](?!\d)")
_READERS = ("__contains__", "__getitem__", "__iter__", "__len__", "adj", "neighbors", "predecessors", "successors")


class LeftToNetworkx(Exception):
    """A compiled search might not give networkx's answer for this graph or these arguments."""


class State:
    """The entry in a graph's cache. networkx drops it after each change that succeeds, which empties its token."""

    def __init__(self) -> None:
        self.token = {"valid": True}
        self.snapshots: dict[tuple[int, ...], Any] = {}  # of the graph and its views, by their dictionaries' addresses
        self.searched = 0  # nodes, by the larger searches

    def __del__(self) -> None:
        self.token.clear()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return tuple, ()  # so that pickles, deep copies and YAML load without arcelim


@cache
def original(name: str) -> Callable[..., Any]:
    """Return networkx's function of this name, without its dispatch to backends."""
    return unwrap(getattr(nx, name))


def reads_as_usual(kind: type) -> bool:
    """Tell whether the methods by which searches read a graph of this class are still those that networkx defines."""
    for name, found in ((name, getattr(kind, name)) for name in _READERS if hasattr(kind, name)):
        method = found.func if isinstance(found, cached_property) else found
        in_networkx = getattr(method, "__globals__", {}).get("__package__") == "networkx.classes"
        if not in_networkx or (method.__name__ != name and (name, method.__name__) != ("neighbors", "successors")):
            return False
    return True


def state(graph: Any) -> State:
    """Return the graph's state. A view has that of the graph under it, since networkx does not clear a view's cache."""
    base = graph
    while nx.is_frozen(base) and hasattr(base, "_graph"):
        base = base._graph
    if not _KNOWN_VERSIONS.match(nx.__version__):
        raise LeftToNetworkx("this version of networkx may search in another order")
    if type(graph._node) is not dict or type(graph._adj) is not dict or not graph._node:
        raise LeftToNetworkx("the graph is empty, or is not held in plain dictionaries")
    if not reads_as_usual(type(graph)) or vars(graph).keys() & {"neighbors", "predecessors", "successors"}:
        raise LeftToNetworkx("the graph lists its nodes or neighbours its own way")
    entries = getattr(base, "__networkx_cache__", None)
    if entries is None or {base.edge_attr_dict_factory, getattr(base, "edge_key_dict_factory", dict)} != {dict}:
        raise LeftToNetworkx("the graph could change unnoticed")
    if not isinstance(entries.get("arcelim"), State) or not entries["arcelim"].token:
        entries["arcelim"] = State()
    return entries["arcelim"]
