"""`direction-optimizing`: the BFS of Beamer, Asanović and Patterson. Its tree is valid, but not ordered.

The frontier is expanded top-down, or, when it has many arcs, bottom-up: each unvisited vertex looks through its
in-arcs and stops at the first that comes from the frontier. The rule for switching and its two constants are those
of the GAP benchmark suite.

Threads draw chunks of work from a counter, and append their finds in batches. Small frontiers are not worth a
barrier, and rank 0 takes them alone.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._graph.in_arcs import InArcs
from arcelim._runtime.barrier import Team, barrier, stages
from arcelim._runtime.intrinsics import exchange, fetch_add, prefetch
from arcelim._runtime.jit import Array, step, u64
from arcelim._runtime.team import run_team
from arcelim._runtime.tuning import TUNING, Tuning
from arcelim._search.search import Search
from arcelim._search.traversal import Answer, Tree, blank_tree, new_result, tree_of
from arcelim._shared.scanning import IN_ROW, first_unseen, prefetch_distance_in_queue

_ALPHA, _BETA = 15, 18
_BATCH = 1024
_PROBE_COST = 16  # a bottom-up vertex costs about as much as this many top-down arcs

# Cells of `state`. The frontier is order[FRONT:END]. The counters that threads fight over stand apart.
_FRONT, _END, _UNEXPLORED, _BOTTOM_UP, _BACK, _NEXT_ARCS, _DRAWN = 0, 1, 2, 3, 16, 17, 32


class _Scratch(NamedTuple):
    state: Array
    seen: Array
    outside: Array  # 0 for the vertices of the frontier, and of earlier ones, which have no arc to the unvisited
    batches: Array


class DirectionOptimizing(Search):
    method = "direction-optimizing"

    def __init__(self, graph: Graph, algorithm: str, threads: int, tuning: Tuning = TUNING) -> None:
        super().__init__(graph, algorithm, threads)
        self._into = graph._in_arcs(threads, tuning)
        self._wake_at, self._share_at = tuning.direction_team

    def _search(self, source: int) -> Answer:
        n, p = self._graph.n, self._threads
        result, state = new_result(n, "bfs"), np.zeros(_DRAWN + 1, np.int64)
        scratch = _Scratch(state, np.zeros(n, np.uint8), np.ones(n, np.uint8), np.empty((p, _BATCH), np.uint32))
        arguments = self._csr, self._into, result, scratch
        if _start(*arguments, source, self._wake_at * stages(p) if p > 1 else 2**62):
            run_team(p, _levels, *arguments, self._share_at * stages(p))
        return result, int(state[_BACK])


@step
def _append(graph: CSR, tree: Tree, state: Array, batch: Array, shared: bool) -> None:
    place = fetch_add(state, _BACK, batch.size) if shared else state[_BACK]
    distance = tree.distance[tree.order[state[_FRONT]]] + 1
    arcs = 0
    for v in batch:
        tree.order[u64(place)], tree.number[v], tree.distance[v] = v, place, distance
        arcs += graph.indptr[u64(v + 1)] - graph.indptr[v]
        place += 1
    if shared:
        fetch_add(state, _NEXT_ARCS, arcs)
    else:
        state[_BACK] = place
        state[_NEXT_ARCS] += arcs


@step
def _top_down(graph: CSR, tree: Tree, scratch: _Scratch, batch: Array, first: int, end: int, shared: bool) -> None:
    seen, found = scratch.seen, 0
    for i in range(first, end):
        prefetch_distance = prefetch_distance_in_queue(graph, tree.order, i, end)
        u = tree.order[u64(i)]
        row_end = graph.indptr[u64(u + 1)]
        at = first_unseen(graph.indices, seen, graph.indptr[u], row_end, prefetch_distance)
        while at < row_end:
            v = graph.indices[u64(at)]
            if not shared or not exchange(seen, v, 1):
                seen[v], tree.parent[v], batch[u64(found)] = 1, u, v
                found += 1
                if found == _BATCH:
                    _append(graph, tree, scratch.state, batch, shared)
                    found = 0
            at += 1
            if at < row_end and seen[graph.indices[u64(at)]]:
                at = first_unseen(graph.indices, seen, at + 1, row_end, prefetch_distance)
    _append(graph, tree, scratch.state, batch[:found], shared)


@step
def _bottom_up(into: InArcs, tree: Tree, scratch: _Scratch, batch: Array, first: int, end: int) -> int:
    found = 0
    for v in range(first, end):
        if not scratch.seen[u64(v)]:
            prefetch(into.arc, into.indptr[u64(min(v + 16, end))])
            row_end = into.indptr[u64(v + 1)]
            at = first_unseen(into.arc, scratch.outside, into.indptr[u64(v)], row_end, IN_ROW)
            if at < row_end:
                scratch.seen[u64(v)], tree.parent[u64(v)], batch[u64(found)] = 1, into.arc[u64(at)], v
                found += 1
    return found


@step
def _expand(graph: CSR, into: InArcs, tree: Tree, scratch: _Scratch, rank: int, threads: int) -> None:
    state, batch, shared = scratch.state, scratch.batches[rank], threads > 1
    front, end, n = state[_FRONT], state[_END], scratch.seen.size
    if state[_BOTTOM_UP]:
        for _ in range(0, n, _BATCH):
            first = fetch_add(state, _DRAWN, _BATCH)
            if first >= n:
                break
            found = _bottom_up(into, tree, scratch, batch, first, min(first + _BATCH, n))
            _append(graph, tree, state, batch[:found], shared)
    elif shared:
        chunk = 1 + (end - front) // (8 * threads)
        for _ in range(front, end, chunk):
            first = front + fetch_add(state, _DRAWN, chunk)
            if first >= end:
                break
            _top_down(graph, tree, scratch, batch, first, min(first + chunk, end), True)
    else:
        _top_down(graph, tree, scratch, batch, front, end, False)


@step
def _next_level(tree: Tree, scratch: _Scratch) -> int:
    """Make the vertices just found the frontier, choose its direction, and return its cost; 0 at the end."""
    state, n = scratch.state, scratch.seen.size
    before, size, arcs = state[_END] - state[_FRONT], state[_BACK] - state[_END], state[_NEXT_ARCS]
    state[_FRONT], state[_END], state[_NEXT_ARCS], state[_DRAWN] = state[_END], state[_BACK], 0, 0
    if size == 0 or state[_BACK] == n:
        return 0
    if state[_BOTTOM_UP]:
        state[_BOTTOM_UP] = size >= before or size > n // _BETA
    else:
        # A bottom-up level passes over all n vertices, which the last few arcs of a long search cannot repay.
        state[_BOTTOM_UP] = arcs > max(state[_UNEXPLORED], n) // _ALPHA
    if not state[_BOTTOM_UP]:
        state[_UNEXPLORED] -= arcs
        return arcs + 1
    for u in tree.order[state[_FRONT] : state[_END]]:
        scratch.outside[u] = 0
    return n + _PROBE_COST * (n - state[_BACK])


@step
def _small_levels(graph: CSR, into: InArcs, tree: Tree, scratch: _Scratch, large: int) -> int:
    """Go on alone until a level costs `large` or more. Return its cost, or 0 at the end."""
    while True:
        cost = _next_level(tree, scratch)
        if cost == 0 or cost >= large:
            return cost
        _expand(graph, into, tree, scratch, 0, 1)


@step
def _start(graph: CSR, into: InArcs, result: Array, scratch: _Scratch, source: int, large: int) -> int:
    tree, state = blank_tree(result), scratch.state
    tree.order[0], tree.number[source], tree.distance[source], scratch.seen[source] = source, 0, 0, 1
    state[_BACK], state[_UNEXPLORED] = 1, graph.indices.size
    state[_NEXT_ARCS] = graph.indptr[source + 1] - graph.indptr[source]
    return _small_levels(graph, into, tree, scratch, large)


@step
def _levels(team: Team, rank: int, graph: CSR, into: InArcs, result: Array, scratch: _Scratch, large: int) -> None:
    tree, cost = tree_of(result), 1
    while cost:
        _expand(graph, into, tree, scratch, rank, team.size)
        if not barrier(team, rank, 1):
            return
        cost = barrier(team, rank, _small_levels(graph, into, tree, scratch, large) if rank == 0 else 0)
