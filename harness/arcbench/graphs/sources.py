"""Choose where searches start."""

import numpy as np
from numpy.random import Generator

from arcelim import Graph, bfs

_PROBES = 32


def far_reaching_sources(graph: Graph, count: int, rng: Generator) -> list[int]:
    """Random vertices among those that reach about as much as any does. Asking for more keeps the first ones.

    A backward search from a probe finds all vertices that reach it, so the share of the probes that a vertex
    reaches estimates its share of the graph.
    """
    backwards = graph.reversed()
    reachable = np.flatnonzero(np.diff(backwards.indptr))
    votes = np.zeros(graph.n, np.int32)
    strata = np.array_split(reachable, max(1, min(_PROBES, reachable.size)))
    probes = np.array([rng.choice(stratum) for stratum in strata if stratum.size], np.int64)
    while probes.size:
        reaching = bfs(backwards, int(probes[0]), "forward-early-exit")
        # Probes that reach each other are reached by the same vertices, so one search serves them all.
        alike = (reaching.number[probes] >= 0) & (bfs(graph, int(probes[0]), "forward-early-exit").number[probes] >= 0)
        votes[reaching.order] += np.count_nonzero(alike)
        probes = probes[~alike]
    votes[np.diff(graph.indptr) == 0] = 0
    return rng.permutation(np.flatnonzero(votes >= 0.9 * votes.max()))[:count].tolist()
