"""A topological order, or the cycle that forbids one."""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._graph.rows import NO_LOOP, UNKNOWN_LOOP
from arcelim._methods.calls import dfs
from arcelim._runtime.checks import instance
from arcelim._runtime.jit import Array, i64, step

_NAMED = 20  # vertices of a cycle, in a message


def topological_order(graph: Graph) -> Array:
    """Order the vertices so that every arc leads forwards.

    Parameters
    ----------
    graph : Graph

    Returns
    -------
    ndarray
        The vertices, in the reverse of ``dfs(graph).postorder``.

    Raises
    ------
    ValueError
        If the graph has a cycle, which the message names. A self-loop counts, although the graph has dropped it.

    Examples
    --------
    >>> topological_order(Graph.from_arcs([2, 1], [1, 0])).tolist()
    [2, 1, 0]
    """
    order, cycle = _order_or_cycle(graph)
    if cycle:
        raise _no_order(graph, cycle)
    return order


def find_cycle(graph: Graph) -> Array | None:
    """Find one directed cycle. A self-loop counts, and so do the two arcs of an undirected edge.

    Parameters
    ----------
    graph : Graph

    Returns
    -------
    ndarray or None
        The cycle's vertices, each with an arc to the next and the last with one to the first; or None if there is none.

    Examples
    --------
    >>> find_cycle(Graph.from_arcs([0, 1, 2], [1, 2, 1])).tolist()
    [1, 2]
    """
    cycle = _order_or_cycle(graph)[1]
    return np.array(cycle, np.int32) if cycle else None


def _order_or_cycle(graph: Graph) -> tuple[Array, list[int]]:
    """Return an order and a cycle. The order is topological if the cycle is empty."""
    instance("graph", graph, Graph)
    if graph._looped == UNKNOWN_LOOP:
        raise ValueError(
            "the graph has no topological order, since it has a self-loop. It was pickled by a release that did not "
            "record at which vertex; build it again to have the vertex named"
        )
    if graph._looped != NO_LOOP:
        return np.empty(0, np.int32), [graph._looped]
    forest = dfs(graph)
    assert forest.postorder is not None
    order = forest.postorder[::-1].copy()
    place = np.empty(graph.n, np.int32)
    place[order] = np.arange(graph.n, dtype=np.int32)
    u, v = _backward_arc(graph._csr, place)
    if u < 0:
        return order, []
    cycle, parent = [u], forest.parent
    while cycle[-1] != v:  # only an arc to an ancestor leads to a vertex that is finished later
        cycle.append(int(parent[cycle[-1]]))
    return order, cycle[::-1]


def _no_order(graph: Graph, cycle: list[int]) -> ValueError:
    """Make the error that names a cycle by its labels."""
    names = [str(graph.labels[w]) for w in cycle[:_NAMED]]
    if len(cycle) > _NAMED:
        names.append(f"({len(cycle) - _NAMED} more)")
    return ValueError(f"the graph has no topological order, since it has the cycle {' -> '.join([*names, names[0]])}")


@step
def _backward_arc(graph: CSR, place: Array) -> tuple[int, int]:
    """Return the ends of the first arc that leads to an earlier place, or -1 twice."""
    for u in range(place.size):
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            if place[v] < place[u]:
                return u, i64(v)
    return -1, -1
