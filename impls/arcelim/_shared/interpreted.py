"""The textbook search in plain Python, for a tiny graph in a process that has loaded no kernel yet."""

from itertools import pairwise

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.interpreted import count_call
from arcelim._runtime.jit import Array
from arcelim._search.traversal import new_result


def interpreted_search(graph: CSR, algorithm: str, source: int) -> tuple[Array, int]:
    """Run the textbook search, and return the result buffer and the number of visited vertices."""
    count_call()
    rows = [graph.indices[first:end].tolist() for first, end in pairwise(graph.indptr)]
    result, count = np.full_like(new_result(len(rows), algorithm), -1), 0
    order, number, parent = result[:3]
    arcs = [(-1, source, 0)]  # yet to be followed, with the depth of each target: a stack in a DFS, a queue in a BFS
    while arcs:
        u, v, depth = arcs.pop(0)
        if number[v] < 0:
            order[count], number[v], parent[v], result[3:, v] = v, count, u, depth
            count += 1
            row = [(v, w, depth + 1) for w in rows[v]]
            arcs = row + arcs if algorithm == "dfs" else arcs + row
    return result, count
