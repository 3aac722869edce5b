"""The answers that methods are held to: the plainest searches, sharing no code with arcelim's."""

import numpy as np
from numpy.typing import NDArray

from arcbench.system.jit import kernel

Integers = NDArray[np.integer]
EVERY_VERTEX = -1  # as a source: each vertex that is still unvisited, in rising order


@kernel
def reference_search(indptr: Integers, indices: Integers, source: int, depth_first: bool) -> Integers:
    """Search from `source`, and return four rows: the order, padded with -1, and the numbers, parents and depths."""
    answer = np.full((4, indptr.size - 1), -1, np.int32)
    order, number, parent, depth = answer[0], answer[1], answer[2], answer[3]
    cursor, count = indptr[:-1].copy(), 0
    for root in range(order.size) if source == EVERY_VERTEX else range(source, source + 1):
        if number[root] >= 0:
            continue
        order[count], number[root], depth[root] = root, count, 0
        u, count = root, count + 1
        while u >= 0:
            if cursor[u] == indptr[u + 1]:
                if depth_first:
                    u = parent[u]
                elif number[u] + 1 < count:
                    u = order[number[u] + 1]
                else:
                    break
                continue
            v = indices[cursor[u]]
            cursor[u] += 1
            if number[v] < 0:
                order[count], number[v], parent[v], depth[v] = v, count, u, depth[u] + 1
                count += 1
                if depth_first:
                    u = v
    return answer
