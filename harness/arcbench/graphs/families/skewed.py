"""Families with hubs."""

import numpy as np
from numpy.random import Generator

from arcbench.system.jit import kernel
from arcelim import Graph
from arcelim._internal import Array

CHANCES = {"a": 0.57, "b": 0.19, "c": 0.19}  # of three of R-MAT's quadrants, as in Graph500
_MOST_DRAWS = 64  # for each arc wanted


def rmat(n: int, m: int, rng: Generator, undirected: bool = False, **chances: float) -> Graph:
    """Draw until m distinct arcs are found. If that takes too many draws, the graph has fewer."""
    ids = rng.permutation(n).astype(np.int32)
    sums = np.cumsum(list((CHANCES | chances).values()))
    a, ab, abc = (round(each * 2**16) for each in sums)
    graph = Graph.from_arcs([], [], n)
    draws, new_share = 0, 1.0
    while graph.m < 0.998 * m and draws < _MOST_DRAWS * m:
        # Repeats only grow more common, so a batch sized by the last one's yield seldom overshoots.
        before = graph.m
        batch = max(1, min(m, int(0.9 * (m - before) / new_share)))
        batch += undirected and batch % 2
        sources, targets = np.empty((2, before + batch), np.int32)
        sources[:before] = np.repeat(np.arange(n, dtype=np.int32), np.diff(graph.indptr))
        targets[:before] = graph.indices
        del graph
        drawn = slice(before, before + batch // (1 + undirected))
        _draw_rmat(ids, sources[drawn], targets[drawn], rng, a, ab, abc)
        if undirected:
            sources[drawn.stop :], targets[drawn.stop :] = targets[drawn], sources[drawn]
        graph = Graph.from_arcs(sources, targets, n)
        del sources, targets
        draws += batch
        new_share = (graph.m - before + 1) / (batch + 1) if batch > 1000 else 1.0
    return graph


@kernel
def _draw_rmat(ids: Array, sources: Array, targets: Array, rng: Generator, a: int, ab: int, abc: int) -> None:
    """Draw arcs. `a`, `ab` and `abc` are the running sums of the quadrants' chances, in 16 bits."""
    levels = int(np.ceil(np.log2(ids.size)))
    arc = 0
    while arc < sources.size:
        u = v = bits = 0
        for level in range(levels):
            if level % 3 == 0:
                bits = int(rng.random() * 2.0**48)
            pick = bits & 0xFFFF
            bits >>= 16
            u = 2 * u + (pick >= ab)
            v = 2 * v + (((pick >= a) & (pick < ab)) | (pick >= abc))
        if u < ids.size and v < ids.size:
            sources[arc], targets[arc] = ids[u], ids[v]
            arc += 1


def preferential_attachment(n: int, m: int, rng: Generator) -> Graph:
    """Each vertex joins earlier ones, chosen in proportion to their degree. The first few form a clique."""
    ends = np.empty((m // 2, 2), np.int32)
    _attach(n, ends.ravel(), rng)
    return Graph.from_arcs(ends.ravel(), ends[:, ::-1].ravel(), n)


@kernel
def _attach(n: int, ends: Array, rng: Generator) -> None:
    """A vertex stands in `ends` once for each of its edges, so a uniform draw from it goes by degree."""
    joined_by = np.zeros(n, np.int32)
    at = 0
    for u in range(1, n):
        earlier, edges_left = at, (ends.size - at) // 2
        wanted = min(u, -(-edges_left // (n - u)))
        for i in range(wanted):
            v = i
            if wanted < u:
                v = ends[int(rng.random() * earlier)]
                while joined_by[v] == u:
                    v = ends[int(rng.random() * earlier)]
            joined_by[v] = u
            ends[at], ends[at + 1] = u, v
            at += 2


def chances_fault(**keys: float) -> str:
    chances = {key: keys.get(key, default) for key, default in CHANCES.items()}
    listed = ", ".join(f"{key} = {value:g}" for key, value in chances.items())
    return f"the chances {listed} leave nothing for the fourth quadrant" if sum(chances.values()) >= 1 else ""
