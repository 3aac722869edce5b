"""A search by elimination that is one call of one step on a team."""

from abc import abstractmethod

import numpy as np

from arcelim._runtime.calls import Call
from arcelim._runtime.jit import Array
from arcelim._runtime.team import run_team
from arcelim._search.search import Search
from arcelim._search.stopping import stoppable_result
from arcelim._search.traversal import Answer


def as_roots(source: int | Array) -> Array:
    """Return the roots of a forest as an array. One source is a forest with one root, so both are one kernel."""
    return np.array(source, np.uint32, ndmin=1)


class TeamSearch(Search):
    """A search that exposes its calls, so that a control can make several side by side."""

    @abstractmethod
    def _reset_call(self) -> Call: ...

    @abstractmethod
    def _search_call(self, source: int | Array, result: Array) -> Call:
        """Return the call that searches from a vertex or from roots. Rank 0 fills `result`, and returns the count."""

    def _restore(self) -> None:
        kernel, arguments = self._reset_call()
        run_team(self._threads, kernel, *arguments)

    def _forest(self, roots: Array) -> Answer:
        return self._search(roots)

    def _search(self, source: int | Array) -> Answer:
        result = stoppable_result(self._graph.n, self._algorithm)
        kernel, arguments = self._search_call(source, result)
        return result, run_team(self._threads, kernel, *arguments)
