"""Kernels that do nothing but use one part of the machine, for measuring what it costs."""

import time

import numpy as np
from numba import prange

from arcelim._runtime.barrier import Team, meet, share
from arcelim._runtime.intrinsics import nanoseconds
from arcelim._runtime.jit import Array, parallel_kernel, step
from arcelim._runtime.team import run_team


@step
def meet_often(team: Team, rank: int, meetings: int) -> int:
    value = 0
    for _ in range(meetings):
        value = meet(team, rank, value + 1)
    return value


@step
def read_through(team: Team, rank: int, words: Array, fill: bool) -> int:
    first, end = share(team, rank, words.size)
    mine, total = words[first:end], 0
    if fill:
        mine.fill(1)
    for i in range(mine.size):
        total += mine[i]
    return total


@parallel_kernel
def _one_loop(cells: Array) -> None:
    for i in prange(cells.size // 16):
        cells[16 * i] += 1


@step
def launch_loops(cells: Array, launches: int) -> None:
    for _ in range(launches):
        _one_loop(cells)


def time_on_cpu(threads: int, seconds: float) -> float:
    """Keep the threads busy, and return the share of that time for which the least favoured one had a CPU."""
    shares = np.empty(threads)
    run_team(threads, _keep_busy, round(seconds * 1e9), time.CLOCK_MONOTONIC, time.CLOCK_THREAD_CPUTIME_ID, shares)
    return min(1.0, float(shares.min()))


@step
def _keep_busy(team: Team, rank: int, duration: int, wall: int, own: int, shares: Array) -> None:
    meet(team, rank, 0)
    began, used = nanoseconds(wall), nanoseconds(own)
    while nanoseconds(wall) < began + duration:
        pass
    shares[rank] = (nanoseconds(own) - used) / (nanoseconds(wall) - began)
