"""`elimination-team`: the paper's searches on threads that stay up, with one barrier for each visit.

The lists and the eliminations are those of `elimination`. What is tuned is who does what:

- Every list has one owner, who alone reads and writes it, so no cache line of links ever moves between cores.
  The `par` over the arcs into v is divided by the owners of their sources. Rows go round-robin, which
  divides it evenly on graphs with locality too.
- The next vertex is chosen inside the barrier. Algorithm 2 goes on from the latest visited vertex whose list
  is not empty, and Algorithm 3 from the earliest. Each thread brings the best of its own lists, and all
  leave with the best of these.
- That choice needs only one look past the arc into v, so it is made just before the arcs into v are eliminated,
  and not just after. A thread arrives at the barrier, eliminates most of its share, and only then waits.
  It eliminates the rest while the next vertex's in-arcs are fetched, so that no visit begins with a wait for memory.
- Algorithm 1 and the reset need no barrier, since each thread builds the lists and in-arcs of its own rows.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.counting_sort import append, prefetch_arcs
from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._paper.lists import NEXT, PREV, Lists, allocate, counts_to_places, eliminate
from arcelim._runtime.barrier import LOW_31, Team, arrive, barrier, leave
from arcelim._runtime.calls import Call
from arcelim._runtime.interrupts import CostEstimate
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.team import run_team
from arcelim._runtime.tuning import TUNING, Tuning
from arcelim._search.stopping import stopped
from arcelim._search.team_search import TeamSearch, as_roots
from arcelim._search.traversal import Tree, blank_tree, tree_of

_AHEAD = 32  # arcs between the prefetch of an arc's links and its elimination
_FAR_AHEAD = 128  # the same, if the lists do not fit in the cache
_IN_ARCS_AHEAD = 256  # the same for its place among the in-arcs
_PADDING = 128  # between two owners' lists, and between their offsets
_STOP = 2**62 - 1  # above any offer


class Partition(NamedTuple):
    """Thread t owns the rows `rows[row_start[t]:row_start[t + 1]]`; its slots and in-arcs are cut alike."""

    owner: Array
    rows: Array
    row_start: Array
    slot_start: Array
    arc_start: Array


class EliminationTeam(TeamSearch):
    method = "elimination-team"
    _search_cost = CostEstimate(vertex=5000, arc=50)

    def __init__(self, graph: Graph, algorithm: str, threads: int, tuning: Tuning = TUNING) -> None:
        super().__init__(graph, algorithm, threads)
        self._ahead = _FAR_AHEAD if graph.m > tuning.cached_listed_arcs else _AHEAD
        self._lists = allocate(graph, threads, padding=_PADDING)
        self._partition = _partition_rows(self._csr, threads)
        run_team(threads, _algorithm_1, self._csr, self._lists, self._partition)

    def _reset_call(self) -> Call:
        return Call(_relink, (self._lists, self._partition))

    def _search_call(self, source: int | Array, result: Array) -> Call:
        waiting, roots = np.empty(self._graph.n, np.int64), as_roots(source)
        depth_first = self._algorithm == "dfs"
        return Call(
            _search, (self._csr, self._lists, self._partition, waiting, result, roots, depth_first, self._ahead)
        )


@kernel
def _partition_rows(graph: CSR, threads: int) -> Partition:
    """Assign the rows round-robin. Each turn starts at another thread, lest a period in the ids favour one."""
    n = graph.indptr.size - 1
    owner = np.empty(n, np.uint16)
    row_start, arc_start = np.zeros(threads + 1, np.int64), np.zeros(threads + 1, np.int64)
    for first in range(0, n, threads):
        t = i64(u64(first) * u64(0x9E3779B97F4A7C15) >> u64(40)) % threads
        for u in range(first, min(first + threads, n)):
            owner[u] = t
            row_start[t + 1] += 1
            arc_start[t + 1] += graph.indptr[u + 1] - graph.indptr[u]
            t = t + 1 if t + 1 < threads else 0
    row_start, arc_start = np.cumsum(row_start), np.cumsum(arc_start)
    rows, free = np.empty(n, np.uint32), row_start.copy()
    for u in range(n):
        rows[free[owner[u]]] = u
        free[owner[u]] += 1
    slot_start = row_start + arc_start + np.arange(threads + 1) * (1 + _PADDING)
    return Partition(owner, rows, row_start, slot_start, arc_start)


@step
def _relink(team: Team, rank: int, lists: Lists, partition: Partition) -> None:
    lists.links[2 * partition.slot_start[rank] : 2 * partition.slot_start[rank + 1]].fill(1)


@step
def _prefetch_next_row(graph: CSR, rows: Array, i: int) -> None:
    u = rows[u64(min(i + 1, rows.size - 1))]
    prefetch_arcs(graph, graph.indptr[u], graph.indptr[u + u64(1)])


@step
def _algorithm_1(team: Team, rank: int, graph: CSR, lists: Lists, partition: Partition) -> None:
    mine = partition.rows[partition.row_start[rank] : partition.row_start[rank + 1]]
    in_indptr = lists.in_indptr[rank * (lists.head.size + 1 + _PADDING) :]
    free = in_indptr[1 : lists.head.size + 1]
    for i, u in enumerate(mine):
        _prefetch_next_row(graph, mine, i)
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            free[v] += u64(1)
    in_indptr[0] = partition.arc_start[rank]
    counts_to_places(free, partition.arc_start[rank])
    slot = partition.slot_start[rank]
    for i, u in enumerate(mine):
        _prefetch_next_row(graph, mine, i)
        lists.head[u] = slot
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            slot += 1
            append(lists.incoming, free, v, slot)
        slot += 1
    _relink(team, rank, lists, partition)


@step
def _next_target(graph: CSR, lists: Lists, u: int, v: int) -> int:
    """Return `first_target` as it will be once the arcs into v are eliminated."""
    head = i64(lists.head[u64(u)])
    slot, to_arc = head, graph.indptr[u64(u)] - head - 1
    while True:
        slot += i64(lists.links[u64(2 * slot + NEXT)])
        if slot + to_arc >= graph.indptr[u64(u + 1)]:
            return -1
        if graph.indices[u64(slot + to_arc)] != v:
            return i64(graph.indices[u64(slot + to_arc)])


@step
def _eliminate_and_prefetch(lists: Lists, first: int, end: int, ahead: int) -> None:
    """Eliminate a range of the in-arcs, and meanwhile prefetch the links of those that are `ahead` further on.

    The links of an arc's two neighbours are only written. Prefetching them too saves up to a quarter of the time if
    they come from memory, but adds up to a half if they are in the cache.
    """
    links, incoming = lists.links, lists.incoming
    for i in range(first, end):
        prefetch(incoming, i + ahead + _IN_ARCS_AHEAD)
        prefetch(links, 2 * i64(incoming[u64(i + ahead)]))
        if ahead == _FAR_AHEAD:
            cell = 2 * i64(incoming[u64(i + _AHEAD)])
            prefetch(links, cell - 2 * i64(links[u64(cell + PREV)]))
            prefetch(links, cell + 2 * i64(links[u64(cell + NEXT)]))
        eliminate(links, incoming[u64(i)])


@step
def _search(
    team: Team,
    rank: int,
    graph: CSR,
    lists: Lists,
    partition: Partition,
    waiting: Array,
    result: Array,
    roots: Array,
    depth_first: bool,
    ahead: int,
) -> int:
    """Grow a tree from each unvisited root. Only rank 0 knows which those are, so it names the next at a barrier."""
    tree = blank_tree(result) if rank == 0 else tree_of(result)
    a = at = i64(0)
    while at < roots.size:
        a = _grow_tree(team, rank, graph, lists, partition, waiting, tree, i64(roots[at]), a, depth_first, ahead)
        at += 1
        if at < roots.size:
            while rank == 0 and at < roots.size and (tree.number[roots[at]] >= 0 or stopped(tree)):
                at += 1
            at = barrier(team, rank, at) or roots.size
    return a


@step
def _grow_tree(
    team: Team,
    rank: int,
    graph: CSR,
    lists: Lists,
    partition: Partition,
    waiting: Array,
    tree: Tree,
    source: int,
    a: int,
    depth_first: bool,
    ahead: int,
) -> int:
    """Algorithms 2 and 3, numbering from a.

    `waiting[front:back]` holds this thread's visited vertices that may have arcs left, each with its number
    above it. DFS uses it as a stack and BFS as a queue. Rank 0 also writes the tree.
    """
    in_indptr = lists.in_indptr[rank * (lists.head.size + 1 + _PADDING) :]
    front = back = partition.row_start[rank]
    v, parent_number = source, -1
    links, incoming = lists.links, lists.incoming
    first, end = i64(in_indptr[v]), i64(in_indptr[v + 1])
    while True:
        if partition.owner[u64(v)] == rank:
            waiting[u64(back)] = a << 31 | v
            back += 1

        offer = 0
        while front < back:
            entry = waiting[u64(back - 1 if depth_first else front)]
            target = _next_target(graph, lists, entry & LOW_31, v)
            if target >= 0:
                offer = ((entry >> 31) + 1 if depth_first else LOW_31 - (entry >> 31)) << 31 | target
                break
            if depth_first:
                back -= 1
            else:
                front += 1

        if rank == 0 and stopped(tree):
            offer = _STOP
        arrive(team, rank, offer)

        if rank == 0:
            tree.order[u64(a)], tree.number[u64(v)] = v, a
            if parent_number >= 0:
                tree.parent[u64(v)] = tree.order[u64(parent_number)]
            if not depth_first:
                tree.distance[u64(v)] = tree.distance[tree.order[u64(parent_number)]] + 1 if parent_number >= 0 else 0
        a += 1

        nearly = max(first, end - ahead)
        if first < nearly:
            _eliminate_and_prefetch(lists, first, nearly, ahead)
        best = leave(team, rank, offer)
        if best == _STOP:
            return a
        v = best & LOW_31
        coming, coming_end = i64(in_indptr[u64(v)]), i64(in_indptr[u64(v + 1)])
        for i in range(coming, min(coming + _IN_ARCS_AHEAD, coming_end), 16):
            prefetch(incoming, i)
        if depth_first and partition.owner[u64(v)] == rank:
            prefetch(links, 2 * i64(lists.head[u64(v)]))
            prefetch(graph.indices, graph.indptr[u64(v)])

        for i in range(nearly, end):
            eliminate(links, incoming[u64(i)])
        for i in range(coming, min(coming + ahead, coming_end)):
            prefetch(links, 2 * i64(incoming[u64(i)]))
        if best == 0:
            return a
        first, end = coming, coming_end
        parent_number = (best >> 31) - 1 if depth_first else LOW_31 - (best >> 31)
