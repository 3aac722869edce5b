"""From a path to a Graph: unpack, tell the format, read the arcs, and mirror the undirected ones."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import (
    adjacency,
    detect,
    dimacs,
    gap,
    gexf,
    gml,
    graphalytics,
    graphml,
    konect,
    matrix_market,
    npz,
    pajek,
)
from arcbench.graphs.formats.options import LAYOUTS, ReadOptions, layout_name, separator_mark, setting
from arcbench.graphs.formats.source import Arcs, Array, Source
from arcbench.graphs.formats.table import Understanding, read_table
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
    "gexf": gexf.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "npz": npz.read,
}
FORMATS = (*_TABLES, *_READERS)
_ALIASES = {
    **dict.fromkeys(("edgelist", "edge-list"), "snap"),
    **dict.fromkeys(("matrixmarket", "matrix-market"), "mtx"),
    **{"el": "gap", "wel": "gap", "sg": "gap-sg", "pbbs": "ligra", "adjlist": "adjacency"},
}
_SHOWN_ARCS = 5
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
    table: Understanding | None = None
    first_arcs: list[tuple[str, str]] = field(default_factory=list)  # by label, in the file's order


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    undirected: bool = False,
    columns: tuple[str | int, str | int] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    comment: str | None = None,
    layout: str | None = None,
    missing: str | None = None,
    labels: str | None = None,
) -> Graph:
    """Read a graph file of any supported format. The graph's `labels` are the file's own.

    `format` overrides detection, and `undirected` adds the reverse of each arc; a file that does not say
    is directed. For a table, `layout` is edges, adjacency, sif, matrix, edge-index or lgl; `columns` gives
    the source and the target by heading or by position from 1; `header` says whether the first row holds
    headings; `separator` parts the fields; `comment` starts a comment, and `missing` stands for no label
    (either may be "none"). For GraphML and GEXF, `labels` is "id" or the attribute that names the vertices.

    Bad input raises `InputError`, a `ValueError`. Anything else that had to be assumed is issued as a warning.
    """
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError(f"columns must be a source and a target, not {columns!r}")
    names = None if columns is None else (str(columns[0]), str(columns[1]))
    options = ReadOptions(format, undirected, names, header, encoding, separator, comment, layout, missing, labels)
    file = read_file(Path(path), options)
    for note in file.notes:
        if note != _DIRECTION_NOTE:
            warnings.warn(f"{Path(path).name}: {note}", stacklevel=2)
    return file.graph


def read_file(path: Path, options: ReadOptions) -> GraphFile:
    """Read a graph, and tell its format and what was assumed."""
    options = checked(options)
    try:
        source = open_source(path, options)
        arcs, format, table = _read_arcs(source)
        source.data = b""
        if options.undirected and arcs.directed is not False:
            arcs.directed, arcs.mirror = False, True
        elif arcs.directed is None:
            source.note(_DIRECTION_NOTE)
        source.check_size(None, arcs.n, arcs.tails.size)
        arcs.tails, arcs.heads = _mirrored(arcs)
        graph = Graph.from_arcs(arcs.tails, arcs.heads, arcs.n, labels=arcs.labels)._symmetric_if(
            bool(np.all(arcs.mirror))
        )
    except MemoryError:
        raise InputError(f"{path}: there is not enough free memory to read it") from None
    ends = zip(arcs.tails[:_SHOWN_ARCS].tolist(), arcs.heads[:_SHOWN_ARCS].tolist(), strict=True)
    first_arcs = [(str(graph.labels[tail]), str(graph.labels[head])) for tail, head in ends]
    return GraphFile(graph, format, arcs.directed is not False, source.notes, table, first_arcs)


def checked(options: ReadOptions) -> ReadOptions:
    """The options under their own names, or an error if one cannot be."""
    for name in ("format", "encoding", "separator", "comment", "layout", "missing", "labels"):
        if not isinstance(value := getattr(options, name), str | None):
            raise InputError(f"{name} must be text, not {value!r}")
    separator_mark(options.separator)
    format, layout = format_name(options.format), layout_name(options.layout)
    if format in LAYOUTS:
        format, layout = None, layout or format
    if options.columns and layout not in (None, "edges"):
        raise InputError(f"columns are those of an edge list, and do not go with the layout {layout}")
    return replace(options, format=format, layout=layout)


def companions(path: Path) -> list[Path]:
    """The other files whose content affects the graph in `path`."""
    if not plain_name(path.name).lower().endswith(".e"):
        return []
    return [found for extension in graphalytics.COMPANIONS if (found := find_sibling(path, extension))]


def format_name(given: str | None) -> str | None:
    """A format's own name. People call layouts formats too, so those pass."""
    if given is None:
        return None
    name = given.strip().lower()
    if (name := _ALIASES.get(name, name)) not in FORMATS + LAYOUTS:
        raise InputError(f"there is no format '{given}'. {suggest(name, FORMATS)}")
    return name


def _read_arcs(source: Source) -> tuple[Arcs, str, Understanding | None]:
    options = source.options
    format = options.format or detect.binary_format(source)
    if format not in _BINARY:
        source.decode()
        if next(source.lines(), None) is None:
            raise source.error(None, "the file is empty")
        format = format or detect.text_format(source)
    if options.labels and format not in ("graphml", "gexf"):
        source.note("the option labels is for GraphML and GEXF, and was ignored")
    if format is None or format in _TABLES:
        arcs, found, table = read_table(source)
        return arcs, format or found, table
    if options.for_tables:
        source.note(f"options for tables do not apply to {format}, and were ignored: {', '.join(options.for_tables)}")
    try:
        return _READERS[format](source), format, None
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
