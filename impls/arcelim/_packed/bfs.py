"""BFS on bits, with one barrier for a whole window of the queue.

The arcs into every queued vertex are eliminated first. Each thread then lists the surviving arcs of its own rows in
the window, and after the barrier every thread merges the lists in the order of the queue. The first arc to a vertex
wins, which is the textbook order.

Two rows of a window may both have a surviving arc to one vertex, and every thread has to read the second one in vain.
So the window halves when such arcs pass a fraction of the vertices found, and doubles while they do not. A queue of a
few short rows, as on a path, is scanned by every thread for itself, without a barrier.
"""

from arcelim._graph.csr import CSR
from arcelim._packed.bits import (
    OFFERED,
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
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_END = -1  # closes a thread's list for one window
_FEW_ROWS = 4
_SLACK = 128  # arcs read in vain that cost about as much as one more barrier


@step
def _eliminate(bits: Bits, index: Array, replica: Replica, done: int, count: int, back: int) -> int:
    """Eliminate the arcs into the vertices numbered from `done` to `count`. Returns the new back of the own rows."""
    order = replica.order
    for a in range(done - 12, count):
        if a + 12 < count:
            prefetch(index, 2 * i64(order[u64(a + 12)]))
            prefetch(index, 2 * i64(order[u64(a + 12)]) + 3)
        if done <= a + 4 < count:
            prefetch_in_arcs(bits, index, i64(order[u64(a + 4)]))
        if a >= done:
            eliminate_arcs_into(bits, index, i64(order[u64(a)]))
            back = note_row(replica, index, a, back)
    return back


@step
def _candidates(
    team: Team, rank: int, graph: CSR, bits: Bits, replica: Replica, first: int, end: int, mine: Array, at: int
) -> tuple[int, int]:
    """Append the survivors of `own[first:end]` to `mine`, each as its source's number and its target.

    Returns how many were read, and the new end of `mine`. A thread offers a vertex once in a search, and never writes
    over an offer, so a slow thread may still merge the last window while this one lists the next.
    """
    own, words, seen, scanned = replica.own, bits.words, replica.seen, 0
    for entry in range(first, end, 3):
        if entry + 48 < end:
            prefetch(words, i64(own[u64(entry + 49)]) >> 6)
        stop = i64(own[u64(entry + 2)])
        place = first_set(words, i64(own[u64(entry + 1)]), stop)
        if place < stop:
            a = i64(own[u64(entry)])
            u = i64(replica.order[u64(a)])
            row = graph.indptr[u64(u)]
            to_arc = row + piece(team, rank, graph.indptr[u64(u + 1)] - row, bits.long_row) - i64(own[u64(entry + 1)])
            while place < stop:
                v = i64(graph.indices[u64(place + to_arc)])
                mine[u64(at)] = a << 31 | v
                at += seen[u64(v)] == 0
                seen[u64(v)] = OFFERED
                scanned += 1
                place = first_set(words, place + 1, stop)
    mine[u64(at)] = _END
    return scanned, at + 1


@step
def _take(replica: Replica, offers: Array, at: int, a: int, count: int) -> tuple[int, int]:
    while offers[u64(at)] >> 31 == a:
        v = offers[u64(at)] & LOW_31
        replica.order[u64(count)], replica.parent[u64(count)] = v, a
        count += replica.seen[u64(v)] != VISITED
        replica.seen[u64(v)] = VISITED
        at += 1
    return at, count


@step
def _merge(
    team: Team, graph: CSR, bits: Bits, replica: Replica, offers: Array, cursor: Array, front: int, end: int, count: int
) -> tuple[int, int]:
    """Queue the targets offered for the numbers from `front` to `end`. Returns the offers read, and the new count."""
    merged = 0
    for a in range(front, end):
        owner = i64(bits.owner[replica.order[u64(a)]])
        first, last = (0, team.size - 1) if owner == team.size else (owner, owner)
        for t in range(first, last + 1):
            at, count = _take(replica, offers[t], cursor[u64(t)], a, count)
            merged += at - cursor[u64(t)]
            cursor[u64(t)] = at
    return merged, count


@step
def search(
    team: Team,
    rank: int,
    graph: CSR,
    bits: Bits,
    replicas: Replica,
    offers: Array,
    cursors: Array,
    lookahead: int,
    result: Array,
    roots: Array,
) -> int:
    """Grow a tree from each unvisited root, and return the number of visited vertices."""
    replica, index, cursor = replica_of(replicas, rank), bits.offsets[rank], cursors[rank, : team.size]
    cursor.fill(0)
    order, seen = replica.order, replica.seen
    front, done, count, own_front, own_back, offered, window, root = 0, 0, 0, 0, 0, 0, 1, i64(0)
    while True:
        if front == count:
            root = next_root(replica, roots, root)
            if root == roots.size:
                break
            order[u64(count)], replica.parent[u64(count)], seen[roots[u64(root)]] = roots[u64(root)], count, VISITED
            count += 1
        own_back = _eliminate(bits, index, replica, done, count, own_back)
        done, u = count, i64(order[u64(front)])
        if count - front <= _FEW_ROWS and graph.indptr[u64(u + 1)] - graph.indptr[u64(u)] <= lookahead:
            for v in graph.indices[graph.indptr[u64(u)] : graph.indptr[u64(u + 1)]]:
                order[u64(count)], replica.parent[u64(count)] = v, front
                count += seen[v] != VISITED
                seen[v] = VISITED
            own_front += 3 * (own_front < own_back and replica.own[u64(own_front)] == front)
            front += 1
            continue

        end, own_end = min(front + window, count), own_front
        while own_end < own_back and replica.own[u64(own_end)] < end:
            own_end += 3
        scanned, offered = _candidates(team, rank, graph, bits, replica, own_front, own_end, offers[rank], offered)
        most, merged = barrier(team, rank, scanned), 0
        if most:
            merged, count = _merge(team, graph, bits, replica, offers, cursor, front, end, count)
        for t in range(team.size):
            cursor[t] += 1  # past _END
        new = count - done
        waste, allowed = max(most, merged) - new, new // 4 + _SLACK
        if waste <= allowed:
            window = max(window, 2 * (end - front))
        elif waste > 2 * allowed:
            window = (end - front + 1) // 2
        front, own_front = end, own_end
    write_tree(team, rank, replica, count, result)
    return count
