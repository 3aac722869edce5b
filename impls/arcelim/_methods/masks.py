"""Rows as words of bits, to learn in a few operations that a row has no unvisited target.

Every vertex has a bit, and a row keeps only the words in which it has one set. That is far shorter than the row
when neighbours have nearby bits. The ids may hide such locality, so we also try bits dealt by neighbourhood.
Masks only ever rule a row out, and so have no bearing on the order.
"""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.jit import Array, kernel, step, u64
from arcelim._search import Rows

_SAMPLE = 256  # rows


class Masks(NamedTuple):
    """Row u has `bits[i]` in the word `word[i]`, for i from `start[u]` to `start[u + 1]`.

    A row that would not shrink enough has no words, and must be scanned.
    """

    bit: Array
    start: Array
    word: Array
    bits: Array


def best_bits(graph: Rows, arcs_a_word: int) -> tuple[Array, float]:
    """A bit for each vertex, and about what share of a full scan's cost is left with masks on those bits."""
    choices = np.arange(graph.start.size - 1, dtype=np.uint32), _by_neighbourhood(graph)
    return min(((bit, _share_left(graph, bit, arcs_a_word)) for bit in choices), key=lambda pair: pair[1])


@kernel
def _by_neighbourhood(graph: Rows) -> Array:
    """Give consecutive bits to a vertex that has none, and to those of its targets that have none."""
    n = graph.start.size - 1
    bit, dealt = np.full(n, n, np.uint32), 0
    for u in range(n):
        if bit[u] == n:
            bit[u] = dealt
            dealt += 1
            for v in graph.target[graph.start[u] : graph.start[u + 1]]:
                if bit[v] == n:
                    bit[v] = dealt
                    dealt += 1
    return bit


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


@kernel
def _share_left(graph: Rows, bit: Array, arcs_a_word: int) -> float:
    """Rows are sampled in proportion to their arcs."""
    m = graph.target.size
    if m == 0:
        return 1.0
    words, used = np.zeros(bit.size // 64 + 1, np.uint64), np.empty(bit.size // 64 + 2, np.uint32)
    left, last, share = 0.0, -1, 1.0
    for i in range(_SAMPLE):
        u = np.searchsorted(graph.start, m * i // _SAMPLE, side="right") - 1
        if u != last:
            row = graph.target[graph.start[u] : graph.start[u + 1]]
            count = _gather(row, bit, words, used)
            for word in used[:count]:
                words[word] = 0
            last, share = u, min(1.0, count * arcs_a_word / row.size)
        left += share
    return left / _SAMPLE


@kernel
def build_masks(graph: Rows, bit: Array, arcs_a_word: int) -> Masks:
    n, most = bit.size, graph.target.size // arcs_a_word
    start, word, bits = np.zeros(n + 1, np.int64), np.empty(most, np.uint32), np.empty(most, np.uint64)
    words, used = np.zeros(n // 64 + 1, np.uint64), np.empty(n // 64 + 2, np.uint32)
    size = 0
    for u in range(n):
        row = graph.target[graph.start[u] : graph.start[u + 1]]
        count = _gather(row, bit, words, used)
        for index in used[:count]:
            if count * arcs_a_word <= row.size:
                word[size], bits[size] = index, words[index]
                size += 1
            words[index] = 0
        start[u + 1] = size
    return Masks(bit, start, word[:size].copy(), bits[:size].copy())


@step
def strike(masks: Masks, unvisited: Array, vertices: Array) -> None:
    for v in vertices:
        unvisited[masks.bit[v] >> u64(6)] &= ~(u64(1) << u64(masks.bit[v] & 63))


@step
def ruled_out(masks: Masks, unvisited: Array, u: int) -> bool:
    """Whether the masks show that every target of u is visited."""
    first, end = masks.start[u64(u)], masks.start[u64(u + 1)]
    left = u64(first == end)
    for i in range(first, end):
        left |= masks.bits[u64(i)] & unvisited[masks.word[u64(i)]]
    return bool(left == 0)
