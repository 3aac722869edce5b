"""The object that networkx dispatches to. It runs a compiled search where that is exact, and else networkx's code."""

import threading
from collections.abc import Iterator
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from _nx_arcelim import DERIVED, SEARCHES, policy
from _nx_arcelim.invalidation import reads_as_usual, shown_nodes
from _nx_arcelim.lazy import Reader
from _nx_arcelim.reference import LeftToNetworkx, argument, original
from _nx_arcelim.snapshot import current_snapshot

if TYPE_CHECKING:
    from _nx_arcelim.batches import Search

_YIELD_GROUPS = {"bfs_layers", "connected_components", "strongly_connected_components", "weakly_connected_components"}
_GENERATORS = {"bfs_edges", "dfs_edges", "dfs_postorder_nodes", "dfs_preorder_nodes", *_YIELD_GROUPS}
# networkx's own generators run on top of our `bfs_edges`, which keeps their warnings of deprecation.
_ON_BFS_EDGES = {"bfs_predecessors", "bfs_successors"}


class BackendGraph:
    """What networkx takes for a converted graph. The arrays are made, or found in the cache, when a search starts."""

    __networkx_backend__ = "arcelim"

    def __init__(self, graph: Any, by_priority: bool) -> None:
        self.graph, self.by_priority = graph, by_priority
        self.is_directed, self.is_multigraph = graph.is_directed, graph.is_multigraph


@cache
def _compiled() -> ModuleType:
    return import_module("_nx_arcelim.functions")


def _start(name: str, G: BackendGraph, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple["Search", Any]:
    """Call the compiled version of a function, and return its search and its result."""
    if G.by_priority:
        policy.allow_compiled(G.graph, policy.direction_of(name, (G, *args), kwargs))
    snapshot = current_snapshot(G.graph)
    search = _compiled().Search(snapshot)
    return search, getattr(_compiled(), name)(search, *args, **kwargs)


def _call(name: str, G: BackendGraph, /, *args: Any, **kwargs: Any) -> Any:
    """Run a function that returns its whole result."""
    try:
        search, result = _start(name, G, args, kwargs)
    except LeftToNetworkx:
        search = None
    if search is None:
        result = original(name)(G.graph, *args, **kwargs)
    if G.by_priority and search is not None:
        policy.record(G.graph, search.visited)
    elif G.by_priority and name in SEARCHES:
        policy.record(G.graph, len(result))
    return result


def _generate(name: str, G: BackendGraph, /, *args: Any, **kwargs: Any) -> Iterator[Any]:
    """Run a function that yields its results. Like networkx's, it sees the graph and raises when it is first read."""
    by_networkx = partial(original(name), G.graph, *args, **kwargs)
    try:
        if shown_nodes(G.graph):
            raise LeftToNetworkx("the view's filter could change between two results")
        search, stream = _start(name, G, args, kwargs)
        reader = Reader(search.snapshot, stream, by_networkx)
    except LeftToNetworkx:
        reader = None
    visited = 0
    try:
        if reader is None:
            for result in by_networkx():
                visited += len(result) if name in _YIELD_GROUPS else 1
                yield result
        else:
            for results in reader.iterators():
                for result in results:  # `yield from` would pass on a `send`, which networkx ignores
                    yield result
    finally:
        if reader is not None:
            reader.close()
            visited = search.visited * (reader.produced - reader.unread) // max(reader.produced, 1)
        if G.by_priority:
            policy.record(G.graph, visited)


def _on_bfs_edges(name: str, G: BackendGraph, /, *args: Any, **kwargs: Any) -> Iterator[Any]:
    return original(name)(G, *args, **kwargs)


class Backend:
    """The interface that networkx asks of a backend, with an attribute for each served function."""

    def __init__(self) -> None:
        self._thread = threading.local()
        for name in (*SEARCHES, *DERIVED):
            run = _generate if name in _GENERATORS else _on_bfs_edges if name in _ON_BFS_EDGES else _call
            setattr(self, name, partial(run, name))

    def can_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Return True if the call can be served, or else the reason why not."""
        may_sort = len(args) > 3 or kwargs.get("sort_neighbors") is not None
        if may_sort and argument(name, args, kwargs, "sort_neighbors") is not None:
            return "sort_neighbors is Python code, which a compiled search cannot call"
        kind: type = type(args[0] if args else kwargs["G"])
        return reads_as_usual(kind) or kind is BackendGraph or f"{kind.__name__} lists its nodes or arcs its own way"

    def should_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Return True if the call is worth taking. networkx asks only if the call names no backend."""
        answer = policy.should_run(name, args, kwargs)
        if answer is True:
            self._thread.by_priority = True  # networkx calls `convert_from_nx` next
        return answer

    def convert_from_nx(self, graph: Any, *_: Any, **__: Any) -> BackendGraph:
        """Wrap a graph for one call.

        networkx would keep the result, and warn at each later use that attributes may be stale. No served function
        reads one, and snapshots have their own entry in the cache. So networkx's entry for this backend is dropped.
        """
        if isinstance(graph, BackendGraph):
            return graph
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("arcelim", None)
        return BackendGraph(graph, vars(self._thread).pop("by_priority", False))

    def convert_to_nx(self, result: Any, *, name: str | None = None) -> Any:
        """Unwrap a graph. Every other result is made of networkx's own types already."""
        return result.graph if isinstance(result, BackendGraph) else result


backend = Backend()
