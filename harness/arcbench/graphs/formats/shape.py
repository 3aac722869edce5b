"""Decide a table's shape: its layout, its header and its columns.

An option decides where there is one, and otherwise the evidence does. If it points one way, the table is
read. If it leaves a second reading, a note names that and its option. If it is against every reading that
is on offer, or against the usual one, the table is refused.
"""

import re
from dataclasses import dataclass

from arcbench.graphs.formats import grids
from arcbench.graphs.formats.columns import describe, find_columns
from arcbench.graphs.formats.header import TOP, find_header
from arcbench.graphs.formats.headings import heading_key, known_columns
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.sample import Sample, bare, take_sample
from arcbench.graphs.formats.source import Source, is_natural, is_number
from arcbench.graphs.formats.tokens import Row

_BY_EXTENSION = {"adjlist": "adjacency", "sif": "sif", "lgl": "lgl"}
_LGL_VERTEX = re.compile(rb"# +(\S+)\s*")


@dataclass(frozen=True)
class Table:
    layout: str
    sample: Sample
    header: Row | None
    first: Row  # the first row of data
    start: int  # where to read from, which may be at comments above `first`
    width: int = 0
    columns: tuple[int, int] = (0, 1)
    type_column: int | None = None  # Gephi's, which says Directed or Undirected
    side: bool = False  # whether each row starts with its own name

    @property
    def separator(self) -> str:
        return self.sample.separator


def decide_shape(source: Source) -> Table:
    sample, options = take_sample(source), source.options
    if not sample.rows:
        raise source.error(None, "the file holds no arcs")
    layout = options.layout or ("edges" if options.columns else _list_layout(source, sample))
    if layout in (None, "matrix", "edge-index") and (grid := grids.find_grid(source, sample, layout)):
        return Table(grid.layout, sample, grid.top, grid.first, grid.first.offset, grid.width, side=grid.side)
    if layout in (None, "edges"):
        return _edge_list(source, sample)
    first = sample.rows[0]
    if options.header and len(sample.rows) > 1:
        return Table(layout, sample, first, sample.rows[1], first.end)
    return Table(layout, sample, None, first, sample.start)


def _edge_list(source: Source, sample: Sample) -> Table:
    header, body = find_header(source, sample)
    width = len(body[0].fields)
    side = header is not None and width == len(header.fields) + 1 and _has_row_names(source, header, body)
    if header and side:
        header = header._replace(fields=["", *header.fields])
        source.note("the first column has no heading, and was taken for row names")
    elif header and sample.separator:
        width = len(header.fields)
    if header and not source.options.columns and not known_columns(header.fields):
        _refuse_cytoscape_table(source, header)
    columns = find_columns(source, sample, header, body)
    positions = source.options.columns and all(map(is_natural, source.options.columns))
    if side and positions and header and max(columns) + 1 < width:  # Positions count the headings.
        columns = columns[0] + 1, columns[1] + 1
    start = header.end if header and not header.comment else body[0].offset
    return Table("edges", sample, header, body[0], start, width, columns, _type_column(header, body), side)


def _has_row_names(source: Source, header: Row, body: list[Row]) -> bool:
    """R's write.table starts each row with its name, and gives that column no heading. pandas gives it an empty one."""
    names = [row.fields[0] for row in body]
    if len(set(names)) < len(names) or not all(map(is_natural, names)):
        return False
    counted = all(name == str(number) for number, name in enumerate(names, 1))
    indented = source.data[header.offset : header.end].startswith((b" ", b"\t"))
    return counted or indented or all(0 in row.quoted for row in body)


def _type_column(header: Row | None, body: list[Row]) -> int | None:
    for at, name in enumerate(header.fields if header else ()):
        values = {value.casefold() for row in body for value in row.fields[at : at + 1]}
        if heading_key(name) == "type" and values & {"directed", "undirected", "mutual"}:
            return at
    return None


def _refuse_cytoscape_table(source: Source, header: Row) -> None:
    if "shared name" in header.fields:
        cause = "this is one of Cytoscape's tables, which has no columns for an arc's ends"
        raise source.error(header.offset, f"{cause}; export the network as SIF or GraphML")


def _list_layout(source: Source, sample: Sample) -> str | None:
    """The layout, if a row is a vertex with any number of targets."""
    if source.extension in _BY_EXTENSION:
        return _BY_EXTENSION[source.extension]
    table = [bare(row) for row in (*sample.rows, *sample.probes)]
    if sample.by_networkx or all(row[0].endswith(":") for row in table):
        return "adjacency"
    if _is_lgl(source, sample):
        return "lgl"
    widths = {len(row) for row in table}
    if len(widths) < 2 or any(known_columns(row) for row in table[:TOP]) or any("" in row for row in table):
        return None
    if _is_sif(table):
        layout, meaning = "sif", "SIF: a source, a relation and targets"
    elif len({len(row) for row in table[1:]}) > 1 and max(widths) > 2 and _is_adjacency(table, sample.whole):
        layout, meaning = "adjacency", "an adjacency list: a vertex and its targets"
    else:
        return None
    ends = "1,3" if layout == "sif" else "1,2"
    source.note(f"rows differ in length, and were read as {meaning}; for one arc a row, use {setting('columns', ends)}")
    return layout


def _is_lgl(source: Source, sample: Sample) -> bool:
    vertices = [_LGL_VERTEX.fullmatch(source.data, row.offset, row.end) for row in sample.remarks]
    if not vertices or not all(vertices) or sample.remarks[0].offset > sample.rows[0].offset:
        return False
    if all(len(row.fields) == 1 for row in sample.rows):
        return True
    weighted = all(len(row.fields) == 2 and is_number(row.fields[1]) for row in sample.rows)
    named = {vertex[1].decode() for vertex in vertices if vertex}
    return weighted and not named.isdisjoint(row.fields[0] for row in sample.rows)


def _is_sif(table: list[list[str]]) -> bool:
    """The second field is one of a few words, none of which is a vertex, and the sources are targets too."""
    if any(len(row) == 2 for row in table):
        return False
    relations = describe(1, table, 0)
    sources, targets = {row[0] for row in table}, {field for row in table for field in row[2:]}
    few = relations.kind == "text" and 3 * len(relations.values) <= 2 * relations.cells
    # The words of labels that hold blanks come again too, but in any place.
    return few and relations.values.isdisjoint(sources | targets) and not sources.isdisjoint(targets)


def _is_adjacency(table: list[list[str]], whole: bool) -> bool:
    """No vertex has two rows, and the targets have rows too, as far as can be seen."""
    sources, targets = {row[0] for row in table}, {field for row in table for field in row[1:]}
    if len(sources) < len(table):
        return False
    if whole:
        return targets <= sources
    return len({len(row) for row in table}) > 3 and all(map(is_natural, sources | targets))
