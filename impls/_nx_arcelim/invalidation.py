"""Cache invalidation: find out when a graph changes, and tell the searches that are still being read.

A `Version` in a graph's cache stands for the graph's present state. Whatever was computed from that state holds only a
weak reference to it. A hook removes it before a change starts, and networkx after any change, so it dies with the
state. networkx does not empty the caches of a graph's views, so a view has the version of the graph under it.
"""

import weakref
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, Protocol

import networkx as nx

from _nx_arcelim.hooks import BULK_CHANGES, SINGLE_CHANGES, Hooks
from _nx_arcelim.reference import LeftToNetworkx, inherits

_KEY = "arcelim"
_FACTORIES = ("adjlist_inner_dict_factory", "adjlist_outer_dict_factory", "node_dict_factory")
_READERS = ("__contains__", "__getitem__", "__iter__", "__len__", "adj", "neighbors", "predecessors", "successors")


class OpenSearch(Protocol):
    """A search whose results are still being read."""

    def fall_back(self) -> None:
        """Leave the rest to networkx. The graph is about to change."""

    def recover(self) -> None:
        """Leave the rest to networkx if that is still possible. The graph's cache was emptied without notice."""


class Unpicklable:
    """An entry of a graph's cache that pickles and deep copies leave out, so that they load without arcelim."""

    def __reduce__(self) -> tuple[Callable[[], None], tuple[()]]:
        return type(None), ()


class Version(Unpicklable):
    """One state of a graph, with the searches of it that are still being read."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.searches: weakref.WeakSet[OpenSearch] = weakref.WeakSet()

    def __del__(self) -> None:
        for search in list(self.searches):
            search.recover()


_open_searches: weakref.WeakSet[OpenSearch] = weakref.WeakSet()  # of all graphs


def _before_change(graph: Any) -> None:
    entries = getattr(graph, "__networkx_cache__", None)
    if entries and isinstance(entries.get(_KEY), Version):
        for search in list(entries[_KEY].searches):
            search.fall_back()
        entries.pop(_KEY, None)
    if _single_hooks.installed and not _open_searches:
        _single_hooks.remove()


_bulk_hooks = Hooks(BULK_CHANGES, _before_change)
# A hook would slow a loop of `add_edge` noticeably, so these are installed only while a search is being read.
_single_hooks = Hooks(SINGLE_CHANGES, _before_change)


@cache
def reads_as_usual(kind: type) -> bool:
    """Tell whether networkx's searches see in a graph of this class just what its dictionaries hold."""
    return inherits(kind, _READERS)


@cache
def _changes_as_usual(kind: type) -> bool:
    return inherits(kind, BULK_CHANGES + SINGLE_CHANGES + _FACTORIES)


def _unwrap(graph: Any) -> tuple[Any, list[set[Any]]]:
    """Return the graph under all views, and the sets of their `show_nodes` filters, which a program may change."""
    shown = []
    while nx.is_frozen(graph) and hasattr(graph, "_graph"):
        for name in ("_NODE_OK", "_EDGE_OK"):
            test = getattr(graph, name, nx.filters.no_filter)
            if type(test) is nx.filters.show_nodes:
                shown.append(test.nodes)
            elif not isinstance(test, FunctionType) or test.__globals__ is not vars(nx.filters):
                raise LeftToNetworkx("the view's filter may depend on anything")
        graph = graph._graph
    return graph, shown


def shown_nodes(graph: Any) -> list[set[Any]]:
    """Return the sets of nodes that a view's filters let through. They can change while its version stays."""
    return _unwrap(graph)[1]


def version(graph: Any) -> "weakref.ref[Version]":
    """Return a reference to the graph's present version. Raise `LeftToNetworkx` if it could change unnoticed."""
    base, _ = _unwrap(graph)
    entries = getattr(base, "__networkx_cache__", None)
    kind: type = type(base)
    if entries is None or not _changes_as_usual(kind) or type(base._adj) is not dict:
        raise LeftToNetworkx("the graph could change unnoticed")
    if not vars(graph).keys().isdisjoint(("neighbors", "predecessors", "successors")):
        raise LeftToNetworkx("the graph has its own way to list neighbours")
    # An unhooked `add_edge` that raises, as for the node None, may have added a node, and nothing else.
    if not isinstance(entries.get(_KEY), Version) or entries[_KEY].n != len(base._adj):
        entries[_KEY] = Version(len(base._adj))
    return weakref.ref(entries[_KEY])


def watch(graph: Any) -> None:
    """Make sure that the graph's version ends before its next bulk change. Raise `LeftToNetworkx` during one."""
    if not (_bulk_hooks.are_complete() and _single_hooks.are_complete()):
        raise LeftToNetworkx("another library has replaced networkx's methods")
    _bulk_hooks.install()
    entries = _unwrap(graph)[0].__networkx_cache__  # shared with its shallow copies, as its dictionaries are
    if any(getattr(other, "__networkx_cache__", None) is entries for other in _bulk_hooks.graphs_in_progress()):
        raise LeftToNetworkx("the graph is being changed")


def subscribe(search: OpenSearch, state: "weakref.ref[Version]") -> None:
    """Have `search` told when this version of its graph ends."""
    current = state()
    if current is None:
        raise LeftToNetworkx("another thread has changed the graph")
    current.searches.add(search)
    _open_searches.add(search)
    _single_hooks.install()


def unsubscribe(search: OpenSearch, state: "weakref.ref[Version]") -> None:
    """Undo `subscribe`."""
    _open_searches.discard(search)
    if (current := state()) is not None:
        current.searches.discard(search)
