"""Write a graph in the formats that external programs read. Each keeps the order of the arcs."""

import struct
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from arcelim import Graph

SUFFIXES = {"el": ".el", "mtx": ".mtx", "sg": ".sg", "ligra": ".adj"}  # by format; programs such as PASGAL go by these
_LINES_AT_ONCE = 2**16


def write_graph(graph: Graph, path: Path) -> None:
    """Write the graph in the format of the path's suffix: .el, .mtx, .sg or .adj. A file that exists is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.part")
    with unfinished.open("wb") as file:
        _WRITERS[path.suffix](graph, file)
    unfinished.replace(path)


def _tails(graph: Graph) -> NDArray[np.int32]:
    return np.repeat(np.arange(graph.n, dtype=np.int32), np.diff(graph.indptr))


def _write_lines(file: BinaryIO, *columns: NDArray[np.integer], add: int = 0) -> None:
    line = b" ".join([b"%d"] * len(columns)) + b"\n"
    for first in range(0, columns[0].size, _LINES_AT_ONCE):
        rows = np.stack([column[first : first + _LINES_AT_ONCE] for column in columns], axis=1) + add
        file.write(line * len(rows) % tuple(rows.ravel().tolist()))


def _edge_list(graph: Graph, file: BinaryIO) -> None:
    _write_lines(file, _tails(graph), graph.indices)


def _matrix_market(graph: Graph, file: BinaryIO) -> None:
    file.write(b"%%%%MatrixMarket matrix coordinate pattern general\n%d %d %d\n" % (graph.n, graph.n, graph.m))
    _write_lines(file, _tails(graph), graph.indices, add=1)


def _ligra(graph: Graph, file: BinaryIO) -> None:
    file.write(b"AdjacencyGraph\n%d\n%d\n" % (graph.n, graph.m))
    _write_lines(file, graph.indptr[:-1])
    _write_lines(file, graph.indices)


def _gap(graph: Graph, file: BinaryIO) -> None:
    """Write GAP's serialized graph. A directed one is followed by its transpose."""
    directed = not graph._facts.symmetric
    file.write(struct.pack("<Bqq", directed, graph.m, graph.n))
    for each in [graph, graph.reversed()] if directed else [graph]:
        file.write(each.indptr.astype("<i8").data)
        file.write(each.indices.astype("<i4").data)


_WRITERS: dict[str, Callable[[Graph, BinaryIO], None]] = {
    ".el": _edge_list,
    ".mtx": _matrix_market,
    ".sg": _gap,
    ".adj": _ligra,
}
