"""Rows as words of bits, from which BFS takes a row's unvisited targets without scanning it.

Every vertex has a bit, and a row keeps only the words in which it has one set. That is far shorter than the row
when neighbours have nearby bits. The ids may hide such locality, so other ways to assign the bits are tried too.

A row's words, ANDed with those of the unvisited vertices, give its new children as a set. Their order is that of
their arcs, whose places in the row are kept in a table. Only a row with several children needs to look there, and
the look is put off until a batch of rows has asked for its part of the table, so that the waits overlap.

DFS has no such kernel, since masks gained nothing over its bulk step.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import count_ones, prefetch, trailing_zeros
from arcelim._runtime.jit import Array, i64, kernel, step, u64

_CUTS = 4
_SAMPLE = 256  # rows
_LONGEST_ROW = 2**16  # places have 16 bits


class Masks(NamedTuple):
    """Row u has `bits[i]` in the word `word[i]`, for i from `indptr[u]` to `indptr[u + 1]`.

    `place` is parallel to the graph's arcs: the k-th entry of a row is the place in it of its k-th set bit. A row
    that would not shrink enough has no words, and must be scanned.
    """

    bit: Array
    vertex: Array  # by bit
    indptr: Array
    word: Array
    bits: Array
    place: Array


def best_bits(graph: CSR, arcs_a_word: int) -> tuple[Array, float]:
    """Return a bit for each vertex, and about what share of a full scan's cost is left with masks on those bits."""
    choices = np.arange(graph.indptr.size - 1, dtype=np.uint32), _by_neighbourhood(graph)
    return min(((bit, _share_left(graph, bit, arcs_a_word)) for bit in choices), key=lambda pair: pair[1])


def _by_neighbourhood(graph: CSR) -> Array:
    """Cut the graph into neighbourhoods in several ways. Vertices that no cut parts get consecutive bits."""
    n, rng = graph.indptr.size - 1, np.random.default_rng(0)
    bit = np.empty(n, np.uint32)
    bit[np.lexsort([_cut(graph, rng.permutation(n)) for _ in range(_CUTS)])] = np.arange(n)
    return bit


@kernel
def _cut(graph: CSR, centres: Array) -> Array:
    """Partition the vertices: each centre that is in no part yet makes one, with its targets that are in none."""
    part = np.full(centres.size, -1, np.int32)
    for u in centres:
        if part[u] < 0:
            part[u] = u
            for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
                if part[v] < 0:
                    part[v] = u
    return part


@step
def _gather(row: Array, bit: Array, words: Array, used: Array) -> int:
    """Set the row's bits in the zeroed `words`, list the words that it uses, and count them."""
    count = 0
    for v in row:
        word = bit[v] >> u64(6)
        used[u64(count)] = word
        count += words[word] == u64(0)
        words[word] |= u64(1) << u64(bit[v] & 63)
    return count


@step
def _shrinks(row: Array, words: int, arcs_a_word: int) -> bool:
    return words * arcs_a_word <= row.size <= _LONGEST_ROW


