"""Change the order of a graph's arcs."""

import numpy as np
from numpy.random import Generator

from arcbench.system.jit import kernel
from arcelim import Graph
from arcelim._internal import Array


def arranged(graph: Graph, order: str, unreachable: bool, rng: Generator) -> Graph:
    """`order` is "stored", "sorted" or "shuffled". The unreachable vertex comes last, and has no arcs."""
    if order == "stored" and not unreachable:
        return graph
    indptr, indices = graph.indptr, graph.indices
    if order == "sorted":
        indices = graph.reversed().reversed().indices
    elif order == "shuffled":
        indices = indices.copy()
        _shuffle_rows(indptr, indices, rng)
    labels = graph.labels
    if unreachable:
        indptr = np.append(indptr, graph.m)
        plain = isinstance(labels, range) and labels.start == 0
        labels = range(graph.n + 1) if plain else (*labels, "(unreachable)")
    return Graph.from_csr(indptr, indices, labels=labels)._symmetric_if(graph._facts.symmetric)


@kernel
def _shuffle_rows(indptr: Array, indices: Array, rng: Generator) -> None:
    for u in range(indptr.size - 1):
        row = indices[indptr[u] : indptr[u + 1]]
        for i in range(1, row.size):
            j = int(rng.random() * (i + 1))
            row[i], row[j] = row[j], row[i]
