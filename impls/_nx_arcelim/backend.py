"""The object that networkx dispatches to. It runs a compiled search where that is exact, and else networkx's code."""

import sysconfig
import threading
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from itertools import chain
from typing import Any

from _nx_arcelim import DERIVED, GENERATORS, NOT_COMPILED, ON_EDGES, SEARCHES, YIELD_GROUPS, policy
from _nx_arcelim.reference import LeftToNetworkx, original, reads_as_usual

_PLACE_OF_SORT = {"bfs_edges": 4, "bfs_tree": 4, "bfs_predecessors": 3, "bfs_successors": 3}


class BackendGraph:
    """What networkx takes for a converted graph. The arrays are made, or found in the cache, when a search starts."""

    __networkx_backend__ = "arcelim"

    def __init__(self, graph: Any, by_priority: bool) -> None:
        self.graph, self.by_priority = graph, by_priority
        self.is_directed, self.is_multigraph = graph.is_directed, graph.is_multigraph

    def __iter__(self) -> Iterator[Any]:
        return iter(self.graph)


def _compiled(name: str, G: BackendGraph) -> Any:
    """Return the module of compiled functions, if this call is to use it."""
    if name in NOT_COMPILED or (G.by_priority and not policy.allow_compiled(G.graph)):
        raise LeftToNetworkx("compiled code does not pay")
    if import_module("numba").config.DISABLE_JIT or sysconfig.get_config_var("Py_GIL_DISABLED"):
        raise LeftToNetworkx("the checks of rows need numba and the GIL")
    return import_module("_nx_arcelim.functions")


def _call(name: str, G: BackendGraph, /, *args: Any, **kwargs: Any) -> Any:
    """Run a function that returns its whole result, or that networkx builds on a search for edges."""
    if name in ON_EDGES:
        return original(name)(G, *args, **kwargs)
    try:
        functions = _compiled(name, G)
        result = getattr(functions, name)(search := functions.Search(G.graph), *args, **kwargs)
    except LeftToNetworkx:
        search = None
    if search is None:
        result = original(name)(G.graph, *args, **kwargs)
    if G.by_priority and (search is not None or name in SEARCHES):
        policy.record(G.graph, len(result) if search is None else search.visited)
    return result


def _generate(name: str, G: BackendGraph, /, *args: Any, **kwargs: Any) -> Iterator[Any]:
    """Run a function that yields its results. Like networkx's, it sees the graph and raises when it is first read."""
    try:
        functions = _compiled(name, G)
        reader = functions.Reader(G.graph, lambda graph: original(name)(graph, *args, **kwargs))
        batches = getattr(functions, name)(reader, *args, **kwargs)
        batches = chain([next(batches)], batches)
    except LeftToNetworkx:
        reader = None
    visited = 0
    try:
        if reader is None:
            for result in original(name)(G.graph, *args, **kwargs):
                visited += len(result) if name in YIELD_GROUPS else 1
                yield result
        else:
            for results in reader.iterators(batches):
                for result in results:  # `yield from` would pass on a `send`, which networkx ignores
                    yield result
    finally:
        if G.by_priority:
            if reader is not None:
                visited = reader.visited if name in YIELD_GROUPS else int(reader.progress[0])
            policy.record(G.graph, visited)


class Backend:
    """The interface that networkx asks of a backend, with an attribute for each served function."""

    def __init__(self) -> None:
        self._thread, self._accepted = threading.local(), {BackendGraph}
        for name in (*SEARCHES, *DERIVED):
            setattr(self, name, partial(_generate if name in GENERATORS else _call, name))

    def can_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Return True if the call can be served, or else the reason why not."""
        place = _PLACE_OF_SORT.get(name, len(args))
        if (args[place] if place < len(args) else kwargs.get("sort_neighbors")) is not None:
            return "sort_neighbors is Python code, which a compiled search cannot call"
        kind = type(args[0] if args else kwargs["G"])
        if kind not in self._accepted:  # a method that is replaced later is found when a search starts
            if not reads_as_usual(kind):
                return f"{kind.__name__} lists its nodes or arcs its own way"
            self._accepted.add(kind)
        return True

    def should_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Return True if the call is worth taking. networkx asks only if the call names no backend."""
        answer = "networkx is as fast" if name == "has_path" else policy.should_run(name, args, kwargs)
        if answer is True:
            self._thread.by_priority = True  # networkx calls `convert_from_nx` next
        return answer

    def convert_from_nx(self, graph: Any, *_: Any, **__: Any) -> BackendGraph:
        """Wrap a graph for one call.

        networkx would keep the result, and warn at each later use that it may be stale. No served function reads an
        attribute, and each checks the rows that it reads. So networkx's entry for this backend is dropped.
        """
        if isinstance(graph, BackendGraph):
            return graph
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("arcelim", None)
        return BackendGraph(graph, vars(self._thread).pop("by_priority", False))

    def convert_to_nx(self, result: Any, *, name: str | None = None) -> Any:
        """Unwrap a graph. Every other result is made of networkx's own types already."""
        return result.graph if isinstance(result, BackendGraph) else result


backend = Backend()
