"""Call a function before one of networkx's methods changes a graph.

networkx empties a graph's cache only when a change has succeeded. That is too late for a search inside
`add_edges_from`, never happens if the change raises half-way, and leaves a half-read search no graph to compare with.
Checking the graph itself would cost as much as a search by networkx. So the methods are hooked.

A hook replaces a method's code and not the class's attribute, so that it also catches a call through a reference that
the program took earlier, such as `add = G.add_edges_from`.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType, FunctionType
from typing import Any

import networkx as nx

BULK_CHANGES = ("add_edges_from", "add_nodes_from", "remove_edges_from", "remove_nodes_from")
SINGLE_CHANGES = ("add_edge", "add_node", "clear", "clear_edges", "remove_edge", "remove_node")


def _hooked(self: Any, /, *args: Any, _arcelim: Any, **kwargs: Any) -> Any:
    # This code runs with the globals of a networkx module, so it can name nothing of this one.
    before, method = _arcelim
    before(self)
    return method(self, *args, **kwargs)


def _copy(function: FunctionType) -> FunctionType:
    copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


class Hooks:
    """While installed, calls `before(graph)` at the start of the named methods of networkx's graph classes."""

    def __init__(self, names: tuple[str, ...], before: Callable[[Any], None]) -> None:
        classes = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
        self._methods = {(kind, name): vars(kind)[name] for kind in classes for name in names if name in vars(kind)}
        self._originals = {
            method: _copy(method)
            for method in self._methods.values()
            if isinstance(method, FunctionType) and not method.__closure__
        }
        self._before, self._lock = before, threading.RLock()
        self.installed = False

    def are_complete(self) -> bool:
        """Tell whether every method can be hooked. One that another library has wrapped or replaced cannot."""
        return all(
            vars(kind).get(name) is method and method in self._originals
            for (kind, name), method in self._methods.items()
        )

    def install(self) -> None:
        with self._lock:
            if not self.installed:
                for method, original in self._originals.items():
                    method.__kwdefaults__ = (original.__kwdefaults__ or {}) | {"_arcelim": (self._before, original)}
                    vars(method)["__wrapped__"] = original  # for help() and inspect.signature
                    method.__code__ = _hooked.__code__
                self.installed = True

    def remove(self) -> None:
        with self._lock:
            for method, original in self._originals.items():
                method.__code__ = original.__code__
            self.installed = False

    def graphs_in_progress(self) -> Iterator[Any]:
        """Yield the graphs on which some thread is running one of the methods, hooked or not."""
        codes = {id(_hooked.__code__), *(id(original.__code__) for original in self._originals.values())}
        frame: FrameType | None
        for frame in sys._current_frames().values():
            while frame is not None:
                if id(frame.f_code) in codes:
                    yield frame.f_locals.get("self")
                frame = frame.f_back