@kernel
def _share_left(graph: CSR, bit: Array, arcs_a_word: int) -> float:
    """Estimate the share of a full scan's cost that masks leave, from rows sampled in proportion to their arcs."""
    m = graph.indices.size
    if m == 0:
        return 1.0
    words, used = np.zeros(bit.size // 64 + 1, np.uint64), np.empty(bit.size // 64 + 2, np.uint32)
    left, last, share = 0.0, -1, 1.0
    for i in range(_SAMPLE):
        u = i64(np.searchsorted(graph.indptr, m * i // _SAMPLE, side="right")) - 1
        if u != last:
            row = graph.indices[graph.indptr[u] : graph.indptr[u + 1]]
            count = _gather(row, bit, words, used)
            for word in used[:count]:
                words[word] = 0
            last, share = u, count * arcs_a_word / row.size if _shrinks(row, count, arcs_a_word) else 1.0
        left += share
    return left / _SAMPLE


def build_masks(graph: CSR, bit: Array, arcs_a_word: int) -> Masks:
    """Build the masks of all rows that shrink enough."""
    n, m = bit.size, graph.indices.size
    vertex = np.empty(n, np.uint32)
    vertex[bit] = np.arange(n)
    word, bits = np.empty(m // arcs_a_word, np.uint32), np.empty(m // arcs_a_word, np.uint64)
    masks = Masks(bit, vertex, np.zeros(n + 1, np.int64), word, bits, np.empty(m, np.uint16))
    size = _fill(graph, masks, arcs_a_word)
    return masks._replace(word=word[:size].copy(), bits=bits[:size].copy())


@kernel
def _fill(graph: CSR, masks: Masks, arcs_a_word: int) -> int:
    n = masks.bit.size
    words, used = np.zeros(n // 64 + 1, np.uint64), np.empty(n // 64 + 2, np.uint32)
    before = np.empty(n // 64 + 1, np.int64)  # where each word's places begin
    size = 0
    for u in range(n):
        row = graph.indices[graph.indptr[u] : graph.indptr[u + 1]]
        count = _gather(row, masks.bit, words, used)
        if _shrinks(row, count, arcs_a_word):
            entry = graph.indptr[u]
            for word in used[:count]:
                masks.word[size], masks.bits[size], before[word] = word, words[word], entry
                entry += count_ones(words[word])
                size += 1
            for place in range(row.size):
                bit = u64(masks.bit[row[place]])
                lower = words[bit >> u64(6)] & ((u64(1) << (bit & u64(63))) - u64(1))
                masks.place[u64(before[bit >> u64(6)] + count_ones(lower))] = place
        for word in used[:count]:
            words[word] = 0
        masks.indptr[u + 1] = size
    return size


@step
def clear_bits(masks: Masks, unvisited: Array, vertices: Array) -> None:
    for v in vertices:
        unvisited[masks.bit[v] >> u64(6)] &= ~(u64(1) << u64(masks.bit[v] & 63))


@step
def prefetch_words(masks: Masks, u: int) -> None:
    first = masks.indptr[u64(u)]
    for i in range(first, min(masks.indptr[u64(u + 1)] + 8, first + 256), 16):
        prefetch(masks.word, i)
        prefetch(masks.bits, i)
        prefetch(masks.bits, i + 8)


@step
def count_children(masks: Masks, unvisited: Array, u: int) -> int:
    children = 0
    for i in range(masks.indptr[u64(u)], masks.indptr[u64(u + 1)]):
        children += count_ones(masks.bits[u64(i)] & unvisited[masks.word[u64(i)]])
    return children


@step
def take_children(masks: Masks, unvisited: Array, u: int, entry: int, children: Array, entries: Array) -> None:
    """Fill `children` in the order of their bits, and `entries` with where in `place` each has its own.

    `entry` is where the places of u begin.
    """
    i, taken = masks.indptr[u64(u)], 0
    while taken < children.size:
        word, bits = masks.word[u64(i)], masks.bits[u64(i)]
        new = bits & unvisited[word]
        if new:
            unvisited[word] ^= new
            while new:
                children[u64(taken)] = masks.vertex[u64(64 * i64(word) + trailing_zeros(new))]
                entries[u64(taken)] = entry + count_ones(bits & (new - u64(1)) & ~new)
                if children.size > 1:
                    prefetch(masks.place, entries[u64(taken)])
                new &= new - u64(1)
                taken += 1
        entry += count_ones(bits)
        i += 1


@step
def put_in_order(masks: Masks, children: Array, entries: Array) -> None:
    """Sort one row's few children by insertion, by the places of their arcs."""
    for i in range(children.size):
        key = i64(masks.place[u64(entries[i])]) << 32 | i64(children[i])
        while i > 0 and entries[u64(i - 1)] > key:
            entries[u64(i)] = entries[u64(i - 1)]
            i -= 1
        entries[u64(i)] = key
    for i in range(children.size):
        children[i] = entries[i] & 0xFFFFFFFF
