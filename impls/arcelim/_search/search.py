"""What every method has in common."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from arcelim._graph.graph import Graph
from arcelim._runtime.checks import MAX_INDEX, integer, is_several, vertices
from arcelim._runtime.interrupts import SCANNING, interruptibly
from arcelim._runtime.jit import Array
from arcelim._runtime.system import at_fork
from arcelim._search.traversal import Answer, Traversal, new_result

Sources = int | Iterable[int] | None
NO_LIMIT = MAX_INDEX


class Request(NamedTuple):
    """What any search but one from a single source, with no depth limit, asks for."""

    roots: Array  # uint32; one that is visited before its turn is skipped
    together: bool = False  # a BFS starts from all roots at once, and not from each in turn
    depth_limit: int = NO_LIMIT


_process = object()  # a new one after each fork
at_fork(after_in_child=lambda: globals().update(_process=object()))


class Search(ABC):
    """A method prepared for one graph, as `prepare` returns it. Threads that share it take turns.

    Attributes
    ----------
    method : str
        The method's name. For "auto" it is the name of the method that was chosen.

    Notes
    -----
    A subclass defines `_search`, and `_restore` if a search uses something up. It may add `_forest`, or else `_answer`
    if it can serve every `Request`.
    """

    method: str
    _search_cost = SCANNING  # it tells whether Ctrl-C needs help

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        self._graph = graph
        self._csr = graph._csr
        self._algorithm = algorithm
        self._threads = threads
        self._used = False
        self._long = self._search_cost.may_be_long(graph.n, graph.m)
        # A lock for each process: an inherited one may be held by a thread that the fork left behind.
        self._locks = {_process: threading.Lock()}

    def run(self, source: Sources = None, first_number: int = 0, *, depth_limit: int | None = None) -> Traversal:
        """Search as `dfs` or `bfs` does, after a reset if an earlier search has made one necessary.

        Parameters
        ----------
        source : int or iterable of int, optional
            Where to start. By default the whole graph is searched.
        first_number : int, default 0
            The number of the first visited vertex.
        depth_limit : int, optional
            How many tree arcs from its root the search may go.

        Returns
        -------
        Traversal
        """
        start: int | Request
        if type(source) is int and 0 <= source < self._graph.n and depth_limit is None:
            start = source
        else:
            start = self._checked(source, depth_limit)
        if type(first_number) is not int or first_number:
            first_number = integer("first_number", first_number, 0, 2**62)
        answer = self._first_try(start)
        if answer is None:
            answer = interruptibly(True, self._search_locked, start) if self._long else self._search_locked(start)
        return Traversal(self._algorithm, self._method_for(start), answer, first_number, depth_limit is not None)

    def reset(self) -> None:
        """Restore whatever the last search used up."""
        if self._used:
            interruptibly(self._long and type(self)._restore is not Search._restore, self._reset_locked)

    def _checked(self, source: Any, depth_limit: int | None) -> int | Request:
        """Check the arguments of `run`, and return a single source or else a `Request`."""
        n = self._graph.n
        limit = NO_LIMIT if depth_limit is None else min(integer("depth_limit", depth_limit, 0, 2**63 - 1), NO_LIMIT)
        if source is None:
            return Request(np.arange(n, dtype=np.uint32), False, limit)
        roots = vertices("source", source, n)
        if depth_limit is None and not is_several(source):
            return int(roots[0])
        return Request(roots, self._algorithm == "bfs" and roots.size > 1, limit)

    def _first_try(self, start: int | Request) -> Answer | None:
        """Return the answer if there is a short cut to it that needs no lock, and None otherwise."""
        return None

    def _lock(self) -> threading.Lock:
        return self._locks.setdefault(_process, threading.Lock())

    def _reset_locked(self) -> None:
        with self._locks.get(_process) or self._lock():
            if self._used:
                self._restore()
                self._used = False

    def _search_locked(self, start: int | Request) -> Answer:
        with self._locks.get(_process) or self._lock():
            if self._used:
                self._restore()
            self._used = True
            return self._search(start) if isinstance(start, int) else self._answer(start)

    def _method_for(self, start: int | Request) -> str:
        """Return the name of the method that serves this search."""
        return self.method

    def _restore(self) -> None:  # noqa: B027  (most methods use nothing up)
        pass

    @abstractmethod
    def _search(self, source: int) -> Answer: ...

    def _forest(self, roots: Array) -> Answer:
        """Grow a tree from each root in turn that is still unvisited. There is at least one, and numbers run on."""
        raise self._cannot("search the whole graph or from a list of sources")

    def _answer(self, request: Request) -> Answer:
        if request.depth_limit != NO_LIMIT:
            raise self._cannot("stop at a depth limit")
        if request.together:
            raise self._cannot("search breadth first from several sources")
        if request.roots.size == 0:
            return np.full_like(new_result(self._graph.n, self._algorithm), -1), 0
        return self._forest(request.roots)

    def _cannot(self, what: str) -> ValueError:
        return ValueError(f"method {self.method!r} cannot {what}; 'auto' and 'forward' can")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_locks": {}, "_used": True}  # another thread may be searching while this is copied

    def __copy__(self) -> Self:
        return self  # a shallow copy would share what a search uses up, and not know when it is used
