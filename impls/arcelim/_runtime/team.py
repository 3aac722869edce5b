"""Run one step on a team of p threads at once, or p steps side by side. A thread's number in its team is its rank."""

import atexit
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcelim._runtime.barrier import new_team
from arcelim._runtime.calls import WORDS, Call, pack
from arcelim._runtime.cores import usable_cores
from arcelim._runtime.jit import Array, Kernel
from arcelim._runtime.pool import ThreadPool
from arcelim._runtime.system import at_fork

ALONE = new_team(1, 0)
# Some tens of microseconds: longer than a visit, far shorter than a time slice.
_SPIN_COUNT = 2000


class _IdlePools:
    """The thread pools that nobody uses. Searches that run side by side get one each."""

    def __init__(self) -> None:
        self.idle: list[ThreadPool] = []
        self.cores = 0
        self.placement: Sequence[int] = ()

    def spin_count(self, size: int) -> int:
        self.cores = self.cores or usable_cores()
        return _SPIN_COUNT if size <= self.cores else 0

    def run(self, calls: Array, flags: Array) -> int:
        """Make the calls on an idle pool. `calls` has a row of words for each thread."""
        try:
            pool = self.idle.pop()
        except IndexError:
            pool = ThreadPool(self.placement)
        try:
            pool.slots[: len(calls), :WORDS] = calls
            return pool.run(len(calls), self.spin_count(len(calls)), flags)
        finally:
            self.idle.append(pool)

    def stop(self) -> None:
        while self.idle:
            self.idle.pop().stop()


_pools = _IdlePools()
at_fork(after_in_child=lambda: globals().update(_pools=_IdlePools()))  # threads are not inherited
atexit.register(lambda: _pools.stop())  # workers run compiled code, which the interpreter is about to free


def place_threads(cpus: Sequence[int]) -> None:
    """Pin the worker of rank r to `cpus[r]` from now on."""
    if list(cpus) != list(_pools.placement):
        _pools.stop()
        _pools.placement, _pools.cores = list(cpus), len(cpus)


def run_team(size: int, kernel: Kernel, *arguments: Any) -> Any:
    """Call the step `kernel(team, rank, *arguments)` for every rank at once, and return what rank 0 returns."""
    if size == 1:
        return kernel(ALONE, 0, *arguments)
    team = new_team(size, _pools.spin_count(size))
    packed = pack(Call(kernel, arguments), team)
    calls = np.empty((team.size, WORDS), np.int64)
    calls[:, :-1], calls[:, -1] = packed.words, range(team.size)
    result = _pools.run(calls, team.flags)
    return result if packed.returns else None


class IndependentCalls:
    """Calls that each get a thread and start together, but share nothing. Each is a team of one."""

    def __init__(self, calls: Sequence[Call]) -> None:
        self._packed = [pack(call, ALONE) for call in calls]
        self._calls = np.array([(*packed.words, 0) for packed in self._packed], np.int64)

    def __call__(self) -> int:
        """Return when all have ended, with the result of the first."""
        return _pools.run(self._calls, ALONE.flags)
