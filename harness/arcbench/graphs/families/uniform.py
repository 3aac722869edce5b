"""Families in which a vertex draws its targets evenly from a range."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from arcbench.system.jit import kernel
from arcelim import Graph
from arcelim._internal import Array


def uniform(n: int, m: int, rng: Generator) -> Graph:
    return random_rows(random_degrees(np.full(n, n - 1), m, rng), 0, n, rng)


def undirected_uniform(n: int, m: int, rng: Generator) -> Graph:
    """Each edge is drawn from its lesser end."""
    vertices = np.arange(n, dtype=np.int32)
    half = random_rows(random_degrees(n - 1 - vertices.astype(np.int64), m // 2, rng), vertices + 1, n, rng)
    lesser = np.repeat(vertices, np.diff(half.indptr))
    return Graph.from_arcs(np.append(lesser, half.indices), np.append(half.indices, lesser), n)


def layered_dag(n: int, m: int, rng: Generator) -> Graph:
    """Up to 32 layers: as many as leave a layer twice as wide as the density."""
    layers = int(np.clip(n * n // max(2 * m, 1), 2, max(2, min(32, n // 2))))
    bounds = np.append(np.arange(layers + 1) * n // layers, n)
    layer = np.repeat(np.arange(layers), np.diff(bounds[:-1]))
    first, end = bounds[layer + 1], bounds[layer + 2]
    return random_rows(random_degrees(end - first, m, rng), first, end, rng)


def core_and_tail(n: int, m: int, rng: Generator) -> Graph:
    """The tail hangs from the core's last vertex, and a cycle through the core keeps all of it in reach."""
    core = n // 2
    room = np.where(np.arange(n) < core, core - 1, 0)
    fixed = np.arange(1, n + 1)
    fixed[-1] = -1
    room[: core - 1] -= 1
    degrees = random_degrees(room[: core - 1], m - n, rng)
    # The last vertex of the core leads into the tail, and back to the first.
    degrees = np.concatenate([degrees, [1], np.zeros(n - core, np.int64)])
    return random_rows(degrees, 0, np.where(np.arange(n) == core - 1, 1, core), rng, fixed)


def dense_unreachable(n: int, m: int, rng: Generator) -> Graph:
    """The sparse part is a cycle with one more arc a vertex. It is the larger, so sources fall in it."""
    sparse = n - n // 3
    inside = np.arange(n) < sparse
    fixed = np.where(inside, (np.arange(n) + 1) % sparse, -1)
    dense = random_degrees(np.full(n - sparse, n - sparse - 1), m - 2 * sparse, rng)
    degrees = np.concatenate([np.ones(sparse, np.int64), dense])
    return random_rows(degrees, np.where(inside, 0, sparse), np.where(inside, sparse, n), rng, fixed)


def random_degrees(room: Array, m: int, rng: Generator) -> Array:
    """Binomial degrees within `room`, nudged until they add up to m, or fill all the room."""
    m = int(np.clip(m, 0, room.sum()))
    degrees = rng.binomial(room, m / max(room.sum(), 1))
    while missing := m - int(degrees.sum()):
        movable = np.flatnonzero(degrees < room if missing > 0 else degrees > 0)
        degrees[rng.choice(movable, min(abs(missing), movable.size), replace=False)] += np.sign(missing)
    return degrees


def random_rows(degrees: Array, first: ArrayLike, end: ArrayLike, rng: Generator, fixed: ArrayLike = -1) -> Graph:
    """Vertex u gets `degrees[u]` targets from `first[u]` to `end[u]`, besides `fixed[u]` unless that is -1."""
    first, end, fixed = (np.broadcast_to(part, degrees.shape).astype(np.int64) for part in (first, end, fixed))
    indptr = np.append(0, np.cumsum(degrees + (fixed >= 0)))
    indices = np.empty(indptr[-1], np.int32)
    _fill_rows(indptr, indices, first, end, fixed, rng)
    return Graph.from_csr(indptr, indices)


@kernel
def _fill_rows(indptr: Array, indices: Array, first: Array, end: Array, fixed: Array, rng: Generator) -> None:
    """Floyd's sampling, which needs one draw for each target however full the row is."""
    n = first.size
    taken_by = np.full(n, -1, np.int32)
    for u in range(n):
        at = indptr[u]
        if fixed[u] >= 0:
            indices[at] = fixed[u]
            at += 1
        # Draw from a range shorter by the excluded vertices, and step over them afterwards.
        low = u if first[u] <= u < end[u] else n
        high = fixed[u] if first[u] <= fixed[u] < end[u] else n
        low, high = min(low, high), max(low, high)
        room = end[u] - first[u] - (low < n) - (high < n)
        for top in range(room - (indptr[u + 1] - at), room):
            pick = int(rng.random() * (top + 1))
            if taken_by[pick] == u:
                pick = top
            taken_by[pick] = u
            v = first[u] + pick
            v += v >= low
            v += v >= high
            indices[at] = v
            at += 1
