"""Check an answer. An ordered method must equal the reference; another must give a valid tree of its kind."""

from typing import Any

import numpy as np

from arcbench.measure.worker.dfs_tree import visiting_order
from arcbench.measure.worker.reference import Integers
from arcbench.system.jit import kernel
from arcelim import Graph


class WrongAnswer(Exception):
    pass


def verify(graph: Graph, algorithm: str, ordered: bool, answer: Any, reference: Integers) -> None:
    """`answer` has `.order` and `.parent`, and perhaps `.number` and `.distance`, or is (order, parent).

    From a method that is not ordered, one array will do too: the parents or, for BFS, the distances.
    """
    if not ordered and (alone := _one_array(answer, algorithm)) is not None:
        verify_one_array(graph, algorithm, _integers("the answer", alone, graph.n), reference)
        return
    given = _fields(answer, graph.n, algorithm)
    order, parent = given["order"], given["parent"]
    right_order = reference[0][reference[0] >= 0]
    if parent[source := right_order[0]] == source:  # another way to say that it has none
        parent = parent.astype(np.int64)
        parent[source] = -1
    if order.size != right_order.size:
        raise WrongAnswer(f"it reached {order.size} vertices instead of {right_order.size}")
    if ordered:
        _same("order", order, right_order)
        _same("parent", parent, reference[2])
    else:
        _valid_tree(graph, algorithm, order, parent, reference)
    if "number" in given:
        number = np.full(graph.n, -1)
        number[order] = np.arange(order.size)
        _same("number", given["number"], number)
    if "distance" in given:
        _same("distance", given["distance"], reference[3])


def verify_order(name: str, order: Integers, reference: Integers) -> None:
    right = reference[0][reference[0] >= 0]
    if order.size != right.size:
        raise WrongAnswer(f"{name} has {order.size} vertices instead of {right.size}")
    _same(name, order, right)


def _fields(answer: Any, n: int, algorithm: str) -> dict[str, Integers]:
    names = ("order", "parent", "number", "distance")[: 4 if algorithm == "bfs" else 3]
    if hasattr(answer, "order"):
        found = {name: getattr(answer, name, None) for name in names}
    elif isinstance(answer, tuple | list) and len(answer) == 2:
        found = dict(zip(names, answer, strict=False))
    else:
        raise WrongAnswer(f"run() must return (order, parent), but returned {type(answer).__name__}")
    return {
        name: _integers(f"'{name}'", value, None if name == "order" else n)
        for name, value in found.items()
        if value is not None or name in names[:2]
    }


def _integers(name: str, value: Any, size: int | None) -> Integers:
    array = np.asarray(value)
    if array.ndim != 1 or array.dtype.kind not in "iu" or size not in (None, array.size):
        wanted = "integers" if size is None else f"{size} integers"
        raise WrongAnswer(f"{name} must be {wanted}, but has shape {array.shape} and type {array.dtype}")
    return array


def _one_array(answer: Any, algorithm: str) -> Any:
    """Return the array of an answer that has no order, or None for any other."""
    if isinstance(answer, np.ndarray) or (isinstance(answer, list) and answer and np.ndim(answer[0]) == 0):
        return answer
    if getattr(answer, "order", None) is not None:
        return None
    parent = getattr(answer, "parent", None)
    return getattr(answer, "distance", None) if parent is None and algorithm == "bfs" else parent


def verify_one_array(graph: Graph, algorithm: str, given: Integers, reference: Integers, first_vertex: int = 0) -> None:
    """Accept the distances of a BFS, or the parents of any valid tree with vertices numbered from `first_vertex`.

    A value that can be no distance or no vertex, such as -1, stands for none.
    """
    faults = []
    for meaning in ("distances", "parents") if algorithm == "bfs" else ("parents",):
        values = given.astype(np.int64) - (first_vertex if meaning == "parents" else 0)
        values[(values < 0) | (values >= graph.n)] = -1
        try:
            if meaning == "distances":
                _same("distance", values, reference[3])
            else:
                _valid_parents(graph, algorithm, values, reference)
        except WrongAnswer as fault:
            faults.append(f"read as {meaning}, {fault}")
        else:
            return
    raise WrongAnswer(". And ".join(faults))


def _valid_parents(graph: Graph, algorithm: str, parent: Integers, reference: Integers) -> None:
    source, reached, depth = reference[0, 0], reference[1] >= 0, reference[3]
    if parent[source] not in (-1, source):
        raise WrongAnswer(f"parent[{source}] is {parent[source]}, but the source has itself or none")
    parent[source] = source
    if (wrong := np.flatnonzero((parent >= 0) != reached)).size:
        fault = "can be reached but has no" if reached[wrong[0]] else "cannot be reached but has a"
        raise WrongAnswer(f"vertex {wrong[0]} {fault} parent")
    parent[source] = -1
    by_level = np.flatnonzero(reached)[np.argsort(depth[reached])]
    if (order := by_level if algorithm == "bfs" else visiting_order(graph, parent, source)) is None:
        raise WrongAnswer("the parents do not all lead to the source")
    _valid_tree(graph, algorithm, order, parent, reference)


def _same(name: str, found: Integers, right: Integers) -> None:
    if (different := np.flatnonzero(found != right)).size:
        at = different[0]
        raise WrongAnswer(f"{name}[{at}] is {found[at]} instead of {right[at]}; {different.size} entries differ")


def _valid_tree(graph: Graph, algorithm: str, order: Integers, parent: Integers, reference: Integers) -> None:
    reached, source = reference[1] >= 0, reference[0, 0]
    if order[0] != source or not np.array_equal(np.sort(order), np.flatnonzero(reached)):
        raise WrongAnswer("'order' must start at the source and hold each reachable vertex once")
    if parent[source] != -1 or np.any(parent[~reached] != -1):
        raise WrongAnswer("the source must have itself or -1 as its parent, and the vertices not reached -1")
    order, parent = order.astype(np.int64), parent.astype(np.int64)
    if (v := _without_tree_arc(graph.indptr, graph.indices, order, parent)) >= 0:
        raise WrongAnswer(f"parent[{v}] is {parent[v]}, which is not an earlier vertex with an arc to {v}")
    if algorithm == "bfs":
        depth = reference[3]
        if np.any(np.diff(depth[order]) < 0) or np.any(depth[parent[order[1:]]] != depth[order[1:]] - 1):
            raise WrongAnswer("the search does not go level by level")
    elif (u := _left_too_soon(graph.indptr, graph.indices, order, parent)) >= 0:
        raise WrongAnswer(f"the search is not depth first at vertex {u}")


@kernel
def _without_tree_arc(indptr: Integers, indices: Integers, order: Integers, parent: Integers) -> int:
    joined = np.zeros(parent.size, np.bool_)
    joined[order[0]] = True
    for u in order:
        if not joined[u]:
            return u
        for v in indices[indptr[u] : indptr[u + 1]]:
            if parent[v] == u:
                joined[v] = True
    return -1


@kernel
def _left_too_soon(indptr: Integers, indices: Integers, order: Integers, parent: Integers) -> int:
    """Replay the search. Each vertex must hang from the current path, which may leave only finished vertices."""
    visited = np.zeros(parent.size, np.bool_)
    u = -1
    for v in order:
        while u != parent[v]:
            if u < 0:
                return v
            for w in indices[indptr[u] : indptr[u + 1]]:
                if not visited[w]:
                    return u
            u = parent[u]
        visited[v], u = True, v
    return -1
