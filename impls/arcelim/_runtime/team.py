"""Run one kernel on p threads at once.

The threads are plain ones that call `nogil` kernels. numba's threading layers may run the iterations of a
`prange` on fewer threads than asked for, and a barrier inside would then never open.
"""

import os
import threading
from collections.abc import Sequence
from queue import SimpleQueue
from typing import Any

from arcelim._runtime.barrier import ABORTED, Team, new_team
from arcelim._runtime.cores import usable_cores
from arcelim._runtime.jit import Kernel

ALONE = new_team(1, 0)
# Some tens of microseconds: longer than a visit, far shorter than a time slice.
_PATIENCE = 2000

_Job = tuple[Kernel, Team, tuple[Any, ...], SimpleQueue[BaseException | None]]


class _Pool:
    """Helper threads, which sleep between jobs. The calling thread is always rank 0."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.helpers: list[tuple[threading.Thread, SimpleQueue[_Job]]] = []
        self.cores = 0
        self.placement: Sequence[int] = ()

    def grow(self, size: int) -> None:
        self.cores = self.cores or usable_cores()
        for rank in range(len(self.helpers) + 1, size):
            jobs: SimpleQueue[_Job] = SimpleQueue()
            thread = threading.Thread(target=self._serve, args=(rank, jobs), name=f"arcelim-{rank}", daemon=True)
            thread.start()
            self.helpers.append((thread, jobs))

    def _serve(self, rank: int, jobs: SimpleQueue[_Job]) -> None:
        if self.placement:
            os.sched_setaffinity(0, {self.placement[rank % len(self.placement)]})
        while True:
            _work(rank, *jobs.get())


def _work(
    rank: int, kernel: Kernel, team: Team, arguments: tuple[Any, ...], done: SimpleQueue[BaseException | None]
) -> None:
    try:
        kernel(team, rank, *arguments)
    except BaseException as error:
        team.board[ABORTED] = 1
        done.put(error)
    else:
        done.put(None)


_pool = _Pool()
os.register_at_fork(after_in_child=lambda: globals().update(_pool=_Pool()))  # threads are not inherited


def place_threads(cpus: Sequence[int]) -> None:
    """Pin the helper of rank r to `cpus[r]`. Call it before the first team runs."""
    _pool.placement, _pool.cores = cpus, len(cpus)


def run_team(size: int, kernel: Kernel, *arguments: Any) -> Any:
    """Call `kernel(team, rank, *arguments)` for every rank at once, and return what rank 0 returns."""
    if size == 1:
        return kernel(ALONE, 0, *arguments)
    with _pool.lock:
        _pool.grow(size)  # all threads exist before any starts to wait for the others
        team = new_team(size, _PATIENCE if size <= _pool.cores else 0)
        done: SimpleQueue[BaseException | None] = SimpleQueue()
        try:
            for _, jobs in _pool.helpers[: size - 1]:
                jobs.put((kernel, team, arguments, done))
            result = kernel(team, 0, *arguments)
        except BaseException:
            team.board[ABORTED] = 1
            raise
        for error in [done.get() for _ in range(size - 1)]:
            if error is not None:
                raise error
        return result
