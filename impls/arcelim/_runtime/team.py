"""Run one step on p threads at once, or p steps side by side."""

import atexit
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcelim._runtime.barrier import Team, new_team
from arcelim._runtime.calls import WORDS, Call, pack
from arcelim._runtime.cores import usable_cores
from arcelim._runtime.crew import Crew
from arcelim._runtime.jit import Array, Kernel

ALONE = new_team(1, 0)
# Some tens of microseconds: longer than a visit, far shorter than a time slice.
_PATIENCE = 2000


class _Pool:
    """The crews that nobody uses. Searches that run side by side get one each."""

    def __init__(self) -> None:
        self.idle: list[Crew] = []
        self.cores = 0
        self.placement: Sequence[int] = ()

    def patience(self, size: int) -> int:
        self.cores = self.cores or usable_cores()
        return _PATIENCE if size <= self.cores else 0

    def run(self, calls: Array, board: Array) -> int:
        """`calls` has a row of words for each thread."""
        try:
            crew = self.idle.pop()
        except IndexError:
            crew = Crew(self.placement)
        try:
            crew.seats[: len(calls), :WORDS] = calls
            return crew.run(len(calls), self.patience(len(calls)), board)
        finally:
            self.idle.append(crew)

    def stop(self) -> None:
        while self.idle:
            self.idle.pop().stop()


_pool = _Pool()
os.register_at_fork(after_in_child=lambda: globals().update(_pool=_Pool()))  # threads are not inherited
atexit.register(lambda: _pool.stop())  # helpers run compiled code, which the interpreter is about to free


def place_threads(cpus: Sequence[int]) -> None:
    """Pin the helper of rank r to `cpus[r]` from now on."""
    if list(cpus) != list(_pool.placement):
        _pool.stop()
        _pool.placement, _pool.cores = list(cpus), len(cpus)


def team_of(size: int) -> Team:
    return new_team(size, _pool.patience(size))


def run_team(size: int, kernel: Kernel, *arguments: Any) -> Any:
    """Call the step `kernel(team, rank, *arguments)` for every rank at once, and return what rank 0 returns."""
    if size == 1:
        return kernel(ALONE, 0, *arguments)
    return run_on(team_of(size), Call(kernel, arguments))


def run_on(team: Team, call: Call) -> int | None:
    packed = pack(call, team)
    calls = np.empty((team.size, WORDS), np.int64)
    calls[:, :-1], calls[:, -1] = packed.words, range(team.size)
    result = _pool.run(calls, team.board)
    return result if packed.returns else None


class Apart:
    """Calls that each get a thread and start together, but share nothing. Each is rank 0 of `team`."""

    def __init__(self, calls: Sequence[Call], team: Team = ALONE) -> None:
        self._packed = [pack(call, team) for call in calls]
        self._calls = np.array([(*packed.words, 0) for packed in self._packed], np.int64)

    def __call__(self) -> int:
        """Return when all have ended, with the result of the first."""
        return _pool.run(self._calls, ALONE.board)
