"""From a path to a Graph: unpack, tell the format, read the arcs, and mirror the undirected ones."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import (
    adjacency,
    detect,
    dimacs,
    edgelist,
    gap,
    gml,
    graphalytics,
    graphml,
    konect,
    matrix_market,
    npz,
    pajek,
)
from arcbench.graphs.formats.options import ReadOptions, setting
from arcbench.graphs.formats.source import Arcs, Array, Source
from arcbench.graphs.formats.unpack import find_sibling, open_source, plain_name
from arcbench.text import suggest
from arcelim import Graph

_TABLES = ("snap", "csv", "tsv")
_BINARY = ("gap-sg", "npz")
_READERS: dict[str, Callable[[Source], Arcs]] = {
    "konect": konect.read,
    "mtx": matrix_market.read,
    "dimacs": dimacs.read,
    "metis": adjacency.read_metis,
    "gap": gap.read_text,
    "gap-sg": gap.read_binary,
    "ligra": adjacency.read_ligra,
    "graphalytics": graphalytics.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "npz": npz.read,
}
FORMATS = (*_TABLES, *_READERS)
_ALIASES = {
    **dict.fromkeys(("edgelist", "edge-list"), "snap"),
    **dict.fromkeys(("matrixmarket", "matrix-market"), "mtx"),
    **{"el": "gap", "wel": "gap", "sg": "gap-sg", "pbbs": "ligra"},
}
_DIRECTION_NOTE = (
    "the file does not say whether it is directed, and was read as directed;"
    f" otherwise use {setting('undirected', True)}"
)


@dataclass(frozen=True)
class GraphFile:
    graph: Graph
    format: str
    directed: bool
    notes: list[str]  # what was assumed


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    undirected: bool = False,
    columns: tuple[str | int, str | int] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph file of any supported format. The graph's `labels` are the file's own.

    `format` overrides detection, and `undirected` adds the reverse of each arc; a file that does not say
    is directed. For edge lists, `columns` gives the source and the target by heading or by position from
    1, and `header` says whether the first row holds headings. Bad input raises `InputError`, a
    `ValueError`. Anything else that had to be assumed is issued as a warning.
    """
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError(f"columns must be a source and a target, not {columns!r}")
    names = None if columns is None else (str(columns[0]), str(columns[1]))
    file = read_file(Path(path), ReadOptions(format, undirected, names, header, encoding))
    for note in file.notes:
        if note != _DIRECTION_NOTE:
            warnings.warn(f"{Path(path).name}: {note}", stacklevel=2)
    return file.graph


def read_file(path: Path, options: ReadOptions) -> GraphFile:
    """Read a graph, and tell its format and what was assumed."""
    options = replace(options, format=format_name(options.format))
    try:
        source = open_source(path, options)
        arcs, format = _read_arcs(source)
        source.data = b""
        if options.undirected and arcs.directed is not False:
            arcs.directed, arcs.mirror = False, True
        elif arcs.directed is None:
            source.note(_DIRECTION_NOTE)
        source.check_size(None, arcs.n, arcs.tails.size)
        arcs.tails, arcs.heads = _mirrored(arcs)
        graph = Graph.from_arcs(arcs.tails, arcs.heads, arcs.n, labels=arcs.labels)
    except MemoryError:
        raise InputError(f"{path}: there is not enough free memory to read it") from None
    return GraphFile(graph, format, arcs.directed is not False, source.notes)


def companions(path: Path) -> list[Path]:
    """The other files whose content affects the graph in `path`."""
    if not plain_name(path.name).lower().endswith(".e"):
        return []
    return [found for extension in graphalytics.COMPANIONS if (found := find_sibling(path, extension))]


def format_name(given: str | None) -> str | None:
    if given is None:
        return None
    name = given.strip().lower()
    if (name := _ALIASES.get(name, name)) not in FORMATS:
        raise InputError(f"there is no format '{given}'. {suggest(name, FORMATS)}")
    return name


def _read_arcs(source: Source) -> tuple[Arcs, str]:
    options = source.options
    format = options.format or detect.binary_format(source)
    if format not in _BINARY:
        source.decode()
        if next(source.lines(), None) is None:
            raise source.error(None, "the file is empty")
        format = format or detect.text_format(source)
    if format is None or format in _TABLES:
        arcs, found = edgelist.read_table(source)
        return arcs, format or found
    if options.columns or options.header is not None:
        source.note(f"the options columns and header are for edge lists, and do not apply to {format}")
    try:
        return _READERS[format](source), format
    except InputError as error:
        if options.format or format not in ("metis", "gap", "graphalytics", "konect"):
            raise
        # An edge list with a misleading name or first line would be taken for one of these.
        raise InputError(f"{error} [read as {format}; for an edge list, use {setting('format', 'snap')}]") from None


def _mirrored(arcs: Arcs) -> tuple[Array, Array]:
    """Put the reverse of each undirected edge right after it. A loop is its own reverse."""
    tails, heads = arcs.tails.astype(np.int32, copy=False), arcs.heads.astype(np.int32, copy=False)
    if not np.any(arcs.mirror):
        return tails, heads
    keep = np.ones((tails.size, 2), np.bool_)
    keep[:, 1] = (tails != heads) & arcs.mirror
    pairs = np.stack([tails, heads], axis=1)
    return pairs[keep], pairs[:, ::-1][keep]
