import numba
import numpy as np

from arcelim import Graph


@numba.njit(cache=True)
def bfs(indptr: np.ndarray, indices: np.ndarray, source: int) -> tuple[np.ndarray, np.ndarray]:
    n = indptr.size - 1
    order, parent = np.empty(n, np.int32), np.full(n, -1, np.int32)
    order[0], front, back = source, 0, 1
    while front < back:
        u = order[front]
        front += 1
        for v in indices[indptr[u] : indptr[u + 1]]:
            if parent[v] < 0 and v != source:
                parent[v], order[back] = u, v
                back += 1
    return order[:back], parent


class NumbaBfs:
    algorithms = ("bfs",)

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        self.graph = graph

    def run(self, source: int) -> tuple[np.ndarray, np.ndarray]:
        return bfs(self.graph.indptr, self.graph.indices, source)
