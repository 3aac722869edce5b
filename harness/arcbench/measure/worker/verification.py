"""Check an answer. An ordered method must equal the reference; another must give a valid tree of its kind."""

from typing import Any

import numpy as np

from arcbench.jit import kernel
from arcbench.measure.worker.reference import Integers
from arcelim import Graph


class WrongAnswer(Exception):
    pass


def verify(graph: Graph, algorithm: str, ordered: bool, answer: Any, reference: Integers) -> None:
    """`answer` has `.order` and `.parent`, and perhaps `.number` and `.distance`, or is (order, parent)."""
    given = _fields(answer, graph.n, algorithm)
    order, parent = given["order"], given["parent"]
    right_order = reference[0][reference[0] >= 0]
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
    arrays = {name: np.asarray(value) for name, value in found.items() if value is not None or name in names[:2]}
    for name, array in arrays.items():
        if array.ndim != 1 or array.dtype.kind not in "iu" or (name != "order" and array.size != n):
            wanted = "integers" if name == "order" else f"{n} integers"
            raise WrongAnswer(f"'{name}' must be {wanted}, but has shape {array.shape} and type {array.dtype}")
    return arrays


def _same(name: str, found: Integers, right: Integers) -> None:
    if (different := np.flatnonzero(found != right)).size:
        at = different[0]
        raise WrongAnswer(f"{name}[{at}] is {found[at]} instead of {right[at]}; {different.size} entries differ")


def _valid_tree(graph: Graph, algorithm: str, order: Integers, parent: Integers, reference: Integers) -> None:
    reached, source = reference[1] >= 0, reference[0, 0]
    if order[0] != source or not np.array_equal(np.sort(order), np.flatnonzero(reached)):
        raise WrongAnswer("'order' must start at the source and hold each reachable vertex once")
    if parent[source] != -1 or np.any(parent[~reached] != -1):
        raise WrongAnswer("the source and the vertices not reached must have parent -1")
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
