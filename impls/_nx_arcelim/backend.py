"""The object that networkx dispatches to."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from inspect import signature
from itertools import chain
from typing import Any

from _nx_arcelim import DERIVED, SEARCHES
from _nx_arcelim.converted import Converted
from _nx_arcelim.paying import why_not
from _nx_arcelim.watching import LeftToNetworkx, original, reads_as_usual

_LAZY = {
    "bfs_edges",
    "bfs_layers",
    "bfs_predecessors",
    "bfs_successors",
    "connected_components",
    "dfs_edges",
    "dfs_postorder_nodes",
    "dfs_preorder_nodes",
    "strongly_connected_components",
    "weakly_connected_components",
}


@cache
def _parameters(name: str) -> tuple[str, ...]:
    return tuple(signature(original(name)).parameters)


def _by_name(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(_parameters(name), args, strict=False), **kwargs)


@cache
def _ours(name: str) -> Callable[..., Any]:
    return getattr(import_module("_nx_arcelim.functions"), name)


def _served(name: str) -> Callable[..., Any]:
    def at_once(G: Converted, *args: Any, **kwargs: Any) -> Any:
        try:
            return _ours(name)(G.current(), *args, **kwargs)
        except LeftToNetworkx:
            pass
        return original(name)(G.graph, *args, **kwargs)

    def when_first_read(G: Converted, *args: Any, **kwargs: Any) -> Iterator[Any]:
        """As a generator of networkx does, it sees the graph as it is then, and raises then."""
        return chain.from_iterable(at_once(graph, *args, **kwargs) for graph in [G])

    return when_first_read if name in _LAZY else at_once


class Backend:
    def __init__(self) -> None:
        for name in (*SEARCHES, *DERIVED):
            setattr(self, name, _served(name))

    def convert_from_nx(self, graph: Any, *_: Any, **__: Any) -> Converted:
        """No served function reads an attribute, so none is converted."""
        return Converted(graph)

    def convert_to_nx(self, result: Any, *, name: str | None = None) -> Any:
        return result.graph if isinstance(result, Converted) else result

    def can_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        arguments = _by_name(name, args, kwargs)
        if arguments.get("sort_neighbors") is not None:
            return "sort_neighbors is Python code, which a compiled search cannot call"
        kind: type = type(self.convert_to_nx(arguments["G"]))
        return reads_as_usual(kind) or f"{kind.__name__} has its own way to list nodes or neighbours"

    def should_run(self, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        return why_not(name, _by_name(name, args, kwargs)) or True


backend = Backend()
