"""The paper's algorithms on the counting PRAM, and a level-by-level BFS to compare them with.

They work on real lists, with the very steps that `elimination` compiles, and are charged for what they do.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._paper.classify import kind_of
from arcelim._paper.lists import NEXT, PREV, Lists, eliminate, first_target, link_arc, start_list
from arcelim._paper.model.pram import Pram, barrier, barrier_with_prefix_sum, item, sequential_step
from arcelim._runtime.jit import Array, i64, kernel, step


class Visits(NamedTuple):
    """The vertices in visiting order, and three arrays by vertex. All hold -1 for none."""

    order: Array
    number: Array
    parent: Array
    last: Array  # in a DFS, the number of the last descendant


def new_visits(n: int) -> Visits:
    return Visits(*np.full((4, n), -1, np.int32))


@step
def find_sizes(pram: Pram, graph: CSR, lists: Lists) -> None:
    """Make room for each vertex's in-arcs, which the paper takes as given: run Algorithm 1, but only count."""
    n = graph.indptr.size - 1
    for v in range(n):
        item(pram)
        lists.in_indptr[v + 1] = 0
    barrier(pram)
    for u in range(n):
        sequential_step(pram)
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            item(pram)
            lists.in_indptr[i64(v) + 1] += 1
        barrier(pram)
    place = 0
    for v in range(n):
        sequential_step(pram)
        size = i64(lists.in_indptr[v + 1])
        lists.in_indptr[v + 1] = place
        place += size


@step
def algorithm_1(pram: Pram, graph: CSR, lists: Lists) -> None:
    n = graph.indptr.size - 1
    for u in range(n):
        item(pram)
        start_list(graph.indptr, lists.head, lists.links, u)
    barrier(pram)
    for u in range(n):
        sequential_step(pram)
        for i in range(graph.indptr[u + 1] - graph.indptr[u]):
            item(pram)
            link_arc(graph, lists, u, i)
        barrier(pram)


@step
def eliminate_arcs_into(pram: Pram, lists: Lists, v: int) -> None:
    for i in range(i64(lists.in_indptr[v]), i64(lists.in_indptr[v + 1])):
        item(pram)
        eliminate(lists.links, lists.incoming[i])
    barrier(pram)


@step
def visit(pram: Pram, lists: Lists, visits: Visits, v: int, parent: int, a: int) -> None:
    eliminate_arcs_into(pram, lists, v)
    sequential_step(pram)
    visits.order[a], visits.number[v], visits.parent[v] = v, a, parent


@step
def visit_next(pram: Pram, graph: CSR, lists: Lists, visits: Visits, at: int, a: int, depth_first: bool) -> int:
    """Go on with Algorithm 2 or 3 from the vertex numbered `at`, and give the next vertex the number a.

    Returns the number of the vertex to go on from, or -1 if the search has ended.
    """
    while 0 <= at < a:
        u = i64(visits.order[at])
        v = first_target(graph, lists, u)
        if v < 0:
            visits.last[u] = a - 1
            if depth_first:
                at = i64(visits.number[visits.parent[u]]) if at else -1
            else:
                at += 1
        elif visits.number[v] < 0:
            visit(pram, lists, visits, v, u, a)
            return a if depth_first else at
        else:  # Invariant 1 is not taken on trust: an arc that was left costs a step to pass, as in a forward search
            sequential_step(pram)
            head = 2 * i64(lists.head[u])
            ahead = i64(lists.links[head + NEXT])
            ahead += i64(lists.links[head + 2 * ahead + NEXT])
            lists.links[head + NEXT] = lists.links[head + 2 * ahead + PREV] = ahead
    return -1


@step
def search(pram: Pram, graph: CSR, lists: Lists, visits: Visits, source: int, depth_first: bool) -> int:
    """Run Algorithm 2 or 3, and return how many vertices it reached."""
    at, a = i64(0), i64(0)
    visit(pram, lists, visits, source, i64(-1), a)
    while at >= 0:
        a += 1
        at = visit_next(pram, graph, lists, visits, at, a, depth_first)
    return a


@step
def classify(pram: Pram, graph: CSR, visits: Visits, reached: int, kinds: Array) -> None:
    """Tell the kind of each arc out of the vertices that a DFS has reached, with a `par` for each vertex."""
    for a in range(reached):
        sequential_step(pram)
        u = i64(visits.order[a])
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            item(pram)
            kinds[arc] = kind_of(visits.number, visits.last, visits.parent, u, i64(graph.indices[arc]))
        barrier(pram)


@kernel
def level_by_level(pram: Pram, graph: CSR, source: int) -> int:
    """Run the usual parallel BFS, and return its depth.

    A level has three `par`s. The first sums the frontier's degrees, so that the processors can share its arcs evenly
    however few vertices it has. In the second the arcs claim their targets, and the winners are counted. The third puts
    them in the queue. A claim takes one step, as with an atomic operation, which the paper's BFS does not need.
    """
    queue, seen = np.empty(graph.indptr.size - 1, np.int64), np.zeros(graph.indptr.size - 1, np.bool_)
    queue[0], seen[source] = source, True
    front, back, depth = 0, 1, -1
    while front < back:
        frontier, front = queue[front:back], back
        for _ in frontier:
            item(pram)
        barrier_with_prefix_sum(pram)
        for u in frontier:
            for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
                item(pram)
                if not seen[v]:
                    queue[back], seen[v] = v, True
                    back += 1
        barrier_with_prefix_sum(pram)
        for _ in range(front, back):
            item(pram)
        barrier(pram)
        depth += 1
    return depth
