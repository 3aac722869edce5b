"""Heads from which the arcs into early vertices are eliminated in advance.

Some vertices are visited early from almost any source: those of high in-degree, and in sorted rows those of low
id. A pilot search ranks the vertices by when it had met each so often that no other search is likely to miss it.
Layer j holds the first arcs of each row that lead to vertices past the j-th cut of that ranking. A search may use
it once it has visited every vertex before the cut, and it checks that. So the pilot decides speed only.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.scanning import frame, unpack
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._search import Rows

_MOST_LAYERS = 24


class Layers(NamedTuple):
    """Layer j needs `early[:needed[j]]` visited. Its head of u is row r = j n + u.

    That begins at `target[start[r] >> 1]`. If `start[r]` is odd, the head is cut short, and the search goes on at
    the place `rest[r]` of the graph's own row.
    """

    early: Array
    needed: Array
    start: Array
    target: Array
    rest: Array


def build_layers(graph: Rows, pilot: int, tuning: Tuning) -> Layers | None:
    """None if the graph is too sparse for two. In all, the heads hold at most twice its arcs."""
    n, m = graph.start.size - 1, graph.target.size
    room = tuning.short_row * n
    most = min(_MOST_LAYERS, 2 * m // max(room, 1), (2**31 - 1) // max(room, n))
    if most < 2:
        return None
    early, needed = _rank(graph, pilot, tuning.sure_after, tuning.layer_every * n, most)
    last_layer = np.full(n, needed.size - 1, np.uint8)
    last_layer[early] = np.searchsorted(needed, np.arange(early.size), side="right") - 1
    degrees = _degrees(graph, last_layer, needed.size)
    longest = np.array([_longest_that_fits(layer, room) for layer in degrees])
    lengths = np.minimum(degrees, longest[:, None], dtype=np.uint32, casting="unsafe")
    start = np.zeros(degrees.size + 1, np.uint32)
    np.cumsum(lengths, out=start[1:])
    target = np.empty(start[-1], np.uint16 if n <= 2**16 else np.uint32)
    layers = Layers(early, needed, start << 1, target, np.zeros(degrees.size, np.uint32))
    layers.start[:-1] |= (lengths < degrees).ravel()
    _fill(graph, last_layer, layers)
    return layers


@kernel
def _rank(graph: Rows, source: int, sure_after: int, layer_every: int, most: int) -> tuple[Array, Array]:
    """A DFS that lists each vertex once it has passed `sure_after` arcs into it.

    It cuts the list whenever a new layer would have spared it `layer_every` arcs.
    """
    n = graph.start.size - 1
    met, stack = np.zeros(n, np.uint32), np.empty(n + 1, np.int64)
    early, needed = np.empty(n, np.uint32), np.zeros(most, np.int64)
    eliminated = np.zeros(n, np.uint8)
    met[source], stack[0], top = 1, frame(source, 0), 1
    listed, layers, spared = 0, 1, 0
    while top > 0 and layers < most:
        top -= 1
        u, passed = unpack(stack[top])
        for at in range(graph.start[u] + passed, graph.start[u + 1]):
            v = graph.target[u64(at)]
            if eliminated[v]:
                continue
            met[v] += 1
            if met[v] == 1:
                stack[top], stack[top + 1] = frame(u, at + 1 - graph.start[u]), frame(i64(v), 0)
                top += 2
                break
            if met[v] == sure_after:
                early[listed] = v
                listed += 1
            spared += met[v] > sure_after
        if spared >= layer_every:
            eliminated[early[needed[layers - 1] : listed]] = 1
            needed[layers], spared = listed, 0
            layers += 1
    return early[: needed[layers - 1]].copy(), needed[:layers].copy()


@kernel
def _degrees(graph: Rows, last_layer: Array, layers: int) -> Array:
    """How many arcs of each row each layer keeps."""
    degrees, ending = np.empty((layers, last_layer.size), np.uint32), np.zeros(layers, np.uint32)
    for u in range(last_layer.size):
        for v in graph.target[graph.start[u] : graph.start[u + 1]]:
            ending[last_layer[v]] += 1
        kept = 0
        for layer in range(layers - 1, -1, -1):
            kept += ending[layer]
            degrees[layer, u], ending[layer] = kept, 0
    return degrees


def _longest_that_fits(degrees: Array, room: int) -> int:
    longer_than = degrees.size - np.cumsum(np.bincount(degrees))
    return int(np.searchsorted(np.cumsum(longer_than), room, side="right"))


@step
def head_of(layers: Layers, row: int) -> tuple[int, int]:
    return i64(layers.start[u64(row)]) >> 1, i64(layers.start[u64(row + 1)]) >> 1


@step
def _fill(graph: Rows, last_layer: Array, layers: Layers) -> None:
    n = last_layer.size
    for u in range(n):
        row = graph.target[graph.start[u] : graph.start[u + 1]]
        passed = first = end = 0
        for layer in range(layers.needed.size):
            # A head begins with what is left of the one before, so the row is read once.
            before = layers.target[first:end]
            first, end = head_of(layers, layer * n + u)
            at = first
            for v in before:
                if at < end:
                    layers.target[u64(at)] = v
                    at += last_layer[v] >= layer
            while at < end:
                layers.target[u64(at)] = row[u64(passed)]
                at += last_layer[row[u64(passed)]] >= layer
                passed += 1
            layers.rest[u64(layer * n + u)] = passed
