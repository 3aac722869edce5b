"""Tell what a table's rows are, and read it, with the direction and the sizes that its comments state."""

import re
from dataclasses import dataclass

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import Arcs, InputFile
from arcbench.graphs.formats.options import BLANKS, advice, separator_name
from arcbench.graphs.formats.table import edges, grids, lists
from arcbench.graphs.formats.table.cells import BLANKS_IN_LABELS, Table
from arcbench.graphs.formats.table.dialect import open_text
from arcbench.graphs.formats.table.headings import known_columns

_SIZES = re.compile(r"\bNodes: *(\d{1,40})[ \t,;]+Edges: *(\d{1,40})(?![\d,.]\d)", re.IGNORECASE)
# As in "Undirected graph: name", "Directed graph (remark)", "undirected" and "directed: false".
_DIRECTION = re.compile(
    r"(un)?directed(?: (?:graph|network)(?: ?[:(].*)?|\s*[:=]\s*(?:true|yes|1|(false|no|0)))?[\s.,;]*", re.IGNORECASE
)
_OTHER_SIGNS = re.compile(rb"//|--|[<!*;~@$&=>]")  # which other programs start a comment with
_BY_EXTENSION = {"adjlist": "adjacency", "sif": "sif", "lgl": "lgl"}
_LISTS = {"adjacency": lists.adjacency, "sif": lists.sif, "lgl": lists.lgl}
_GRIDS = {"matrix": grids.read_matrix, "edge-index": grids.read_edge_index}


@dataclass(frozen=True)
class Dialect:
    """How a table was read. A column goes by its heading, or else by its position from 1."""

    layout: str
    separator: str | None  # None for a format that has cells of its own
    sheet: str | None
    header: bool
    columns_used: list[str]
    columns_dropped: list[str]


def read_text(file: InputFile) -> tuple[str, Arcs, Dialect]:
    """Read text as a table. Return its format, its arcs and its dialect."""
    try:
        arcs, dialect = read_table(table := open_text(file))
    except InputError as error:
        if not file.options.comment and (sign := _OTHER_SIGNS.match(file.data)):
            raise InputError(advice(f"{error}; if line 1 is a comment", "comment", sign[0].decode())) from None
        raise
    above = [row for row in table.comments if table.top and row.number < table.top[0].number]
    for row in above:
        if arcs.directed is None and (stated := _DIRECTION.fullmatch(row.cells[0].strip())):
            arcs.directed = bool(stated[1]) == bool(stated[2])
            arcs.mirror = not arcs.directed
    for row in above:
        if sizes := _SIZES.search(row.cells[0]):
            n, m, found = int(sizes[1]), int(sizes[2]), arcs.tails.size
            if found < m and (arcs.directed is not False or 2 * found != m):  # Some count each edge twice.
                raise table.error(
                    row, f"the file ends after {found:,} of the {m:,} edges promised here; is it truncated?"
                )
            if n != arcs.n:
                file.notes.append(f"a comment speaks of {n:,} nodes, but the arcs name {arcs.n:,}")
    by_separator = {BLANKS: "snap", "\t": "snap" if above else "tsv"}
    return file.options.format or by_separator.get(table.separator, "csv"), arcs, dialect


def read_table(table: Table) -> tuple[Arcs, Dialect]:
    """Read a table of any layout."""
    options = table.file.options
    layout = options.layout or ("edges" if options.columns else _BY_EXTENSION.get(table.file.extension))
    if not table.top and layout != "lgl":
        raise table.error(None, "the file holds no arcs")
    layout, names, used = layout or _layout(table), list[str](), list[int]()
    if layout == "edges":
        arcs, header, used, width = edges.read(table)
        names, headed = [(header and header.cell(at)) or str(at + 1) for at in range(width)], header is not None
    elif layout in _GRIDS:
        arcs, headed = _GRIDS[layout](table)
    else:
        arcs, headed = lists.arcs_of(table, _LISTS[layout](table)), table.has_headings or bool(options.header)
        if layout == "lgl":
            arcs.directed, arcs.mirror = False, True
        elif not options.layout and _is_by_networkx(table) and not lists.is_closed(table):
            cause = "networkx gives each vertex one row, so the file is truncated or its labels were split"
            raise table.error(None, cause, BLANKS_IN_LABELS, advice("to read it as it is", "layout", layout))
    separator = table.separator and separator_name(table.separator)
    dropped = [name for at, name in enumerate(names) if at not in used]
    return arcs, Dialect(layout, separator, table.sheet, headed, [names[at] for at in used], dropped)


def _is_by_networkx(table: Table) -> bool:
    """Whether the comments are those that networkx writes above an adjacency list."""
    return any(row.number == 2 and row.cells[0].startswith("GMT ") for row in table.comments)


def _layout(table: Table) -> str:
    top = table.top
    if _is_by_networkx(table) or all(row.cells[0].endswith(":") for row in top):
        return "adjacency"
    if any(known_columns(row.cells) for row in top[:10]):
        return "edges"
    words = [row.cells[0].split() for row in table.comments]
    if words and all(len(row) == 1 for row in [*words, *(row.cells for row in top)]):
        return "lgl"
    if grids.is_edge_index(table):
        return "edge-index"
    if grids.is_matrix(table):
        return "matrix"
    widths = {len(row.filled) for row in top}
    # Rows of two and of three fields may be arcs, some with a weight.
    return (
        "adjacency" if len(widths) > 1 and max(widths) > 2 and widths != {2, 3} and lists.is_closed(table) else "edges"
    )
