"""A topological order, or the cycle that forbids one."""

import numpy as np

from arcelim._api import dfs
from arcelim._graph import Graph
from arcelim._runtime.jit import Array, i64, step
from arcelim._search import Rows, rows

_NAMED = 20  # vertices of a cycle, in a message


def topological_order(graph: Graph) -> Array:
    """The vertices in an order in which every arc leads forwards. A `ValueError` names a cycle if there is one."""
    forest = dfs(graph)
    assert forest.postorder is not None
    order = forest.postorder[::-1].copy()
    place = np.empty(graph.n, np.int32)
    place[order] = np.arange(graph.n, dtype=np.int32)
    u, v = _backward_arc(rows(graph), place)
    if u < 0:
        return order
    cycle, parent = [u], forest.parent
    while cycle[-1] != v:  # only an arc to an ancestor leads to a vertex that is finished later
        cycle.append(int(parent[cycle[-1]]))
    names = [str(graph.labels[w]) for w in cycle[::-1][:_NAMED]]
    if len(cycle) > _NAMED:
        names.append(f"({len(cycle) - _NAMED} more)")
    raise ValueError(f"the graph has no topological order, since it has the cycle {' -> '.join([*names, names[0]])}")


@step
def _backward_arc(graph: Rows, place: Array) -> tuple[int, int]:
    for u in range(place.size):
        for v in graph.target[graph.start[u] : graph.start[u + 1]]:
            if place[v] < place[u]:
                return u, i64(v)
    return -1, -1
