"""Kernels that do nothing but use one part of the machine, for measuring what it costs."""

import numpy as np
from numba import prange

from arcelim._runtime.barrier import Team, barrier
from arcelim._runtime.intrinsics import nanoseconds
from arcelim._runtime.jit import Array, parallel_kernel, step
from arcelim._runtime.team import run_team

_DESCHEDULED = 100_000  # nanoseconds: longer than an interrupt, and far shorter than a time slice


@step
def pass_barriers(team: Team, rank: int, barriers: int) -> int:
    """Pass so many barriers, with no work between them."""
    value = 0
    for _ in range(barriers):
        value = barrier(team, rank, value + 1)
    return value


@parallel_kernel
def _one_loop(cells: Array) -> None:
    for i in prange(cells.size // 16):
        cells[16 * i] += 1


@step
def launch_loops(cells: Array, launches: int) -> None:
    """Launch so many `prange` loops that do almost nothing."""
    for _ in range(launches):
        _one_loop(cells)


def time_on_cpu(threads: int, seconds: float) -> float:
    """Keep the threads busy, and return the share of that time for which the least favoured one had a CPU."""
    shares = np.empty(threads)
    run_team(threads, _keep_busy, round(seconds * 1e9), shares)
    return float(shares.min())


@step
def _keep_busy(team: Team, rank: int, duration: int, shares: Array) -> None:
    """Read the clock in a loop, and store the share of the time that fell in no long gap between two readings.

    A thread's own CPU clock would not do, since on Windows it advances only every 16 ms.
    """
    barrier(team, rank, 0)
    elapsed, running, before = 0, 0, nanoseconds()
    while elapsed <= duration:
        now = nanoseconds()
        gap, before = max(0, now - before), now
        elapsed += gap
        if gap < _DESCHEDULED:
            running += gap
    shares[rank] = running / elapsed
