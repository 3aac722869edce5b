"""Kernels that do nothing but use one part of the machine, for measuring what it costs."""

from numba import prange

from arcelim._runtime.barrier import Team, meet, share
from arcelim._runtime.jit import Array, parallel_kernel, step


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
