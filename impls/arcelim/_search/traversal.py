"""The result of a search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from arcelim._runtime.checks import MAX_INDEX
from arcelim._runtime.jit import Array, kernel, step


class Tree(NamedTuple):
    """The rows of a result buffer. Kernels are handed the buffer, which costs less to pass than four arrays."""

    order: Array
    number: Array
    parent: Array
    distance: Array


def new_result(n: int, algorithm: str) -> Array:
    """Allocate a search's result buffer. A row has a spare cell for loops that write before they count."""
    return np.empty((4 if algorithm == "bfs" else 3, n + 1), np.int32)


@step
def tree_of(result: Array) -> Tree:
    """Name the rows of a result buffer. After a DFS `distance` is the parents again, and must not be written."""
    return Tree(result[0].view(np.uint32), result[1], result[2], result[len(result) - 1])


@step
def blank_tree(result: Array) -> Tree:
    """Mark every vertex as unreached, and return the rows of the result buffer."""
    for row in range(1, len(result)):
        result[row].fill(-1)
    return tree_of(result)


@dataclass(frozen=True)
class SparseAnswer:
    """An answer that is listed by place in the visiting order. Calling it fills the arrays by vertex."""

    n: int
    order: Array
    parent: Array  # the parent's place, or -1
    depth: Array | None  # of a BFS

    def __call__(self) -> tuple[Array, int]:
        result, count = new_result(self.n, "dfs" if self.depth is None else "bfs"), self.order.size
        result[1:] = -1
        result[0, :count], result[1, self.order] = self.order, np.arange(count)
        result[2, self.order[1:]] = self.order[self.parent[1:]]
        if self.depth is not None:
            result[3, self.order] = self.depth
        return result, count


# A result buffer and how many vertices were reached; or a function that gives them when they are first needed. A peer
# gives one so that the conversion of its answer is not part of its search.
Answer = tuple[Array, int] | Callable[[], tuple[Array, int]]


class Traversal:
    """The vertices that a search reached, and its tree. Arrays by vertex hold -1 for none.

    Attributes
    ----------
    order : ndarray
        The reached vertices, in visiting order.
    number, parent : ndarray
        By vertex: its place in `order` plus the first number, and the vertex that it was found from.
    distance : ndarray or None
        By vertex, after a BFS: the fewest arcs from a root.
    postorder : ndarray or None
        After a DFS: the reached vertices in finishing order.
    algorithm, method : str
        "dfs" or "bfs", and the method that ran.
    """

    _limited = False  # whether the search had a depth limit

    def __init__(self, algorithm: str, method: str, answer: Answer, first_number: int, limited: bool = False) -> None:
        self.algorithm = algorithm
        self.method = method
        self._answer = answer
        self._first_number = first_number
        if limited:
            self._limited = True

    def _filled(self) -> tuple[Array, int]:
        answer = self._answer  # read once, since another thread may replace it
        if callable(answer):
            answer = self._answer = answer()
        return answer

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_answer": self._filled()}

    def _row(self, row: int) -> Array:
        return self._filled()[0][row, :-1]

    def _tree(self) -> tuple[Array, Array]:
        """Return the order and the parents as the search left them.

        Whatever is derived later starts from these. The caller gets copies, and may change those.
        """
        return self._row(0)[: self._filled()[1]], self._row(2)

    @cached_property
    def order(self) -> Array:
        """The reached vertices, in visiting order."""
        answer = self._answer
        return (answer.order if isinstance(answer, SparseAnswer) else self._tree()[0]).copy()

    @cached_property
    def number(self) -> Array:
        """Each vertex's place in `order`, plus the first number."""
        place = self._row(1)
        if self._first_number == 0:
            return place
        wide = np.int64 if self._first_number + place.size > MAX_INDEX else np.int32
        return np.where(place < 0, -1, place.astype(wide) + self._first_number)

    @cached_property
    def parent(self) -> Array:
        """The vertex that each was found from."""
        return self._row(2).copy()

    @property
    def distance(self) -> Array | None:
        """The fewest arcs from a root after a BFS, and None after a DFS."""
        return self._row(3) if self.algorithm == "bfs" else None

    @cached_property
    def postorder(self) -> Array | None:
        """The reached vertices in finishing order after a DFS, and None after a BFS."""
        if self.algorithm != "dfs":
            return None
        order, parent = self._tree()
        return _postorder(order, parent[order])

    def __repr__(self) -> str:
        order, parent = self._tree()
        roots = order[parent[order] < 0]
        start = roots[0] if roots.size == 1 else f"{roots.size} roots"
        return f"Traversal({self.algorithm} by {self.method} from {start}, {order.size} reached)"


@kernel
def _postorder(order: Array, parents: Array) -> Array:
    """Derive the finishing order from the visiting order and each visited vertex's parent.

    When a vertex is visited, all on the path below its parent are finished. The path grows from the back.
    """
    result = np.empty(order.size, np.int32)
    finished, top = 0, order.size
    for i in range(order.size):
        while top < order.size and result[top] != parents[i]:
            result[finished] = result[top]
            finished, top = finished + 1, top + 1
        top -= 1
        result[top] = order[i]
    return result
