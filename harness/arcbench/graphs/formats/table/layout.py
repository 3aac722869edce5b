"""Decide a table's layout, its header and its columns.

An option decides where there is one, and otherwise the evidence does. If it points one way, the table is
read. If it leaves a second reading, a note names that and its option. If it is against every reading that
is on offer, or against the usual one, the table is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from arcbench.graphs.formats.input_file import InputFile, is_natural, is_number
from arcbench.graphs.formats.options import Offer
from arcbench.graphs.formats.table import grids
from arcbench.graphs.formats.table.column_names import MOST_HEADINGS, heading_key, known_columns
from arcbench.graphs.formats.table.columns import describe, find_columns
from arcbench.graphs.formats.table.header import TOP, find_header
from arcbench.graphs.formats.table.sample import Sample, bare, take_sample, unpadded
from arcbench.graphs.formats.tokens import Row

_BY_EXTENSION = {"adjlist": "adjacency", "sif": "sif", "lgl": "lgl"}
_LGL_VERTEX = re.compile(rb"# +(\S+)\s*")


@dataclass(frozen=True)
class Table:
    """A table's layout, and where its header, its data and its columns are."""

    layout: str
    sample: Sample
    header: Row | None
    first: Row  # the first row of data
    start: int  # where to read from, which may be at comments above `first`
    width: int = 0
    columns: tuple[int, int] = (0, 1)
    type_column: int | None = None  # Gephi's, which says Directed or Undirected
    side: bool = False  # whether each row starts with its own name
    other_columns: Sequence[Offer] = ()  # to ask about if the guessed columns turn out to hold mostly repeats

    @property
    def separator(self) -> str:
        return self.sample.separator

    @cached_property
    def first_bare(self) -> list[str]:
        """The first row's fields, without attributes, a comment or padding."""
        return bare(self.first)

    @cached_property
    def first_filled(self) -> int:
        """The number of the first row's fields, without padding."""
        return len(unpadded(self.first.fields))


def find_layout(file: InputFile) -> Table:
    """Work out a table's layout, header and columns from the options and a sample of its rows."""
    sample, options = take_sample(file), file.options
    if not sample.rows:
        raise file.error(None, "the file holds no arcs")
    layout = options.layout or ("edges" if options.columns else _list_layout(file, sample))
    if layout in (None, "matrix", "edge-index") and (grid := grids.find_grid(file, sample, layout)):
        return Table(grid.layout, sample, grid.top, grid.first, grid.first.offset, grid.width, side=grid.side)
    if layout in (None, "edges"):
        return _edge_list(file, sample)
    first = sample.rows[0]
    if options.header and len(sample.rows) > 1:
        return Table(layout, sample, first, sample.rows[1], first.end)
    return Table(layout, sample, None, first, sample.start)


def _edge_list(file: InputFile, sample: Sample) -> Table:
    header, body = find_header(file, sample)
    width = len(body[0].fields)
    side = header is not None and width == len(header.fields) + 1 and _has_row_names(file, header, body)
    if header and side:
        header = header._replace(fields=["", *header.fields])
        file.note("the first column has no heading, and was taken for row names")
    elif header and sample.separator:
        width = len(header.fields)
    if header and not file.options.columns and not known_columns(header.fields):
        _refuse_cytoscape_table(file, header)
    columns, others = find_columns(file, sample, header, body)
    positions = file.options.columns and all(map(is_natural, file.options.columns))
    if side and positions and header and max(columns) + 1 < width:  # Positions count the headings.
        columns = columns[0] + 1, columns[1] + 1
    start = header.end if header and not header.comment else body[0].offset
    return Table("edges", sample, header, body[0], start, width, columns, _type_column(header, body), side, others)


def _has_row_names(file: InputFile, header: Row, body: list[Row]) -> bool:
    """Whether each row starts with its own name, in a column without a heading, as R's write.table saves it."""
    names = [row.fields[0] for row in body]
    if len(set(names)) < len(names) or not all(map(is_natural, names)):
        return False
    counted = all(name == str(number) for number, name in enumerate(names, 1))
    indented = file.data[header.offset : header.end].startswith((b" ", b"\t"))
    return counted or indented or all(0 in row.quoted for row in body)


def _type_column(header: Row | None, body: list[Row]) -> int | None:
    for at, name in enumerate(header.fields[:MOST_HEADINGS] if header else ()):
        if heading_key(name) == "type" and any(
            row.fields[at].casefold() in ("directed", "undirected", "mutual") for row in body if at < len(row.fields)
        ):
            return at
    return None


def _refuse_cytoscape_table(file: InputFile, header: Row) -> None:
    if "shared name" in header.fields:
        cause = "this is one of Cytoscape's tables, which has no columns for an arc's ends"
        raise file.error(header.offset, f"{cause}; export the network as SIF or GraphML")


def _list_layout(file: InputFile, sample: Sample) -> str | None:
    """The layout, if a row is a vertex with any number of targets."""
    if file.extension in _BY_EXTENSION:
        return _BY_EXTENSION[file.extension]
    table = [bare(row) for row in (*sample.rows, *sample.probes)]
    if sample.by_networkx or all(row[0].endswith(":") for row in table):
        return "adjacency"
    if _is_lgl(file, sample):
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
    file.note(f"rows differ in length, and were read as {meaning}", Offer("for one arc a row", "columns", ends))
    return layout


def _is_lgl(file: InputFile, sample: Sample) -> bool:
    vertices = [_LGL_VERTEX.fullmatch(file.data, row.offset, row.end) for row in sample.comment_rows]
    if not vertices or not all(vertices) or sample.comment_rows[0].offset > sample.rows[0].offset:
        return False
    if all(len(row.fields) == 1 for row in sample.rows):
        return True
    weighted = all(len(row.fields) == 2 and is_number(row.fields[1]) for row in sample.rows)
    named = {vertex[1].decode() for vertex in vertices if vertex}
    return weighted and not named.isdisjoint(row.fields[0] for row in sample.rows)


def _is_sif(table: list[list[str]]) -> bool:
    """Whether the second field is one of a few words, none of which is a vertex, and sources are targets too."""
    if any(len(row) == 2 for row in table):
        return False
    relations = describe(1, table, 0)
    sources, targets = {row[0] for row in table}, {field for row in table for field in row[2:]}
    few = relations.kind == "text" and 3 * len(relations.values) <= 2 * relations.cells
    # The words of labels that hold blanks come again too, but in any place.
    return few and relations.values.isdisjoint(sources | targets) and not sources.isdisjoint(targets)


def _is_adjacency(table: list[list[str]], whole: bool) -> bool:
    """Whether no vertex has two rows and the targets have rows too, as far as the sample shows."""
    sources, targets = {row[0] for row in table}, {field for row in table for field in row[1:]}
    if len(sources) < len(table):
        return False
    if whole:
        return targets <= sources
    return len({len(row) for row in table}) > 3 and all(map(is_natural, sources | targets))
