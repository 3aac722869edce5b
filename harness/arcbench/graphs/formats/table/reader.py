"""Read a table of any layout, with the direction and the sizes that its comments state."""

import re
from dataclasses import dataclass

from arcbench.graphs.formats.input_file import Arcs, InputFile, RefusalError
from arcbench.graphs.formats.options import Offer, separator_name
from arcbench.graphs.formats.table import edgelist, grids, lists, warnings
from arcbench.graphs.formats.table.columns import Choice, refuse_mostly_repeats
from arcbench.graphs.formats.table.layout import Table, find_layout

_SIZES = re.compile(rb"\bNodes: *(\d{1,40})[ \t,;]+Edges: *(\d{1,40})(?![\d,.]\d)", re.IGNORECASE)
_STATED = re.compile(rb"^[#% \t]+(un)?directed\b(?! *[:=] *(?:false|no|0))", re.IGNORECASE | re.MULTILINE)
_MENTIONED = re.compile(rb"^[#%].*\b(undirected|directed *[:=] *(false|no|0))\b", re.IGNORECASE | re.MULTILINE)
_LEADING_SIGN = re.compile(r"//|--|[<!*;~@$&=>]")  # which other programs start a comment or metadata with
_LISTS = {"adjacency": lists.read_adjacency, "sif": lists.read_sif, "lgl": lists.read_lgl}
_GRIDS = {"matrix": grids.read_matrix, "edge-index": grids.read_edge_index}


@dataclass(frozen=True)
class Dialect:
    """How a table was read. A column goes by its heading, or else by its position from 1."""

    layout: str
    separator: str | None  # None for a format that has cells of its own
    header: bool
    columns_used: list[str]
    columns_dropped: list[str]


def read_table(file: InputFile) -> tuple[Arcs, str, Dialect]:
    """Read a table. Return its arcs, its format (snap, csv or tsv) and its dialect."""
    try:
        return _read(file)
    except RefusalError as error:
        _, line = next(file.lines(), (0, ""))
        if sign := _LEADING_SIGN.match(line):
            error.offers.insert(
                0, Offer(f"if the lines that start with {sign[0]} are metadata or comments", "comment", sign[0])
            )
        raise


def _read(file: InputFile) -> tuple[Arcs, str, Dialect]:
    table = find_layout(file)
    top = table.header if table.header and not table.header.comment else table.first
    # networkx starts with the command line of the program that called it, which says nothing of the graph.
    preamble = file.data[: top.offset].partition(b"\n")[2] if table.sample.by_networkx else file.data[: top.offset]
    directed, sizes = _direction(file, preamble), _SIZES.search(file.data[: top.offset])
    if sizes:
        file.check_size(sizes.start(), int(sizes[1]), int(sizes[2]))

    def check_length(count: int) -> None:
        # Some undirected files count each edge twice in the comment, and some list it twice in the body.
        if (
            sizes
            and not file.partial
            and count < int(sizes[2])
            and (directed is not False or 2 * count != int(sizes[2]))
        ):
            file.check_count(sizes.start(), int(sizes[2]), count, "edges")

    if table.layout == "edges":
        arcs = edgelist.read(file, table, check_length)
        refuse_mostly_repeats(file, Choice(table.columns, table.other_columns), arcs)
    else:
        arcs = _read_other(file, table)
        check_length(arcs.tails.size)
    if isinstance(arcs.labels, tuple):
        warnings.check_labels(file, arcs.labels)
    if arcs.directed is None:
        arcs.directed, arcs.mirror = directed, directed is False
    if sizes and int(sizes[1]) != arcs.n:
        file.note(f"a comment speaks of {int(sizes[1]):,} nodes, but the arcs name {arcs.n:,}")
    if table.separator == "\t" and not preamble.lstrip().startswith(b"#"):
        return arcs, "tsv", _dialect(table)
    return arcs, "csv" if table.separator.strip() else "snap", _dialect(table)


def _read_other(file: InputFile, table: Table) -> Arcs:
    if table.layout in _LISTS:
        return _LISTS[table.layout](file, table)
    grid = grids.Grid(table.layout, table.header, table.side, table.first, table.width)
    return _GRIDS[table.layout](file, table.sample, grid)


def _direction(file: InputFile, preamble: bytes) -> bool | None:
    if stated := _STATED.search(preamble):
        return not stated[1]
    if _MENTIONED.search(preamble) and not file.options.undirected:
        file.note("a comment mentions that the graph is undirected, and it was read so")
        return False
    return None


def _dialect(table: Table) -> Dialect:
    headings = table.header.fields if table.header else []
    used: list[int] = []
    dropped = [1] if table.layout == "sif" else []
    if table.layout == "edges":
        used = [*table.columns, *([] if table.type_column is None else [table.type_column])]
        # The attributes that networkx appends are one column, however many fields they make.
        width = len(headings) or min(table.width, len(table.first_bare) + 1)
        dropped = [at for at in range(width) if at not in used]
    names = (["".join(headings[at : at + 1]) or str(at + 1) for at in part] for part in (used, dropped))
    return Dialect(table.layout, separator_name(table.separator), table.header is not None, *names)
