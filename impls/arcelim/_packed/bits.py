"""One bit for each arc, set while the arc survives, in place of the paper's linked lists.

Eliminating an arc clears its bit, and the first surviving arc of a row is its first set bit. Each row has one owner,
who alone reads and writes its bits. A row so long that it would tip the balance is cut into a piece for each thread.
A thread's rows lie side by side, without regard to the bounds of words.

Every thread follows the whole search in a `Replica` of its own, so the threads share nothing that changes.
"""

from typing import NamedTuple

from arcelim._runtime.barrier import Team
from arcelim._runtime.intrinsics import prefetch_once, trailing_zeros
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search.traversal import tree_of

IN_ARCS, ROW = 0, 1
VISITED, OFFERED = 1, 2
GROUP = 8  # in-arcs are eliminated this many at a time, so that the loop ends where the processor expects it to
_LINE = 16  # in-arcs in a cache line
_LINES = 8  # between a prefetch and its use


class Bits(NamedTuple):
    """`offsets[t, 2 * v + IN_ARCS]` is where thread t's arcs into v begin in `incoming`, the places of their bits.

    `offsets[t, 2 * v + ROW]` is the place of t's first bit of the row of v. Both end where those of v + 1 begin.
    The arcs into a vertex are filled up to a multiple of GROUP with places that belong to no row.
    """

    words: Array
    offsets: Array
    incoming: Array
    owner: Array  # of each row; the size of the team for a row that is cut
    long_row: int  # a row with more arcs is cut into pieces


class Replica(NamedTuple):
    """What one thread knows of the search. In a prepared method, each array has a row for each thread."""

    seen: Array  # by vertex: 0, VISITED or OFFERED
    order: Array
    parent: Array  # the number of each one's parent; a root has its own
    own: Array  # for each visited row of this thread that may have survivors: its number, next bit and end


@step
def replica_of(replicas: Replica, rank: int) -> Replica:
    replica = Replica(replicas.seen[rank], replicas.order[rank], replicas.parent[rank], replicas.own[rank])
    replica.seen.fill(0)
    return replica


@step
def next_root(replica: Replica, roots: Array, at: int) -> int:
    """Return the place of the first unvisited root from `at`. All threads find the same, with no barrier."""
    while at < roots.size and replica.seen[roots[u64(at)]]:
        at += 1
    return at


@step
def piece(team: Team, rank: int, degree: int, long_row: int) -> int:
    """Count the arcs of a row that come before this thread's part of it."""
    return degree * rank // team.size if degree > long_row else 0


@step
def prefetch_in_arcs(bits: Bits, index: Array, v: int) -> None:
    first, last = i64(index[u64(2 * v + IN_ARCS)]), i64(index[u64(2 * v + 2 + IN_ARCS)]) - 1
    for line in range(_LINES):
        prefetch_once(bits.incoming, min(first + line * _LINE, last))


@step
def _clear(words: Array, place: int) -> None:
    words[u64(place) >> u64(6)] &= ~(u64(1) << (u64(place) & u64(63)))


@step
def eliminate_arcs_into(bits: Bits, index: Array, v: int) -> None:
    at, end = i64(index[u64(2 * v + IN_ARCS)]), i64(index[u64(2 * v + 2 + IN_ARCS)])
    words, incoming = bits.words, bits.incoming
    while at < end:
        prefetch_once(incoming, min(at + _LINES * _LINE, end - 1))
        for i in range(GROUP):
            _clear(words, incoming[u64(at + i)])
        at += GROUP


@step
def note_row(replica: Replica, index: Array, number: int, back: int) -> int:
    """Put the row of the vertex with this number at `own[back:]` if this thread has bits of it. Return the new back."""
    v = i64(replica.order[u64(number)])
    first, end = index[u64(2 * v + ROW)], index[u64(2 * v + 2 + ROW)]
    replica.own[u64(back)], replica.own[u64(back + 1)], replica.own[u64(back + 2)] = number, first, end
    return back + 3 * (first < end)


@step
def first_set(words: Array, at: int, end: int) -> int:
    """Return the first place from `at` with a set bit. One at or past `end` means that there is none."""
    w, last = at >> 6, (end - 1) >> 6
    word = words[u64(w)] & ~u64(0) << u64(at & 63)
    while not word:
        w += 1
        if w > last:
            return end
        word = words[u64(w)]
    return (w << 6) + trailing_zeros(word)


@step
def write_tree(team: Team, rank: int, replica: Replica, count: int, result: Array) -> None:
    """Fill the result buffer. Different threads write its different rows, so that they share no cache line."""
    tree, order, parent = tree_of(result), replica.order, replica.parent
    if rank == 0:
        for a in range(count):
            tree.order[a] = order[a]
        tree.number.fill(-1)
        for a in range(count):
            tree.number[order[a]] = a
    if rank == 1 % team.size:
        tree.parent.fill(-1)
        for a in range(1, count):
            tree.parent[order[a]] = i64(order[parent[a]]) if parent[a] != a else -1
    if rank == min(2, team.size - 1) and len(result) == 4:
        tree.distance.fill(-1)
        distance = level = 0  # `level` is the number of the first vertex at this distance
        for a in range(count):
            if parent[a] >= level:
                distance, level = distance + 1 if parent[a] != a else 0, a
            tree.distance[order[a]] = distance
