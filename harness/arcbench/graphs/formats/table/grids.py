"""Tables whose rows are not arcs: an adjacency matrix, and an edge index of two long rows."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, InputFile, is_number, quote
from arcbench.graphs.formats.options import Offer
from arcbench.graphs.formats.table.column_names import known_columns
from arcbench.graphs.formats.table.header import count_titles, counts_columns, note_titles
from arcbench.graphs.formats.table.sample import Sample, unpadded
from arcbench.graphs.formats.tokens import Row, rows

_TRUTH = {"true": 1.0, "false": 0.0, "": 0.0}
_SEEN = 50  # the rows and columns whose cells count as evidence
_FEW = 4  # An edge list seldom has more columns of numbers than this, so a wider grid is not one.


class Grid(NamedTuple):
    """Where the cells and the labels of a matrix or an edge index stand."""

    layout: str
    top: Row | None  # the labels along the top
    side: bool  # whether there are labels along the side
    first: Row
    width: int  # of a row, with its label


def find_grid(file: InputFile, sample: Sample, wanted: str | None) -> Grid | None:
    """Find the cells and labels of the layout `wanted`, or without one, of a grid that the table seems to be."""
    titles = count_titles(sample.rows)
    table = _without_padding(sample.rows[titles:])
    if not wanted and (len(table[-1].fields) < 3 or any(known_columns(row.fields) for row in table[:3])):
        return None
    grid = None
    if wanted != "edge-index":
        grid = _matrix(file, sample, table, bool(wanted))
    if not grid and wanted != "matrix":
        grid = _edge_index(file, sample, table, bool(wanted))
    if grid:
        note_titles(file, sample.rows[:titles])
    return grid


def _without_padding(table: list[Row]) -> list[Row]:
    """Drop the empty columns at the right, which a separator at the end of each line makes.

    A first row with gaps shows a matrix that leaves its zeros empty, and there such columns count.
    """
    width = max(len(unpadded(row.fields)) for row in table)
    if not all(table[0].fields[1:width]):
        return table
    return [row._replace(fields=row.fields[:width]) for row in table]


def _value(cell: str) -> float | None:
    if is_number(cell):
        return float(cell.replace(",", "."))
    return np.nan if cell in labels.MISSING else _TRUTH.get(cell.lower())


def _cells(body: list[Row], side: bool) -> list[list[float | None]]:
    return [[_value(cell) for cell in row.fields[side : side + _SEEN]] for row in body[:_SEEN]]


def _has_top(file: InputFile, table: list[Row]) -> bool:
    if file.options.header is not None:
        return file.options.header
    first, width = table[0].fields, len(table[-1].fields)
    names = first[1:] if len(first) == width else first
    if len(table) < 2 or len(set(names)) < len(names) or not all(names):
        return False
    corner = len(first) == width - 1 or not first[0]
    named = all(row.fields[0] in names for row in table[1:])
    words = any(_value(cell) is None for cell in names[:_SEEN])
    # Labels that are numbers show by the zeros beneath them, on the diagonal of the remaining rows.
    diagonal = [_value(cell) for at, row in enumerate(table[1:_SEEN]) for cell in row.fields[at : at + 1]]
    hollow = len(diagonal) > 2 and set(diagonal) == {0} and len(table) <= width + 1
    return corner or words or hollow or counts_columns(first) or (named and len(table) == width > _FEW)


def _data_rows(file: InputFile, sample: Sample, first: Row) -> Iterator[Row]:
    return (row for row in rows(file, first.offset, sample.separator, sample.comments) if not row.comment)


def _matrix(file: InputFile, sample: Sample, table: list[Row], wanted: bool) -> Grid | None:
    width = len(table[-1].fields)
    if not wanted and any(len(row.fields) != width for row in table[1:]):
        return None
    top = table[0] if _has_top(file, table) and len(table) > 1 else None
    body = table[bool(top) :]
    # Names that stand both along the top and down the side show a matrix, so a fault in it is reported as such.
    if top and not top.fields[0] and file.options.header is None:
        on_both = {row.fields[0] for row in body if not is_number(row.fields[0])}.intersection(top.fields[1:])
        wanted = wanted or len(on_both) > max(2, min(len(body), width) // 2)
    if not wanted and (len(body[0].fields) != width or any(None in row for row in _cells(body, True))):
        return None
    height = sum(1 for _ in islice(_data_rows(file, sample, body[0]), width + 2))
    if top and file.options.header is None and height == width - 1 and _may_be_cells(top, body):
        top, body, height = None, table, width  # With its first row, the table is square as it stands.
    names = [row.fields[0] for row in body]
    words, distinct = any(_value(name) is None for name in names), len(set(names)) == len(names)
    corner = top is not None and (len(top.fields) < width or not top.fields[0])
    headed = top is not None and set(names) <= set(top.fields[1 - width :]) and distinct
    side = words or corner or (headed and height == width - 1)
    if not side and not top and distinct and height == width - 1 > 2 and _is_hollow(_cells(body, True)):
        if not wanted:
            offer = Offer("if it is a matrix whose first column names the rows", "layout", "matrix")
            file.note("the table is square but for its first column, and was read as arcs", offer)
            return None
        side = True
    grid, cells, n = Grid("matrix", top, side, body[0], width), _cells(body, side), width - side
    values = {value for row in cells for value in row}
    if height != n:
        if wanted or (n >= _FEW and height > 2 and (values <= {0, 1} or (headed and side) or _is_sparse(cells))):
            size = f"{n:,} columns of cells and {f'{height:,}' if height < n else 'more'} rows"
            cause = f"this looks like an adjacency matrix, but it has {size}, and only a square one is a graph"
            raise file.error(body[0].offset, cause, Offer("if it is an edge list", "columns", "1,2"))
        return None
    if wanted or (side and headed and (words or n > _FEW)):
        return grid
    if side and not distinct:
        return None
    hollow = _is_hollow(cells)
    if n > _FEW or (n > 2 and (hollow or values <= {0, 1})) or (side and headed and hollow):
        if n <= 2 * _FEW:
            ends = Offer("for one arc a row", "columns", "2,3" if corner else "1,2")
            file.note("the table is square, and was read as an adjacency matrix", ends)
        return grid
    if n > 2 or headed:
        file.note("the table is square, but was read as arcs", Offer("if it is a matrix", "layout", "matrix"))
    return None


def _may_be_cells(top: Row, body: list[Row]) -> bool:
    """Whether a supposed header is as wide as the rows, and holds numbers that do not name them."""
    if len(top.fields) != len(body[0].fields) or not all(map(is_number, top.fields)):
        return False
    names = {row.fields[0] for row in body}
    return counts_columns(top.fields) or len(names) < len(body) or not names <= set(top.fields[1:])


def _is_hollow(cells: list[list[float | None]]) -> bool:
    """Whether the diagonal is zero, as in the matrix of a graph without self-loops."""
    return all(row[at : at + 1] == [0] for at, row in enumerate(cells))


def _is_sparse(cells: list[list[float | None]]) -> bool:
    return len(cells[0]) > 2 * _FEW and 2 * sum(value == 0 for row in cells for value in row[:2]) > 2 * len(cells)


def _edge_index(file: InputFile, sample: Sample, table: list[Row], wanted: bool) -> Grid | None:
    top = table[0] if len(table) == 3 else None
    body, width = table[-2:], len(table[-1].fields)
    if top and file.options.header is not True:
        numbered = counts_columns([name for name in top.fields if name]) or top.fields[-1] == f"V{width - 1}"
        top = top if file.options.header is None and (numbered or top.fields[-1] == f"V{width}") else None
    if not sample.whole or len(table) != 2 + bool(top) or len(body[0].fields) != width:
        if wanted:
            raise file.error(table[0].offset, "an edge index is two rows of one length: the sources, and the targets")
        return None
    named = bool(known_columns([row.fields[0] for row in body]))
    side = named or (top is not None and (len(top.fields) < width or not top.fields[0]))
    grid, m = Grid("edge-index", top, side, body[0], width), width - side
    if wanted or named:
        return grid
    tails, heads = (row.fields[side : side + 10_000] for row in body)
    integers = [labels.integer_meant(cell) is not None for cell in tails + heads]
    alike = all(integers) or not (any(map(is_number, tails + heads)) or set(tails).isdisjoint(heads))
    if m > _FEW and alike and not tails[-1].endswith("}"):
        ends = Offer("for two arcs", "columns", "1,2")
        file.note(f"the two rows were read as the sources and the targets of {m:,} arcs", ends)
        return grid
    if m > 2 and (alike or m > _FEW):
        file.note(
            "the two rows were read as two arcs",
            Offer("if they are the sources and the targets", "layout", "edge-index"),
        )
    return None


def read_matrix(file: InputFile, sample: Sample, grid: Grid) -> Arcs:
    """Read an adjacency matrix. A cell that is neither zero nor empty is an arc from its row to its column."""
    n, names, targets, count = grid.width - grid.side, [], [], 0
    for row in _data_rows(file, sample, grid.first):
        if len(row.fields) < grid.width or any(row.fields[grid.width :]):
            raise file.error(row.offset, f"{len(row.fields)} fields, but the matrix's last row has {grid.width}")
        cells = row.fields[grid.side : grid.width]
        values = {cell: _value(cell) for cell in dict.fromkeys(cells)}
        for cell, value in values.items():
            if value is None:
                raise file.error(row.offset, f"a matrix's cell must be a number or empty, not {quote(cell)}")
            if math.isnan(value):
                file.note("cells of a missing value, such as NA, were read as empty")
            elif math.isinf(value):
                file.note("cells of infinity were read as arcs")
        filled = {cell for cell, value in values.items() if value and not math.isnan(value)}
        targets.append(np.flatnonzero(np.fromiter(map(filled.__contains__, cells), np.bool_, n)))
        names.append(row.fields[0])
        file.check_size(row.offset, n, count := count + targets[-1].size)
    tails, heads = np.repeat(np.arange(n), [row.size for row in targets]), np.concatenate(targets)
    if not grid.top and not grid.side:
        return Arcs(n, tails, heads, range(n), None)
    top = grid.top.fields[-n:] if grid.top else names
    names = names if grid.side else top
    if len(set(names)) < n:
        raise file.error(grid.first.offset, f"a matrix of {n:,} rows needs as many different labels")
    if set(top) == set(names):
        vertex = {name: at for at, name in enumerate(names)}
        heads = np.array([vertex[name] for name in top])[heads]
    elif not _made_up_by_r(top, names):
        stray = quote(next((name for name in top if name not in names), top[0]))
        cause = f"the matrix has a column {stray} but no such row, so its two sides are not the same vertices"
        raise file.error(grid.top and grid.top.offset, f"{cause}; give both the same labels, or list the arcs")
    return Arcs(n, tails, heads, labels.from_text(names), None)


def _made_up_by_r(top: list[str], side: list[str]) -> bool:
    """Whether R made the top labels: it calls columns V1, V2, ..., puts X before a number, and turns signs to dots."""
    mended = ("".join(sign if sign.isalnum() or sign == "_" else "." for sign in name) for name in side)
    pairs = enumerate(zip(top, mended, strict=True), 1)
    return len(top) == len(side) and all(name in (f"V{at}", f"X{at}", own, f"X{own}") for at, (name, own) in pairs)


def read_edge_index(file: InputFile, sample: Sample, grid: Grid) -> Arcs:
    """Read two rows, of which one holds the source of every arc and the other its target."""
    found, (tails, heads) = labels.Collector(file), (row.fields[grid.side :] for row in sample.rows[-2:])
    if grid.side and known_columns([row.fields[0] for row in sample.rows[-2:]]) == [(1, 0)]:
        tails, heads = heads, tails
    for tail, head in zip(tails, heads, strict=True):
        if tail and head:
            found.arc(grid.first.offset, tail, head)
        elif tail or head:
            raise file.error(grid.first.offset, f"the column of {quote(tail or head)} lacks its other end")
    return found.arcs()
