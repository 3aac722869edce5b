"""Read a table of any layout, heed what its comments say, and tell how it was understood."""

import re
from dataclasses import dataclass

from arcbench.graphs.formats import doubts, edgelist, grids, lists
from arcbench.graphs.formats.options import separator_name
from arcbench.graphs.formats.sample import bare
from arcbench.graphs.formats.shape import Table, decide_shape
from arcbench.graphs.formats.source import Arcs, Source

_SIZES = re.compile(rb"\bNodes: *(\d{1,40})[ \t,;]+Edges: *(\d{1,40})(?![\d,.]\d)", re.IGNORECASE)
_STATED = re.compile(rb"^[#% \t]+(un)?directed\b(?! *[:=] *(?:false|no|0))", re.IGNORECASE | re.MULTILINE)
_MENTIONED = re.compile(rb"^[#%].*\b(undirected|directed *[:=] *(false|no|0))\b", re.IGNORECASE | re.MULTILINE)
_LISTS = {"adjacency": lists.read_adjacency, "sif": lists.read_sif, "lgl": lists.read_lgl}
_GRIDS = {"matrix": grids.read_matrix, "edge-index": grids.read_edge_index}


@dataclass(frozen=True)
class Understanding:
    """How a table was read. A column goes by its heading, or else by its position from 1."""

    layout: str
    separator: str
    header: bool
    columns_used: list[str]
    columns_dropped: list[str]


def read_table(source: Source) -> tuple[Arcs, str, Understanding]:
    """The arcs, which of the three formats the file turned out to have, and its shape."""
    table = decide_shape(source)
    top = table.header if table.header and not table.header.comment else table.first
    # networkx starts with the command line of the program that called it, which says nothing of the graph.
    preamble = source.data[: top.offset].partition(b"\n")[2] if table.sample.by_networkx else source.data[: top.offset]
    directed, sizes = _direction(source, preamble), _SIZES.search(source.data[: top.offset])
    if sizes:
        source.check_size(sizes.start(), int(sizes[1]), int(sizes[2]))

    def check_length(count: int) -> None:
        # Some undirected files count each edge twice in the comment, and some list it twice in the body.
        if sizes and count < int(sizes[2]) and (directed is not False or 2 * count != int(sizes[2])):
            source.check_count(sizes.start(), int(sizes[2]), count, "edges")

    if table.layout == "edges":
        arcs = edgelist.read(source, table, check_length)
    else:
        arcs = _read_other(source, table)
        check_length(arcs.tails.size)
    if isinstance(arcs.labels, tuple):
        doubts.check_labels(source, arcs.labels)
    if arcs.directed is None:
        arcs.directed, arcs.mirror = directed, directed is False
    if sizes and int(sizes[1]) != arcs.n:
        source.note(f"a comment speaks of {int(sizes[1]):,} nodes, but the arcs name {arcs.n:,}")
    if table.separator == "\t" and not preamble.lstrip().startswith(b"#"):
        return arcs, "tsv", _understanding(table)
    return arcs, "csv" if table.separator.strip() else "snap", _understanding(table)


def _read_other(source: Source, table: Table) -> Arcs:
    if table.layout in _LISTS:
        return _LISTS[table.layout](source, table)
    grid = grids.Grid(table.layout, table.header, table.side, table.first, table.width)
    return _GRIDS[table.layout](source, table.sample, grid)


def _direction(source: Source, preamble: bytes) -> bool | None:
    if stated := _STATED.search(preamble):
        return not stated[1]
    if _MENTIONED.search(preamble) and not source.options.undirected:
        source.note("a comment mentions that the graph is undirected, and it was read so")
        return False
    return None


def _understanding(table: Table) -> Understanding:
    headings = table.header.fields if table.header else []
    used: list[int] = []
    dropped = [1] if table.layout == "sif" else []
    if table.layout == "edges":
        used = [*table.columns, *([] if table.type_column is None else [table.type_column])]
        # The attributes that networkx appends are one column, however many fields they make.
        width = len(headings) or min(table.width, len(bare(table.first)) + 1)
        dropped = [at for at in range(width) if at not in used]
    names = (["".join(headings[at : at + 1]) or str(at + 1) for at in part] for part in (used, dropped))
    return Understanding(table.layout, separator_name(table.separator), table.header is not None, *names)
