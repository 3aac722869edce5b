"""Searches as a program makes them that never calls `prepare`, in the shape of methods that the harness can time."""

import numpy as np

import arcelim
from arcbench.measure.worker.forgetting import forgetful


class PlainCall:
    def __init__(self, graph: arcelim.Graph, algorithm: str, threads: int) -> None:
        search = getattr(arcelim, algorithm)
        self.run = forgetful(graph, lambda source: search(graph, source, threads=threads))


class FromScipy:
    """Making the matrix is its preparation."""

    def __init__(self, graph: arcelim.Graph, algorithm: str, threads: int) -> None:
        from scipy.sparse import csr_array

        offsets = graph.indptr.astype(np.int32 if graph.m < 2**31 else np.int64)
        matrix = csr_array((np.ones(graph.m), graph.indices.copy(), offsets), shape=(graph.n, graph.n))
        search = getattr(arcelim, algorithm)
        self.run = lambda source: search(arcelim.Graph.from_scipy(matrix), source, threads=threads)


PLAIN_CALLS: dict[str, type[PlainCall | FromScipy]] = {"auto-plain": PlainCall, "auto-from-scipy": FromScipy}
