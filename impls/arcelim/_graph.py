"""An immutable directed graph in compressed sparse row form."""

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from arcelim._checks import MAX_INDEX, integer, integer_array
from arcelim._facts import Facts
from arcelim._runtime.interrupts import SCANNING, SCATTERING, interruptibly
from arcelim._runtime.jit import Array, kernel, step, u64


class Graph:
    """Vertices 0..n-1, where the arcs of u lead to `indices[indptr[u]:indptr[u + 1]]`, in the order given.

    Self-loops and later repeats of an arc are dropped, and counted in `dropped_loops` and
    `dropped_repeats`. `labels[u]` is what the input called vertex u.
    """

    __slots__ = (
        "__weakref__",
        "_facts",
        "_vertex_of",
        "dropped_loops",
        "dropped_repeats",
        "indices",
        "indptr",
        "labels",
        "m",
        "n",
    )

    n: int
    m: int
    indptr: Array
    indices: Array
    labels: Sequence[Any] | Array
    dropped_loops: int
    dropped_repeats: int
    _facts: Facts
    _vertex_of: dict[Any, int]  # made when first needed; -1 for a label that several vertices have

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("build a Graph with from_arcs, from_csr, from_networkx or from_scipy")

    @classmethod
    def from_arcs(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        n: int | None = None,
        *,
        labels: Iterable[Any] | None = None,
    ) -> Self:
        """Arc i leads from `sources[i]` to `targets[i]`. By default n is the largest vertex plus one."""
        highest = MAX_INDEX - 1 if n is None else integer("n", n, 0, MAX_INDEX) - 1
        tails = np.ascontiguousarray(integer_array("sources", sources, highest), np.int32)
        heads = np.ascontiguousarray(integer_array("targets", targets, highest), np.int32)
        if tails.size != heads.size:
            raise ValueError(f"there are {tails.size} sources but {heads.size} targets")
        if n is None:
            n = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
        indptr, indices = np.zeros(int(n) + 1, np.int64), np.empty(heads.size, np.int32)
        long = SCATTERING.may_be_long(int(n), heads.size)
        interruptibly(long, _group_by_source, _frozen(tails.view()), _frozen(heads.view()), indptr, indices)
        return cls._adopt(indptr, indices, labels)

    @classmethod
    def from_csr(cls, indptr: ArrayLike, indices: ArrayLike, *, labels: Iterable[Any] | None = None) -> Self:
        """Copy a graph from its row offsets and targets."""
        offsets = integer_array("indptr", indptr, 2**62).astype(np.int64)
        if offsets.size == 0:
            raise ValueError("indptr must have n + 1 entries, but is empty")
        n = integer("n", offsets.size - 1, 0, MAX_INDEX)
        heads = np.array(integer_array("indices", indices, n - 1), np.int32)
        if offsets[0] != 0 or offsets[-1] != heads.size or np.any(offsets[1:] < offsets[:-1]):
            raise ValueError(f"indptr must rise from 0 to the number of indices, {heads.size}")
        return cls._adopt(offsets, heads, labels)

    @classmethod
    def from_networkx(cls, graph: Any) -> Self:
        """Convert a networkx graph, keeping its order of nodes and of neighbours."""
        if not (hasattr(graph, "adjacency") and hasattr(graph, "is_multigraph")):
            raise TypeError(f"expected a networkx graph, not {type(graph).__name__}")
        vertex = {label: u for u, label in enumerate(graph)}
        indptr, indices = [0], []
        for label in graph:
            row = graph.adj[label]
            if graph.is_multigraph():
                indices += [vertex[target] for target, copies in row.items() for _ in copies]
            else:
                indices += [vertex[target] for target in row]
            indptr.append(len(indices))
        # The filter of a view may hide an undirected edge from one of its ends only.
        plain_undirected = not graph.is_directed() and isinstance(getattr(graph, "_adj", None), dict)
        return cls.from_csr(indptr, indices, labels=vertex)._symmetric_if(plain_undirected)

    @classmethod
    def from_scipy(cls, matrix: Any) -> Self:
        """Convert a square sparse matrix. Each stored entry, zero or not, is an arc from row to column."""
        if not hasattr(matrix, "tocoo"):
            raise TypeError(f"expected a SciPy sparse matrix, not {type(matrix).__name__}")
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"the matrix must be square, but has shape {matrix.shape}")
        if matrix.format == "csr":
            return cls.from_csr(matrix.indptr, matrix.indices[: matrix.indptr[-1]])
        entries = matrix.tocoo()
        return cls.from_arcs(entries.row, entries.col, matrix.shape[0])

    @classmethod
    def _adopt(cls, indptr: Array, indices: Array, labels: Iterable[Any] | None) -> Self:
        """Take over valid arrays that nobody else holds."""
        n, given = indptr.size - 1, indices.size
        loops, sorted_rows = interruptibly(SCANNING.may_be_long(n, given), _drop_loops_and_repeats, indptr, indices)
        m = int(indptr[-1])
        if m < given:
            indices = indices[:m].copy()
        graph = object.__new__(cls)
        graph.__setstate__(
            {
                "n": n,
                "m": m,
                "indptr": indptr,
                "indices": indices,
                "labels": _labels(labels, n),
                "dropped_loops": loops,
                "dropped_repeats": given - m - loops,
                "_facts": Facts(sorted_rows),
            }
        )
        return graph

    def _symmetric_if(self, certain: bool | None) -> Self:
        """For a maker that has given every arc its reverse. A false claim would make searches wrong."""
        if certain:
            self._facts.symmetric = True
        return self

    def reversed(self) -> Self:
        """The graph with every arc turned round, and the same labels. A row lists its targets in rising order."""
        from arcelim._methods.shared.in_arcs import SOURCE, in_arcs  # that module needs this one
        from arcelim._search import rows

        into = interruptibly(SCATTERING.may_be_long(self.n, self.m), in_arcs, rows(self), 1, SOURCE)
        changed = {"indptr": into.start, "indices": into.arc.view(np.int32), "dropped_loops": 0, "dropped_repeats": 0}
        graph = object.__new__(type(self))
        graph.__setstate__(self.__getstate__() | changed | {"_facts": Facts(True, self._facts.symmetric)})
        return graph

    def index(self, label: Any) -> int:
        """The vertex that has this label."""
        if isinstance(self.labels, range) and isinstance(label, int | np.integer):
            vertex = self.labels.index(int(label)) if int(label) in self.labels else None
        else:
            if not hasattr(self, "_vertex_of"):
                object.__setattr__(self, "_vertex_of", _vertex_of(self.labels))
            vertex = self._vertex_of.get(label)
        if vertex is None:
            examples = f"; the labels start with {_as_python(self.labels[:3])}" if self.n else ""
            raise ValueError(f"no vertex has the label {label!r}{examples}")
        if vertex < 0:
            raise ValueError(f"several vertices have the label {label!r}")
        return vertex

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Graph.__slots__ if name not in ("__weakref__", "_vertex_of")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, _frozen(value) if isinstance(value, np.ndarray) else value)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Graph is immutable")

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m})"


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _labels(labels: Iterable[Any] | None, n: int) -> Sequence[Any] | Array:
    if labels is None:
        return range(n)
    kept = labels.copy() if isinstance(labels, np.ndarray) else labels
    if not isinstance(kept, np.ndarray | range):
        kept = tuple(kept)
    if len(kept) != n:
        raise ValueError(f"there are {len(kept)} labels for {n} vertices")
    return kept


