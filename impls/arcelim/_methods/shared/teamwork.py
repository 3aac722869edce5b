"""A search by elimination that is one call of one step on a team."""

from abc import abstractmethod

import numpy as np

from arcelim._methods.shared.stopping import stoppable_block
from arcelim._runtime.calls import Call
from arcelim._runtime.jit import Array
from arcelim._runtime.team import run_team
from arcelim._search import Search
from arcelim._traversal import Answer


def as_roots(source: int | Array) -> Array:
    """One source is a forest with one root, so that both are one kernel."""
    return np.array(source, np.uint32, ndmin=1)


class Teamwork(Search):
    """It shows its calls, so that a control can make several side by side, and a replay one thread's part."""

    @abstractmethod
    def _reset_call(self) -> Call: ...

    @abstractmethod
    def _search_call(self, source: int | Array, block: Array) -> Call:
        """From a vertex, or a forest's roots. Rank 0 writes the order into `block`, and returns its length."""

    @abstractmethod
    def _arcs_by_owner(self, rank: int) -> Array:
        """How many of the arcs into each vertex this thread eliminates."""

    @abstractmethod
    def _visits_at_meetings(self, meetings: int) -> Array:
        """How many vertices the last search had visited at each of its meetings."""

    def _restore(self) -> None:
        kernel, arguments = self._reset_call()
        run_team(self._threads, kernel, *arguments)

    def _forest(self, roots: Array) -> Answer:
        return self._search(roots)

    def _search(self, source: int | Array) -> Answer:
        block = stoppable_block(self._graph.n, self._algorithm)
        kernel, arguments = self._search_call(source, block)
        return block, run_team(self._threads, kernel, *arguments)
