"""DFS on bits, with a barrier only when a short look ahead does not find the next vertex.

Every thread holds the visited flags, so all agree on the next vertex without communication whenever it is the target of
one of the next few arcs. That look has a fixed budget for each visit, which keeps what every thread repeats to O(n).
Only when it finds nothing do the bits decide: each thread offers the first surviving arc of its deepest row that has
one, and a barrier takes the deepest offer. A row with a surviving arc is always on the stack, so the deepest is the one
visited last, and a thread can drop its spent rows for good. On a uniform graph about one visit in 64 needs a barrier.

Bits are read only before a barrier. Until then the eliminations run a few visits behind, while their in-arcs load.
"""

from arcelim._graph.csr import CSR
from arcelim._packed.bits import (
    ROW,
    VISITED,
    Bits,
    Replica,
    eliminate_arcs_into,
    first_set,
    next_root,
    note_row,
    piece,
    prefetch_in_arcs,
    replica_of,
    write_tree,
)
from arcelim._runtime.barrier import LOW_31, Team, barrier
from arcelim._runtime.intrinsics import prefetch, trailing_zeros
from arcelim._runtime.jit import Array, i64, step, u64

PREFIX = 8  # the first arcs of every row are copied side by side, where they stay in the cache better than the rows do
_LAG = 3  # visits between a vertex and the elimination of the arcs into it


@step
def _in_prefix(prefixes: Array, seen: Array, v: int) -> int:
    """Return which of the first arcs of v is the first with an unvisited target, or PREFIX. It takes no branch."""
    visited = 0
    for i in range(PREFIX):
        visited |= i64(seen[prefixes[u64(PREFIX * v + i)]]) << i
    return trailing_zeros(u64(~visited))


@step
def _look_ahead(graph: CSR, replica: Replica, passed: Array, a: int, budget: int) -> tuple[int, int]:
    """Go on from the vertex numbered `a` as a forward search would, for at most `budget` arcs and returns to a parent.

    Gives the number of the next vertex's parent and the arc's place in its row, or -1 if the budget did not reach.
    `passed` holds, by number, how many arcs of a row are known to be spent.
    """
    while a >= 0 and budget > 0:
        u = i64(replica.order[u64(a)])
        first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
        at = first + i64(passed[u64(a)])
        stop = min(end, at + budget)
        budget -= 1 + max(stop - at, 0)
        while at < stop:
            if not replica.seen[graph.indices[u64(at)]]:
                return a, at - first
            at += 1
        if at < end:
            break
        a = i64(replica.parent[u64(a)]) if replica.parent[u64(a)] != a else -1
    return -1, 0


@step
def _candidate(team: Team, rank: int, graph: CSR, bits: Bits, replica: Replica, top: int) -> tuple[int, int]:
    """Return this thread's offer, or 0, and the new top of its rows. A deeper row, then an earlier arc, is greater."""
    own = replica.own
    while top > 0:
        end = i64(own[u64(top - 1)])
        if top >= 48:
            prefetch(bits.words, i64(own[u64(top - 47)]) >> 6)
        place = first_set(bits.words, i64(own[u64(top - 2)]), end)
        if place < end:
            own[u64(top - 2)] = place
            a = i64(own[u64(top - 3)])
            u = i64(replica.order[u64(a)])
            before = piece(team, rank, graph.indptr[u64(u + 1)] - graph.indptr[u64(u)], bits.long_row)
            return (a + 1) << 31 | LOW_31 - (before + place - i64(bits.offsets[rank, 2 * u + ROW])), top
        top -= 3
    return 0, 0


@step
def search(
    team: Team,
    rank: int,
    graph: CSR,
    bits: Bits,
    replicas: Replica,
    prefixes: Array,
    cursors: Array,
    lookahead: int,
    result: Array,
    roots: Array,
) -> int:
    """Grow a tree from each unvisited root, and return the number of visited vertices.

    `a` is the number of the vertex that the search stands at, and `done` counts the visits that are eliminated.
    """
    replica, index, passed = replica_of(replicas, rank), bits.offsets[rank], cursors[rank]
    v, a, count, done, top, root = i64(roots[0]), 0, 0, 0, 0, i64(0)
    late = 3 * graph.indptr.size // 4  # from here on, a prefix often has no unvisited target
    while True:
        prefetch(prefixes, PREFIX * v)
        prefetch(index, 2 * v)
        prefetch(index, 2 * v + 3)
        if count > late:
            prefetch(graph.indices, graph.indptr[u64(v)] + PREFIX)
        replica.seen[u64(v)], replica.order[u64(count)], replica.parent[u64(count)] = VISITED, v, a
        if count:
            prefetch_in_arcs(bits, index, i64(replica.order[u64(count - 1)]))
        a = count
        count += 1
        if count - done > _LAG:
            eliminate_arcs_into(bits, index, i64(replica.order[u64(done)]))
            top = note_row(replica, index, done, top)
            done += 1

        arc = _in_prefix(prefixes, replica.seen, v)
        if arc < min(PREFIX, lookahead):
            passed[u64(a)] = arc + 1
            v = i64(prefixes[u64(PREFIX * v + arc)])
            continue
        passed[u64(a)] = arc
        a, arc = _look_ahead(graph, replica, passed, a, lookahead)
        if a < 0:
            prefetch_in_arcs(bits, index, v)
            while done < count:
                eliminate_arcs_into(bits, index, i64(replica.order[u64(done)]))
                top = note_row(replica, index, done, top)
                done += 1
            offer, top = _candidate(team, rank, graph, bits, replica, top)
            best = barrier(team, rank, offer)
            if best == 0:
                root = next_root(replica, roots, root)
                if root == roots.size:
                    break
                v, a = i64(roots[u64(root)]), count
                continue
            a, arc = (best >> 31) - 1, LOW_31 - (best & LOW_31)
        passed[u64(a)] = arc + 1
        v = i64(graph.indices[u64(graph.indptr[replica.order[u64(a)]] + arc)])
    write_tree(team, rank, replica, count, result)
    return count