def _as_python(labels: Sequence[Any] | Array) -> list[Any]:
    if not isinstance(labels, np.ndarray) or labels.dtype.kind in "mM":  # `tolist` makes numbers of some times
        return list(labels)
    return labels.tolist() if labels.ndim == 1 else list(map(tuple, labels.tolist()))


def _vertex_of(labels: Sequence[Any] | Array) -> dict[Any, int]:
    found: dict[Any, int] = {}
    for vertex, label in enumerate(_as_python(labels)):
        found[label] = -1 if label in found else vertex
    return found


@kernel
def _group_by_source(tails: Array, heads: Array, indptr: Array, indices: Array) -> None:
    """A counting sort, stable so that each vertex's arcs keep their order."""
    for u in tails:
        indptr[u + 1] += 1
    for u in range(indptr.size - 1):
        indptr[u + 1] += indptr[u]
    free = indptr[:-1].copy()
    for arc in range(tails.size):
        u = tails[arc]
        indices[free[u]] = heads[arc]
        free[u] += 1


@step
def _rises(row: Array) -> bool:
    falls = 0
    for i in range(row.size - 1):
        falls += row[u64(i)] >= row[u64(i + 1)]
    return falls == 0


@kernel
def _drop_loops_and_repeats(indptr: Array, indices: Array) -> tuple[int, bool]:
    """Compact the rows in place. Return the number of self-loops, and whether all rows are sorted."""
    last_source = np.full(indptr.size - 1, -1, np.int32)
    kept = loops = start = 0
    all_sorted = True
    for u in range(indptr.size - 1):
        end, first = indptr[u + 1], kept
        if all_sorted and _rises(indices[start:end]):  # so it has no repeats, and the far writes are spared
            for arc in range(start, end):
                v = indices[u64(arc)]
                indices[u64(kept)] = v
                kept += v != u
            loops += end - start - (kept - first)
        else:
            for arc in range(start, end):
                target = np.uint32(indices[u64(arc)])
                if target == u:
                    loops += 1
                elif last_source[target] != u:
                    last_source[target] = u
                    indices[u64(kept)] = target
                    kept += 1
            all_sorted = all_sorted and _rises(indices[first:kept])
        indptr[u + 1] = kept
        start = end
    return loops, all_sorted
