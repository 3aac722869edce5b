"""The bulk step of DFS: rebuild the graph from the arcs that survive, those into unvisited vertices.

An arc's position in the graph says both whose it is and where it stands in its row. So the survivors, taken from
the in-arcs of the unvisited vertices and sorted by position, are the rows with all other arcs eliminated, and in
their first order. Each thread gathers and sorts the positions of its own rows.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.heads import lower_bound
from arcelim._methods.in_arcs import InArcs
from arcelim._runtime.barrier import Team, meet
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows

_MOST_DIGIT_BITS = 12


class _Sorting(NamedTuple):
    """A key is a position, above `target_bits` bits of target. The last axis of `counts` is the digit."""

    target_bits: int
    digit_bits: int
    keys: Array
    spare: Array
    counts: Array
    sizes: Array  # of each thread's part


def fits_in_a_key(graph: Rows) -> bool:
    return graph.start.size.bit_length() + graph.target.size.bit_length() <= 63


def surviving_rows(graph: Rows, into: InArcs, unvisited: Array, arcs: int, threads: int) -> Rows:
    """`unvisited` lists vertices, into which there are `arcs` arcs in all."""
    position_bits = graph.target.size.bit_length()
    passes = -(-position_bits // _MOST_DIGIT_BITS)
    digit_bits = -(-position_bits // passes)
    keys, counts = np.empty((2, arcs), np.int64), np.empty((threads, passes, 2**digit_bits), np.int64)
    sorting = _Sorting(graph.start.size.bit_length(), digit_bits, keys[0], keys[1], counts, np.empty(threads, np.int64))
    left = Rows(np.empty(graph.start.size, np.int64), np.empty(arcs, np.uint32))
    run_team(threads, _rebuild, graph, into, unvisited, sorting, left)
    return left


@step
def _own_arcs(team: Team, into: InArcs, unvisited: Array, i: int, low: int, high: int) -> tuple[int, int]:
    """Where the arcs into `unvisited[i]` lie whose positions are from `low` to `high`."""
    prefetch(into.arc, into.start[unvisited[u64(min(i + 16, unvisited.size - 1))]])
    first, end = into.start[unvisited[u64(i)]], into.start[unvisited[u64(i)] + u64(1)]
    if team.size > 1:
        first = lower_bound(into.arc, first, end, low)
        end = lower_bound(into.arc, first, end, high)
    return first, end


@step
def _radix_sort(keys: Array, spare: Array, counts: Array, low_bit: int, digit_bits: int) -> None:
    """The result is in `keys` after an even number of passes, and in `spare` after an odd one."""
    mask = (1 << digit_bits) - 1
    for turn in range(len(counts)):
        free, shift = counts[turn], low_bit + turn * digit_bits
        free.fill(0)
        for key in keys:
            free[u64(key >> shift & mask)] += 1
        place = 0
        for digit in range(free.size):
            free[digit], place = place, place + free[digit]
        for key in keys:
            digit = u64(key >> shift & mask)
            spare[u64(free[digit])] = key
            free[digit] += 1
        keys, spare = spare, keys


@step
def _rebuild(team: Team, rank: int, graph: Rows, into: InArcs, unvisited: Array, sorting: _Sorting, left: Rows) -> None:
    n, m, bits = graph.start.size - 1, graph.target.size, sorting.target_bits
    first_row = lower_bound(graph.start, 0, n, m * rank // team.size)
    end_row = lower_bound(graph.start, 0, n, m * (rank + 1) // team.size) if rank + 1 < team.size else n
    low, high = graph.start[first_row], graph.start[end_row]
    offset = 0
    if team.size > 1:
        size = 0
        for i in range(unvisited.size):
            first, end = _own_arcs(team, into, unvisited, i, low, high)
            size += end - first
        sorting.sizes[rank] = size
        if not meet(team, rank, 1):
            return
        offset = sorting.sizes[:rank].sum()

    place = offset
    for i in range(unvisited.size):
        first, end = _own_arcs(team, into, unvisited, i, low, high)
        for arc in range(first, end):
            sorting.keys[u64(place)] = i64(into.arc[u64(arc)]) << bits | i64(unvisited[u64(i)])
            place += 1
    counts = sorting.counts[rank]
    _radix_sort(sorting.keys[offset:place], sorting.spare[offset:place], counts, bits, sorting.digit_bits)

    keys = sorting.spare if len(counts) % 2 else sorting.keys
    for i in range(offset, place):
        left.target[u64(i)] = keys[u64(i)] & ((1 << bits) - 1)
    for u in range(first_row, end_row):
        left.start[u64(u)] = offset
        while offset < place and keys[u64(offset)] >> bits < graph.start[u64(u + 1)]:
            offset += 1
    if rank + 1 == team.size:
        left.start[n] = place
