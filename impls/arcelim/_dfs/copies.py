"""Filtered adjacency copies: prefixes of the rows, from which the arcs into early vertices are eliminated in advance.

Some vertices are visited early from almost any source: those of high in-degree, and in sorted rows those of low
id. A pilot search ranks the vertices by when it had met each so often that no other search is likely to miss it.
Copy j holds the first arcs of each row that lead to vertices past the j-th cut of that ranking. A search may use
it once it has visited every vertex before the cut, and it checks that. So the pilot decides speed only.
"""

from typing import NamedTuple

import numpy as np

from arcelim._csr import CSR
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._shared.scanning import frame, unpack
from arcelim._tuning import Tuning

_MOST_COPIES = 24


class Copies(NamedTuple):
    """The filtered copies. That of level j needs `early[:needed[j]]` visited, and its prefix of u is row r = j n + u.

    That begins at `indices[indptr[r] >> 1]`. If `indptr[r]` is odd, the prefix is cut short, and the search goes on at
    the place `rest[r]` of the graph's own row.
    """

    early: Array
    needed: Array
    indptr: Array
    indices: Array
    rest: Array


def build_copies(graph: CSR, pilot: int, prefix_length: int, tuning: Tuning) -> Copies | None:
    """Build the copies, which hold at most twice the graph's arcs, or return None if it is too sparse for two."""
    n, m = graph.indptr.size - 1, graph.indices.size
    room = prefix_length * n
    most = min(_MOST_COPIES, 2 * m // max(room, 1), (2**31 - 1) // max(room, n))
    if most < 2:
        return None
    early, needed = _rank(graph, pilot, tuning.sure_after, tuning.copy_every * n, most)
    last_level = np.full(n, needed.size - 1, np.uint8)
    last_level[early] = np.searchsorted(needed, np.arange(early.size), side="right") - 1
    degrees = _degrees(graph, last_level, needed.size)
    longest = np.array([_longest_that_fits(level, room) for level in degrees])
    lengths = np.minimum(degrees, longest[:, None], dtype=np.uint32, casting="unsafe")
    indptr = np.zeros(degrees.size + 1, np.uint32)
    np.cumsum(lengths, out=indptr[1:])
    indices = np.empty(indptr[-1], np.uint16 if n <= 2**16 else np.uint32)
    copies = Copies(early, needed, indptr << 1, indices, np.zeros(degrees.size, np.uint32))
    copies.indptr[:-1] |= (lengths < degrees).ravel()
    _fill(graph, last_level, copies)
    return copies


@kernel
def _rank(graph: CSR, source: int, sure_after: int, copy_every: int, most: int) -> tuple[Array, Array]:
    """List each vertex once a DFS has passed `sure_after` arcs into it.

    It cuts the list whenever a new copy would have spared it `copy_every` arcs.
    """
    n = graph.indptr.size - 1
    met, stack = np.zeros(n, np.uint32), np.empty(n + 1, np.int64)
    early, needed = np.empty(n, np.uint32), np.zeros(most, np.int64)
    eliminated = np.zeros(n, np.uint8)
    met[source], stack[0], top = 1, frame(source, 0), 1
    listed, copies, spared = 0, 1, 0
    while top > 0 and copies < most:
        top -= 1
        u, passed = unpack(stack[top])
        for at in range(graph.indptr[u] + passed, graph.indptr[u + 1]):
            v = graph.indices[u64(at)]
            if eliminated[v]:
                continue
            met[v] += 1
            if met[v] == 1:
                stack[top], stack[top + 1] = frame(u, at + 1 - graph.indptr[u]), frame(i64(v), 0)
                top += 2
                break
            if met[v] == sure_after:
                early[listed] = v
                listed += 1
            spared += met[v] > sure_after
        if spared >= copy_every:
            eliminated[early[needed[copies - 1] : listed]] = 1
            needed[copies], spared = listed, 0
            copies += 1
    return early[: needed[copies - 1]].copy(), needed[:copies].copy()


@kernel
def _degrees(graph: CSR, last_level: Array, copies: int) -> Array:
    """Count the arcs of each row that each copy keeps."""
    degrees, ending = np.empty((copies, last_level.size), np.uint32), np.zeros(copies, np.uint32)
    for u in range(last_level.size):
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            ending[last_level[v]] += 1
        kept = 0
        for level in range(copies - 1, -1, -1):
            kept += ending[level]
            degrees[level, u], ending[level] = kept, 0
    return degrees


def _longest_that_fits(degrees: Array, room: int) -> int:
    longer_than = degrees.size - np.cumsum(np.bincount(degrees))
    return int(np.searchsorted(np.cumsum(longer_than), room, side="right"))


@step
def prefix_of(copies: Copies, row: int) -> tuple[int, int]:
    return i64(copies.indptr[u64(row)]) >> 1, i64(copies.indptr[u64(row + 1)]) >> 1


@step
def _fill(graph: CSR, last_level: Array, copies: Copies) -> None:
    n = last_level.size
    for u in range(n):
        row = graph.indices[graph.indptr[u] : graph.indptr[u + 1]]
        passed = first = end = 0
        for level in range(copies.needed.size):
            # A prefix begins with what is left of the one before, so the row is read once.
            before = copies.indices[first:end]
            first, end = prefix_of(copies, level * n + u)
            at = first
            for v in before:
                if at < end:
                    copies.indices[u64(at)] = v
                    at += last_level[v] >= level
            while at < end:
                copies.indices[u64(at)] = row[u64(passed)]
                at += last_level[row[u64(passed)]] >= level
                passed += 1
            copies.rest[u64(level * n + u)] = passed
