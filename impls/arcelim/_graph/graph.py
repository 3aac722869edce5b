"""An immutable directed graph in compressed sparse row form. Pickled graphs name this module and its class."""

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from arcelim._graph.csr import CSR
from arcelim._graph.facts import Facts
from arcelim._graph.in_arcs import SOURCE, InArcs, in_arcs
from arcelim._graph.interpreted import interpreted_rows, is_cold, stop_interpreting
from arcelim._graph.labels import as_python, checked_labels, number_labels, vertex_of
from arcelim._graph.rows import NO_LOOP, UNKNOWN_LOOP, all_rows_rise, drop_loops_and_repeats, group_by_source
from arcelim._runtime.checks import MAX_INDEX, integer, integer_array
from arcelim._runtime.interrupts import SCANNING, SCATTERING, interruptibly
from arcelim._runtime.jit import Array
from arcelim._runtime.tuning import TUNING, Tuning


class Graph:
    """An immutable directed graph on the vertices 0 to n - 1, in compressed sparse row form.

    Build one with `from_arcs`, `from_labels`, `from_csr`, `from_networkx` or `from_scipy`. Each vertex's arcs keep the
    order given. Self-loops and later repeats of an arc are dropped, since they cannot change a search.

    Attributes
    ----------
    n, m : int
        The numbers of vertices and of arcs.
    indptr, indices : ndarray
        The arcs of u lead to ``indices[indptr[u]:indptr[u + 1]]``. Both are read-only.
    labels : sequence
        What the input called each vertex.
    dropped_loops, dropped_repeats : int
        How many arcs of each kind were dropped.
    """

    __slots__ = (
        "__weakref__",
        "_csr",
        "_facts",
        "_looped",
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
    _csr: CSR
    _facts: Facts
    _looped: int  # the first vertex that had a self-loop, or NO_LOOP, or UNKNOWN_LOOP
    _vertex_of: dict[Any, int]  # made when first needed; -1 for a label that several vertices have

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("build a Graph with from_arcs, from_labels, from_csr, from_networkx or from_scipy")

    @classmethod
    def from_arcs(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        n: int | None = None,
        *,
        labels: Iterable[Any] | None = None,
        undirected: bool = False,
    ) -> Self:
        """Build a graph from a list of arcs.

        Parameters
        ----------
        sources, targets : array_like of int
            Arc i leads from ``sources[i]`` to ``targets[i]``.
        n : int, optional
            The number of vertices. By default it is the largest vertex plus one.
        labels : iterable, optional
            A label for each vertex. By default a vertex is its own label.
        undirected : bool, default False
            Whether each arc is followed by its reverse, as when networkx adds an edge.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_arcs([0, 0, 1], [1, 2, 2])
        Graph(n=3, m=3)
        """
        highest = MAX_INDEX - 1 if n is None else integer("n", n, 0, MAX_INDEX) - 1
        tails = np.ascontiguousarray(integer_array("sources", sources, highest), np.int32)
        heads = np.ascontiguousarray(integer_array("targets", targets, highest), np.int32)
        if tails.size != heads.size:
            raise ValueError(f"there are {tails.size} sources but {heads.size} targets")
        if n is None:
            n = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
        if is_cold() and int(n) + heads.size <= TUNING.tiny_size:
            indptr, indices, loops, rising = interpreted_rows(tails, heads, int(n))
            graph = cls._of_rows(indptr, indices, labels, heads.size, len(loops), min(loops, default=NO_LOOP), rising)
        else:
            indptr, indices = np.zeros(int(n) + 1, np.int64), np.empty(heads.size, np.int32)
            long = SCATTERING.may_be_long(int(n), heads.size)
            interruptibly(long, group_by_source, _frozen(tails.view()), _frozen(heads.view()), indptr, indices)
            graph = cls._adopt(indptr, indices, labels)
        if not undirected:
            return graph
        edges = np.column_stack((tails, heads))
        return graph._rebuilt_as_undirected(edges.ravel(), edges[:, ::-1].ravel())

    @classmethod
    def from_labels(cls, sources: Iterable[Any], targets: Iterable[Any], *, undirected: bool = False) -> Self:
        """Build a graph from two columns of labels, such as those of a pandas table.

        Parameters
        ----------
        sources, targets : iterable of hashable
            Row i is an arc from ``sources[i]`` to ``targets[i]``. Vertices are numbered by their first appearance,
            row by row.
        undirected : bool, default False
            Whether each arc is followed by its reverse, as when networkx adds an edge.

        Returns
        -------
        Graph

        Raises
        ------
        ValueError
            If a label is missing, as None and NaN are.
        TypeError
            If a column is a whole table, a dict or a set.

        Examples
        --------
        >>> Graph.from_labels(["b", "c"], ["a", "b"]).labels
        ('b', 'a', 'c')
        """
        tails, heads, labels = number_labels(sources, targets)
        return cls.from_arcs(tails, heads, len(labels), labels=labels, undirected=undirected)

    @classmethod
    def from_csr(
        cls, indptr: ArrayLike, indices: ArrayLike, *, labels: Iterable[Any] | None = None, undirected: bool = False
    ) -> Self:
        """Build a graph from a copy of its compressed sparse rows.

        Parameters
        ----------
        indptr : array_like of int
            The n + 1 offsets at which the rows begin and end.
        indices : array_like of int
            The targets of all arcs, row after row.
        labels : iterable, optional
            A label for each vertex. By default a vertex is its own label.
        undirected : bool, default False
            Whether to add the reverse of each arc where it is missing, after the arcs of its row.

        Returns
        -------
        Graph
        """
        offsets = integer_array("indptr", indptr, 2**62).astype(np.int64)
        if offsets.size == 0:
            raise ValueError("indptr must have n + 1 entries, but is empty")
        n = integer("n", offsets.size - 1, 0, MAX_INDEX)
        heads = np.array(integer_array("indices", indices, n - 1), np.int32)
        if offsets[0] != 0 or offsets[-1] != heads.size or np.any(offsets[1:] < offsets[:-1]):
            raise ValueError(f"indptr must rise from 0 to the number of indices, {heads.size}")
        return cls._adopt(offsets, heads, labels)._with_reverses_if(undirected)

    @classmethod
    def from_networkx(cls, graph: Any, *, undirected: bool = False) -> Self:
        """Convert a networkx graph, keeping its order of nodes and of neighbours.

        Parameters
        ----------
        graph : networkx.Graph
            Any networkx graph or view. An undirected edge becomes two arcs.
        undirected : bool, default False
            Whether to add the reverse of each arc where it is missing, after the arcs of its row.

        Returns
        -------
        Graph
            Its labels are the nodes.
        """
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
        return (
            cls.from_csr(indptr, indices, labels=list(vertex))
            ._symmetric_if(plain_undirected)
            ._with_reverses_if(undirected)
        )

    @classmethod
    def from_scipy(cls, matrix: Any, *, undirected: bool = False) -> Self:
        """Convert a SciPy sparse matrix, in which an entry is an arc from its row to its column.

        Parameters
        ----------
        matrix : sparse array or matrix
            It must be square. A stored zero is an arc too, except in the formats DIA and BSR: they fill up their
            diagonals and blocks with zeros, so only their nonzero entries count. Blocks of 1 x 1 need no filling.
        undirected : bool, default False
            Whether to add the reverse of each arc where it is missing, after the arcs of its row.

        Returns
        -------
        Graph
        """
        if not hasattr(matrix, "tocoo"):
            raise TypeError(f"expected a SciPy sparse matrix, not {type(matrix).__name__}")
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"the matrix must be square, but has shape {matrix.shape}")
        if matrix.format == "csr":
            return cls.from_csr(matrix.indptr, matrix.indices[: matrix.indptr[-1]], undirected=undirected)
        entries = matrix.tocoo()
        padded = matrix.format == "dia" or (matrix.format == "bsr" and matrix.blocksize != (1, 1))
        arcs = entries.data != 0 if padded else slice(None)
        return cls.from_arcs(entries.row[arcs], entries.col[arcs], matrix.shape[0])._with_reverses_if(undirected)

    @classmethod
    def _adopt(cls, indptr: Array, indices: Array, labels: Iterable[Any] | None) -> Self:
        """Make a graph of valid arrays that nobody else holds, without copying them."""
        stop_interpreting()
        long = SCANNING.may_be_long(indptr.size - 1, indices.size)
        found = interruptibly(long, drop_loops_and_repeats, indptr, indices)
        return cls._of_rows(indptr, indices, labels, indices.size, *found)

    @classmethod
    def _of_rows(
        cls,
        indptr: Array,
        indices: Array,
        labels: Iterable[Any] | None,
        given: int,
        loops: int,
        looped: int,
        sorted_rows: bool,
    ) -> Self:
        """Make a graph of the rows that are left of `given` arcs once self-loops and repeats are dropped."""
        n, m = indptr.size - 1, int(indptr[-1])
        if m < indices.size:
            indices = indices[:m].copy()
        graph = object.__new__(cls)
        graph.__setstate__(
            {
                "n": n,
                "m": m,
                "indptr": indptr,
                "indices": indices,
                "labels": checked_labels(labels, n),
                "dropped_loops": loops,
                "dropped_repeats": given - m - loops,
                "_facts": Facts(sorted_rows),
                "_looped": looped,
            }
        )
        return graph

    def _with_reverses_if(self, wanted: bool) -> Self:
        """Append each missing reverse of an arc to its row, if that is wanted."""
        if not wanted or self._facts.symmetric:
            return self
        tails = np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.indptr))
        return self._rebuilt_as_undirected(np.concatenate((tails, self.indices)), np.concatenate((self.indices, tails)))

    def _rebuilt_as_undirected(self, tails: Array, heads: Array) -> Self:
        """Make the graph of these arcs, which are this one's and their reverses. What was dropped counts as here."""
        graph = self.from_arcs(tails, heads, self.n)
        for name in ("labels", "dropped_loops", "dropped_repeats", "_looped"):
            object.__setattr__(graph, name, getattr(self, name))
        return graph._symmetric_if(True)

    def _symmetric_if(self, certain: bool | None) -> Self:
        """Record that every arc has its reverse, if that is certain. A false claim would make searches wrong."""
        if certain:
            self._facts.symmetric = True
        return self

    def reversed(self) -> Self:
        """Turn every arc round.

        Returns
        -------
        Graph
            It has the same labels, and each row lists its targets in rising order.
        """
        long = SCATTERING.may_be_long(self.n, self.m)
        return self._reversed_by(interruptibly(long, in_arcs, self._csr, 1, SOURCE, TUNING))

    def _in_arcs(self, threads: int, tuning: Tuning) -> InArcs:
        """List the sources of the arcs into each vertex, in any order. Those of a symmetric graph are its own rows."""
        self._facts.test_symmetry(self.indptr, self.indices)
        return InArcs(*self._csr) if self._facts.symmetric else in_arcs(self._csr, threads, SOURCE, tuning)

    def _reversed_by(self, into: InArcs) -> Self:
        """Make the reversed graph from this one's in-arcs, without a copy."""
        sorted_rows = self._facts.sorted_rows or into.arc is not self._csr.indices
        changed = {"indptr": into.indptr, "indices": into.arc.view(np.int32), "dropped_loops": 0, "dropped_repeats": 0}
        graph = object.__new__(type(self))
        graph.__setstate__(self.__getstate__() | changed | {"_facts": Facts(sorted_rows, self._facts.symmetric)})
        return graph

    def index(self, label: Any) -> int:
        """Find the vertex that has a label.

        Parameters
        ----------
        label : hashable

        Returns
        -------
        int

        Raises
        ------
        ValueError
            If no vertex has the label, or several do.
        """
        if isinstance(self.labels, range) and isinstance(label, int | np.integer):
            vertex = self.labels.index(int(label)) if int(label) in self.labels else None
        else:
            if not hasattr(self, "_vertex_of"):
                object.__setattr__(self, "_vertex_of", vertex_of(self.labels))
            vertex = self._vertex_of.get(label)
        if vertex is None:
            examples = f"; the labels start with {as_python(self.labels[:3])}" if self.n else ""
            raise ValueError(f"no vertex has the label {label!r}{examples}")
        if vertex < 0:
            raise ValueError(f"several vertices have the label {label!r}")
        return vertex

    def __getstate__(self) -> dict[str, Any]:
        derived = ("__weakref__", "_csr", "_vertex_of")
        return {name: getattr(self, name) for name in Graph.__slots__ if name not in derived}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, _frozen(value) if isinstance(value, np.ndarray) else value)
        object.__setattr__(self, "_csr", CSR(self.indptr, self.indices.view(np.uint32)))
        # Earlier releases pickled neither of these, or only the facts.
        if "_facts" not in state:
            object.__setattr__(self, "_facts", Facts(bool(all_rows_rise(self._csr))))
        if "_looped" not in state:
            object.__setattr__(self, "_looped", UNKNOWN_LOOP if self.dropped_loops else NO_LOOP)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Graph is immutable")

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m})"


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
