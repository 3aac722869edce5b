"""A stand-in for road networks: planar, connected, with few arcs a vertex and a long diameter."""

import math

import numpy as np
from numpy.random import Generator

from arcelim import Graph


def road_densities(n: int) -> tuple[float, float]:
    """From a tree to the whole grid."""
    width = math.isqrt(n)
    return 2 * (n - 1) / n, 2 * (2 * n - width - math.ceil(n / width)) / n


def road(n: int, m: int, rng: Generator) -> Graph:
    """Vertices fill a square grid row by row. Each joins its left or its upper neighbour, and some join both."""
    width, vertices = math.isqrt(n), np.arange(1, n, dtype=np.int32)
    has_left, has_upper = vertices % width > 0, vertices >= width
    goes_left = has_left & ~(has_upper & (rng.random(n - 1) < 0.5))
    twice = rng.permutation(np.flatnonzero(has_left & has_upper))[: max(m // 2 - (n - 1), 0)]
    near = np.append(vertices, vertices[twice])
    far = near - np.where(np.append(goes_left, ~goes_left[twice]), 1, width)
    return Graph.from_arcs(np.append(near, far), np.append(far, near), n)
