"""networkx's own code, which defines every answer, and the graphs for which compiled code can give the same."""

import re
from collections.abc import Callable
from functools import cache, cached_property
from inspect import unwrap
from typing import Any

import networkx as nx

# The compiled searches follow the order in which these versions read a graph. A later one may have another.
_KNOWN_VERSIONS = re.compile(r"3\.[4-7](?!\d)")
_VERSION, SNAPSHOT = "arcelim", "arcelim snapshot"  # keys in a graph's cache
READERS = ("__contains__", "__getitem__", "__iter__", "__len__", "adj", "neighbors", "predecessors", "successors")
_WRITERS = [f"{verb}_{what}" for verb in ("add", "remove") for what in ("edge", "node", "edges_from", "nodes_from")]


class LeftToNetworkx(Exception):
    """A compiled search might not give networkx's answer for this graph or these arguments."""


class CacheEntry:
    """An entry of a graph's cache that pickles, deep copies and YAML leave out, so that they load without arcelim."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return tuple, ()


class _Version(CacheEntry):
    """Empties its token when networkx clears the cache, as it does after every change that succeeds."""

    def __init__(self) -> None:
        self.token = {"valid": True}

    def __del__(self) -> None:
        self.token.clear()


@cache
def original(name: str) -> Callable[..., Any]:
    """Return networkx's function of this name, without its dispatch to backends."""
    return unwrap(getattr(nx, name))


def inherits(kind: type, *names: str) -> bool:
    """Tell whether those of these methods that a class has are still the ones that networkx defines."""
    for name in names:
        if (method := getattr(kind, name, None)) is None:
            continue
        method = method.func if isinstance(method, cached_property) else method
        if getattr(method, "__globals__", {}).get("__package__") != "networkx.classes":
            return False
        if method.__name__ != name and (name, method.__name__) != ("neighbors", "successors"):
            return False
    return True


def version(graph: Any) -> dict[str, bool]:
    """Return a token for the graph's present state, which is emptied when that state is known to have ended.

    networkx does not clear the caches of a graph's views, so a view has the token of the graph under it.
    """
    base = graph
    while nx.is_frozen(base) and hasattr(base, "_graph"):
        base = base._graph
    if not _KNOWN_VERSIONS.match(nx.__version__):
        raise LeftToNetworkx("this version of networkx may search in another order")
    if type(graph._node) is not dict or type(graph._adj) is not dict:
        raise LeftToNetworkx("the graph is not held in plain dictionaries")
    if not inherits(type(graph), *READERS) or vars(graph).keys() & {"neighbors", "predecessors", "successors"}:
        raise LeftToNetworkx("the graph lists its nodes or neighbours its own way")
    entries = getattr(base, "__networkx_cache__", None)
    factories = {base.edge_attr_dict_factory, getattr(base, "edge_key_dict_factory", dict)}
    if entries is None or factories != {dict} or not inherits(type(base), *_WRITERS):
        raise LeftToNetworkx("the graph could change unnoticed")
    if not isinstance(entries.get(_VERSION), _Version) or not entries[_VERSION].token:
        entries[_VERSION] = _Version()
    return entries[_VERSION].token


def cached_snapshot(graph: Any) -> Any:
    """Return the snapshot in the graph's cache, or None if there is none or it is known to be out of date."""
    snapshot = (getattr(graph, "__networkx_cache__", None) or {}).get(SNAPSHOT)
    return snapshot if snapshot and nx.config.cache_converted_graphs and snapshot.stands_for(graph) else None
