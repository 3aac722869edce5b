"""Choose where searches start."""

import numpy as np
from numpy.random import Generator

from arcbench.graphs.arranging import reversed_graph
from arcelim import Graph, bfs

_PROBES = 32


def far_reaching_sources(graph: Graph, count: int, rng: Generator) -> list[int]:
    """Random vertices among those that reach about as much as any does. Asking for more keeps the first ones.

    A backward search from a probe finds all vertices that reach it, so the share of the probes that a vertex
    reaches estimates its share of the graph.
    """
    backwards = reversed_graph(graph)
    reachable = np.flatnonzero(np.diff(backwards.indptr))
    votes = np.zeros(graph.n, np.int32)
    for stratum in np.array_split(reachable, max(1, min(_PROBES, reachable.size))):
        if stratum.size:
            votes[bfs(backwards, int(rng.choice(stratum))).order] += 1
    votes[np.diff(graph.indptr) == 0] = 0
    return rng.permutation(np.flatnonzero(votes >= 0.9 * votes.max()))[:count].tolist()
