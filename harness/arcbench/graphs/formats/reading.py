"""From a path to a Graph: unpack, tell the format, read the arcs, and mirror the undirected ones."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import (
    adjacency,
    detect,
    dimacs,
    gap,
    gml,
    graphalytics,
    konect,
    matrix_market,
    node_link,
    npz,
    pajek,
    xml_graph,
)
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile
from arcbench.graphs.formats.options import ReadOptions, advice
from arcbench.graphs.formats.table import typed, workbook
from arcbench.graphs.formats.table.reader import Dialect, read_table, read_text
from arcbench.graphs.formats.unpack import find_sibling, open_file, parts_of, plain_name
from arcbench.text.formatting import printable
from arcelim import Graph

_READERS: dict[str | None, Callable[[InputFile], Arcs]] = {
    "konect": konect.read,
    "mtx": matrix_market.read,
    "dimacs": dimacs.read,
    "metis": adjacency.read_metis,
    "gap": gap.read_text,
    "gap-sg": gap.read_binary,
    "ligra": adjacency.read_ligra,
    "graphalytics": graphalytics.read,
    "graphml": xml_graph.read,
    "gexf": xml_graph.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "npz": npz.read,
}
_SHOWN_ARCS = 5
DIRECTION_NOTE = advice("read as directed, as the file does not say; if it is not", "undirected", True)


@dataclass(frozen=True)
class GraphFile:
    """A graph, and how its file was read."""

    graph: Graph
    format: str
    directed: bool
    notes: list[str]  # the conventions that were applied
    table: Dialect | None
    first_arcs: list[tuple[str, str]]  # by label, in the file's order


def read_file(path: Path, options: ReadOptions) -> GraphFile:
    """Read a graph, and tell how. Notes and errors hold no control characters."""
    try:
        if path.is_dir():
            table = typed.read_folder(path, options)
            return _graph(table.file, "parquet", *read_table(table))
        file = open_file(path, options)
        return _graph(file, *_read_arcs(file))
    except InputError as error:
        raise InputError(printable(str(error))) from None
    except MemoryError:
        raise InputError(printable(f"{path}: there is not enough free memory to read it")) from None


def _read_arcs(file: InputFile) -> tuple[str, Arcs, Dialect | None]:
    options = file.options
    format = options.format or detect.binary_format(file)
    if format in ("parquet", "xlsx"):
        return format, *read_table(typed.read_parquet(file) if format == "parquet" else workbook.read(file))
    if format not in ("gap-sg", "npz"):
        file.decode()
        if next(file.lines(), None) is None:
            raise file.error(None, "the file is empty")
        format = format or detect.text_format(file)
    if format == "json":
        with file.refusing("the JSON holds a value that is not read"):
            if isinstance(document := node_link.parse(file), dict):
                return format, node_link.read(file, document), None
            return format, *read_table(typed.read_records(file, document))
    if format is None or format not in _READERS:
        return read_text(file)
    if options.for_tables:
        file.notes.append(f"options for tables do not apply to {format}: {', '.join(options.for_tables)}")
    try:
        return format, _READERS[format](file), None
    except InputError as error:
        # An edge list with a misleading name or first line would be taken for one of these.
        if not options.format and format in ("metis", "gap", "graphalytics", "konect"):
            raise InputError(advice(f"{error} [read as {format}]; if it is an edge list", "format", "snap")) from None
        raise


def _graph(file: InputFile, format: str, arcs: Arcs, table: Dialect | None) -> GraphFile:
    file.data = b""  # Its memory is needed for the graph.
    if file.options.directed:
        arcs.directed, arcs.mirror = True, False
    elif file.options.undirected and arcs.directed is not False:
        arcs.directed, arcs.mirror = False, True
    elif arcs.directed is None:
        file.notes.append(DIRECTION_NOTE)
    file.check_size(None, arcs.n, arcs.tails.size)
    arcs.tails, arcs.heads = _mirrored(arcs)
    graph = Graph.from_arcs(arcs.tails, arcs.heads, arcs.n, labels=arcs.labels)._symmetric_if(bool(np.all(arcs.mirror)))
    ends = zip(arcs.tails[:_SHOWN_ARCS].tolist(), arcs.heads[:_SHOWN_ARCS].tolist(), strict=True)
    first_arcs = [(str(graph.labels[tail]), str(graph.labels[head])) for tail, head in ends]
    return GraphFile(graph, format, arcs.directed is not False, list(map(printable, file.notes)), table, first_arcs)


def _mirrored(arcs: Arcs) -> tuple[Array, Array]:
    """Put the reverse of each undirected edge right after it. A loop is its own reverse."""
    tails, heads = arcs.tails.astype(np.int32, copy=False), arcs.heads.astype(np.int32, copy=False)
    if not np.any(arcs.mirror):
        return tails, heads
    keep = np.ones((tails.size, 2), np.bool_)
    keep[:, 1] = (tails != heads) & arcs.mirror
    pairs = np.stack([tails, heads], axis=1)
    return pairs[keep], pairs[:, ::-1][keep]


def companions(path: Path) -> list[Path]:
    """The other files whose content affects the graph at `path`."""
    if path.is_dir():
        return parts_of(path)
    extensions = graphalytics.COMPANIONS if plain_name(path.name).lower().endswith(".e") else ()
    return [found for extension in extensions if (found := find_sibling(path, extension))]
