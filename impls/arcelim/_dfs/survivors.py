"""The bulk step of DFS: rebuild the graph from the arcs that survive, those into unvisited vertices.

An arc's position in the graph says both whose it is and where it stands in its row. So the survivors, taken from
the in-arcs of the unvisited vertices and sorted by position, are the rows with all other arcs eliminated, and in
their first order. Each thread gathers and sorts the positions of its own rows.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from arcelim._dfs.prefixes import lower_bound
from arcelim._graph.csr import CSR
from arcelim._graph.in_arcs import InArcs, prefetch_in_arcs
from arcelim._runtime.barrier import Team
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team


def fits_in_a_key(graph: CSR) -> bool:
    """Tell whether a surviving arc can be sorted as one number: its position, above its target."""
    return graph.indptr.size.bit_length() + graph.indices.size.bit_length() <= 63


def surviving_rows(graph: CSR, into: InArcs, unvisited: Array, arcs: int, threads: int) -> CSR:
    """Return the graph of the arcs into the `unvisited` vertices, of which there are `arcs` in all."""
    left = CSR(np.empty(graph.indptr.size, np.int64), np.empty(arcs, np.uint32))
    left.indptr[-1] = arcs
    keys, bounds = np.empty(arcs, np.int64), np.empty((threads, 4), np.int64)
    target_bits = graph.indptr.size.bit_length()
    run_team(threads, _gather, graph, into, unvisited, keys, target_bits, bounds)
    if threads == 1:
        keys.sort()
    else:  # numpy's vectorised sort is far faster than numba's, and lets go of the interpreter lock
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(np.ndarray.sort, (keys[first:end] for first, end in bounds[:, 2:])))
    run_team(threads, _write_rows, graph, keys, target_bits, bounds, left)
    return left


@step
def _gather(
    team: Team, rank: int, graph: CSR, into: InArcs, unvisited: Array, keys: Array, target_bits: int, bounds: Array
) -> None:
    """Collect the keys of this thread's surviving arcs.

    `bounds[rank]` gets the range of this thread's rows, and that of their keys. No other thread is heard from.
    """
    n, m = graph.indptr.size - 1, graph.indices.size
    first_row = lower_bound(graph.indptr, 0, n, m * rank // team.size)
    end_row = lower_bound(graph.indptr, 0, n, m * (rank + 1) // team.size) if rank + 1 < team.size else n
    low, high = graph.indptr[first_row], graph.indptr[end_row]
    before = 0
    for i in range(unvisited.size if rank else 0):
        prefetch_in_arcs(into, unvisited, i)
        arc, end = into.indptr[unvisited[i]], into.indptr[unvisited[i] + u64(1)]
        before += lower_bound(into.arc, arc, end, low) - arc
    place = before
    for i in range(unvisited.size):
        prefetch_in_arcs(into, unvisited, i)
        arc, end = into.indptr[unvisited[i]], into.indptr[unvisited[i] + u64(1)]
        if rank:
            arc = lower_bound(into.arc, arc, end, low)
        while arc < end and i64(into.arc[u64(arc)]) < high:
            keys[u64(place)] = i64(into.arc[u64(arc)]) << target_bits | i64(unvisited[i])
            place, arc = place + 1, arc + 1
    bounds[rank, 0], bounds[rank, 1], bounds[rank, 2], bounds[rank, 3] = first_row, end_row, before, place


@step
def _write_rows(team: Team, rank: int, graph: CSR, keys: Array, target_bits: int, bounds: Array, left: CSR) -> None:
    first_row, end_row, first, end = bounds[rank, 0], bounds[rank, 1], bounds[rank, 2], bounds[rank, 3]
    for i in range(first, end):
        left.indices[u64(i)] = keys[u64(i)] & ((1 << target_bits) - 1)
    for u in range(first_row, end_row):
        left.indptr[u64(u)] = first
        while first < end and keys[u64(first)] >> target_bits < graph.indptr[u64(u + 1)]:
            first += 1
