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
    node_link,
    npz,
    pajek,
)
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, RefusalError
from arcbench.graphs.formats.options import LAYOUTS, Offer, ReadOptions, layout_name, separator_mark, setting
from arcbench.graphs.formats.table import frames
from arcbench.graphs.formats.table.offers import Trials
from arcbench.graphs.formats.table.reader import Dialect, read_table
from arcbench.graphs.formats.unpack import find_sibling, open_file, plain_name
from arcbench.text import printable, suggest
from arcelim import Graph

_TABLES = ("snap", "csv", "tsv")
_BINARY = ("gap-sg", "npz")
_READERS: dict[str, Callable[[InputFile], Arcs]] = {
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
    "json": node_link.read,
    "npz": npz.read,
}
FORMATS = (*_TABLES, *frames.FORMATS, *_READERS)
_ALIASES = {
    **dict.fromkeys(("edgelist", "edge-list"), "snap"),
    **dict.fromkeys(("matrixmarket", "matrix-market"), "mtx"),
    **{"node-link": "json", "excel": "xlsx"},
    **{"el": "gap", "wel": "gap", "sg": "gap-sg", "pbbs": "ligra", "adjlist": "adjacency"},
}
_SHOWN_ARCS = 5
_DIRECTION_NOTE = (
    "the file does not say whether it is directed, and was read as directed;"
    f" otherwise use {setting('undirected', True)}"
)


@dataclass(frozen=True)
class GraphFile:
    """A graph, and how its file was read."""

    graph: Graph
    format: str
    directed: bool
    notes: list[str]  # what was assumed
    table: Dialect | None = None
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
    """Read a graph file of any supported format.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed.
    format : str, optional
        The format's name, such as "snap", "mtx" or "parquet". By default it is told from content and name.
    undirected : bool
        Add the reverse of each arc. A file that does not state its direction is otherwise directed.
    columns : pair of str or int, optional
        An edge list's source and target, by heading or by position from 1.
    header : bool, optional
        Whether a table's first row holds headings.
    encoding : str, optional
        The encoding of the text, such as "cp1251".
    separator : str, optional
        What parts a table's fields: "comma", "semicolon", "tab", "pipe", "space", or the sign itself.
    comment : str, optional
        What starts a comment in a table, or "none". By default # and % do.
    layout : str, optional
        What a table's rows are: "edges", "adjacency", "sif", "matrix", "edge-index" or "lgl".
    missing : str, optional
        What stands for no vertex in an edge list, such as "NA", or "none".
    labels : str, optional
        The attribute that names the vertices in GraphML, GEXF or JSON, or "id".

    Returns
    -------
    Graph
        The graph, whose `labels` are the file's own.

    Raises
    ------
    InputError
        A `ValueError` that names the place and the cause, if the file cannot be read.

    Warns
    -----
    UserWarning
        For each thing that had to be assumed, other than the direction.
    """
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError(f"columns must be a source and a target, not {columns!r}")
    names = None if columns is None else (str(columns[0]), str(columns[1]))
    options = ReadOptions(format, undirected, names, header, encoding, separator, comment, layout, missing, labels)
    result = read_file(Path(path), options)
    for note in result.notes:
        if note != _DIRECTION_NOTE:
            warnings.warn(f"{printable(Path(path).name)}: {note}", stacklevel=2)
    return result.graph


def read_file(path: Path, options: ReadOptions) -> GraphFile:
    """Read a graph, and tell its format and what was assumed. Notes and errors hold no control characters."""
    try:
        return _read_file(path, checked(options))
    except InputError as error:
        raise InputError(printable(str(error))) from None
    except MemoryError:
        raise InputError(printable(f"{path}: there is not enough free memory to read it")) from None


def _read_file(path: Path, options: ReadOptions) -> GraphFile:
    file = open_file(path, options)
    format = _decode(file)
    trials = Trials(file)
    try:
        arcs, format, table = _read_arcs(file, format)
    except RefusalError as error:
        raise trials.refusal(error) from None
    file.data = b""  # Its memory is needed for the graph.
    if options.undirected and arcs.directed is not False:
        arcs.directed, arcs.mirror = False, True
    elif arcs.directed is None:
        file.note(_DIRECTION_NOTE)
    file.check_size(None, arcs.n, arcs.tails.size)
    arcs.tails, arcs.heads = _mirrored(arcs)
    graph = Graph.from_arcs(arcs.tails, arcs.heads, arcs.n, labels=arcs.labels)._symmetric_if(bool(np.all(arcs.mirror)))
    ends = zip(arcs.tails[:_SHOWN_ARCS].tolist(), arcs.heads[:_SHOWN_ARCS].tolist(), strict=True)
    first_arcs = [(str(graph.labels[tail]), str(graph.labels[head])) for tail, head in ends]
    notes = [printable(trials.note(text, offers)) for text, offers in file.notes.items()]
    return GraphFile(graph, format, arcs.directed is not False, notes, table, first_arcs)


def checked(options: ReadOptions) -> ReadOptions:
    """The options under their own names, or an error if one cannot be."""
    for name in ("format", "encoding", "separator", "comment", "layout", "missing", "labels"):
        if not isinstance(value := getattr(options, name), str | None):
            raise InputError(f"{name} must be text, not {value!r}")
    separator_mark(options.separator)
    format, layout = format_name(options.format), layout_name(options.layout)
    if format in LAYOUTS:
        format, layout = None, layout or format
    options = replace(options, format=format, layout=layout)
    if options.conflict:
        raise InputError(options.conflict)
    return options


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


def _decode(file: InputFile) -> str | None:
    """Turn the content into UTF-8 text, unless its reader takes bytes. Return the format, or None for a table."""
    format = file.options.format or detect.binary_format(file)
    if format in _BINARY:
        return format
    if format in frames.FORMATS:
        frames.convert(file, format)
    file.decode()
    if next(file.lines(), None) is None:
        raise file.error(None, "the file is empty")
    return format or detect.text_format(file)


def _read_arcs(file: InputFile, format: str | None) -> tuple[Arcs, str, Dialect | None]:
    options = file.options
    if options.labels and format not in ("graphml", "gexf", "json"):
        file.note("the option labels is for GraphML, GEXF and JSON, and was ignored")
    if format is None or format not in _READERS:
        arcs, found, table = read_table(file)
        return arcs, format or found, replace(table, separator=None) if format in frames.FORMATS else table
    if options.for_tables:
        file.note(f"options for tables do not apply to {format}, and were ignored: {', '.join(options.for_tables)}")
    try:
        return _READERS[format](file), format, None
    except RefusalError as error:
        # An edge list with a misleading name or first line would be taken for one of these.
        if not options.format and format in ("metis", "gap", "graphalytics", "konect"):
            offer = Offer("if it is an edge list", "format", "snap")
            raise RefusalError(f"{error} [read as {format}]", error.offset, [offer]) from None
        raise


def _mirrored(arcs: Arcs) -> tuple[Array, Array]:
    """Put the reverse of each undirected edge right after it. A loop is its own reverse."""
    tails, heads = arcs.tails.astype(np.int32, copy=False), arcs.heads.astype(np.int32, copy=False)
    if not np.any(arcs.mirror):
        return tails, heads
    keep = np.ones((tails.size, 2), np.bool_)
    keep[:, 1] = (tails != heads) & arcs.mirror
    pairs = np.stack([tails, heads], axis=1)
    return pairs[keep], pairs[:, ::-1][keep]
