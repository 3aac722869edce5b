"""Graphs of any depth at one n and m, for the claim that a BFS by elimination is parallel however deep it is.

The vertices stand in layers. Each source, in the first layer, has an arc to all of the second, and every later vertex
has one from the layer before its own. All other arcs are drawn evenly from those that skip no layer: they lead to the
next layer, to their own, or back. So a BFS from a source has exactly the depth that was asked for.

Ids are shuffled and backward arcs have any length, so that a deeper graph has no more locality than a shallow one. The
degrees do differ: with many layers, out-degrees rise evenly from the first layer to the last, and in-degrees fall.
"""

import numpy as np
from numpy.random import Generator

from arcbench.graphs.families.uniform import random_degrees, random_rows
from arcelim import Graph

_MOST_SOURCES = 16


def depth_fault(n: int, density: float, depth: int | None = None) -> str:
    if depth is None:
        return "the key 'depth' is missing"
    return "" if depth < n else f"{n} vertices allow a depth of {n - 1} at most"


def first_layer(n: int, density: float, depth: int) -> range:
    """Return the sources. They are few enough for their arcs to be at most half of those that the tree leaves."""
    spare = (density - 1) * n / 2
    return range(max(1, min(_MOST_SOURCES, n - depth, int(spare / (n / depth + _MOST_SOURCES)))))


def fixed_depth(n: int, m: int, rng: Generator, depth: int) -> Graph:
    sources = len(first_layer(n, m / n, depth))
    widths = np.array([sources, *map(len, np.array_split(np.arange(n - sources), depth)), 0])
    layer, ends = np.repeat(np.arange(depth + 2), widths), np.cumsum(widths)
    end = ends[layer + 1]
    # No layer after the second is wider than the one before, so the vertex in the same place can be the parent.
    child = np.arange(n) + widths[layer]
    child[(layer == 0) | (child >= end)] = -1
    room = end - 1 - (child >= 0)
    forced = room[:sources].sum() + np.count_nonzero(child >= 0)
    degrees = np.append(room[:sources], random_degrees(room[sources:], m - forced, rng))
    in_layers = random_rows(degrees, 0, end, rng, child)
    ids = np.append(np.arange(sources), sources + rng.permutation(n - sources)).astype(np.int32)
    return Graph.from_arcs(np.repeat(ids, np.diff(in_layers.indptr)), ids[in_layers.indices], n)
