"""Tables whose rows are not arcs: an adjacency matrix, and an edge index of two long rows."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.header import count_titles, counts_columns, note_titles
from arcbench.graphs.formats.headings import known_columns
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.sample import Sample
from arcbench.graphs.formats.source import Arcs, Source, is_number, quote
from arcbench.graphs.formats.tokens import Row, rows

_TRUTH = {"true": 1.0, "false": 0.0, "": 0.0}
_SEEN = 50  # the rows and columns whose cells count as evidence
_FEW = 4  # An edge list seldom has more columns of numbers than this, so a wider grid is not one.


class Grid(NamedTuple):
    layout: str
    top: Row | None  # the labels along the top
    side: bool  # whether there are labels along the side
    first: Row
    width: int  # of a row, with its label


def find_grid(source: Source, sample: Sample, wanted: str | None) -> Grid | None:
    """With `wanted`, the margins of that layout. Without, a grid if the table is more like one than a list."""
    titles = count_titles(sample.rows)
    table = sample.rows[titles:]
    if not wanted and (len(table[-1].fields) < 3 or any(known_columns(row.fields) for row in table[:3])):
        return None
    grid = None
    if wanted != "edge-index":
        grid = _matrix(source, sample, table, bool(wanted))
    if not grid and wanted != "matrix":
        grid = _edge_index(source, sample, table, bool(wanted))
    if grid:
        note_titles(source, sample.rows[:titles])
    return grid


def _value(cell: str) -> float | None:
    if is_number(cell):
        return float(cell.replace(",", "."))
    return np.nan if cell in labels.MISSING else _TRUTH.get(cell.lower())


def _cells(body: list[Row], side: bool) -> list[list[float | None]]:
    return [[_value(cell) for cell in row.fields[side : side + _SEEN]] for row in body[:_SEEN]]


def _has_top(source: Source, table: list[Row]) -> bool:
    if source.options.header is not None:
        return source.options.header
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


def _data_rows(source: Source, sample: Sample, first: Row) -> Iterator[Row]:
    return (row for row in rows(source, first.offset, sample.separator, sample.comments) if not row.comment)


def _matrix(source: Source, sample: Sample, table: list[Row], wanted: bool) -> Grid | None:
    width = len(table[-1].fields)
    if not wanted and any(len(row.fields) != width for row in table[1:]):
        return None
    top = table[0] if _has_top(source, table) and len(table) > 1 else None
    body = table[bool(top) :]
    if not wanted and (len(body[0].fields) != width or any(None in row for row in _cells(body, True))):
        return None
    height = sum(1 for _ in islice(_data_rows(source, sample, body[0]), width + 2))
    if top and source.options.header is None and counts_columns(top.fields) and height == width - 1:
        top, body, height = None, table, width  # With its first row, the table is square as it stands.
    names = [row.fields[0] for row in body]
    words = any(_value(name) is None for name in names)
    corner = top is not None and (len(top.fields) < width or not top.fields[0])
    headed = top is not None and set(names) <= set(top.fields[1 - width :]) and len(set(names)) == len(names)
    side = words or corner or (headed and height == width - 1)
    grid, cells, n = Grid("matrix", top, side, body[0], width), _cells(body, side), width - side
    values = {value for row in cells for value in row}
    if height != n:
        if wanted or (n >= _FEW and height > 2 and (values <= {0, 1} or (headed and side) or _is_sparse(cells))):
            size = f"{n:,} columns of cells and {f'{height:,}' if height < n else 'more'} rows"
            cause = f"this looks like an adjacency matrix, but it has {size}, and only a square one is a graph"
            raise source.error(body[0].offset, f"{cause}; if it is an edge list, use {setting('columns', '1,2')}")
        return None
    if wanted or (side and headed and (words or n > _FEW)):
        return grid
    if len(set(names)) < len(names) and side:
        return None
    hollow = all(row[at] == 0 for at, row in enumerate(cells))
    if n > _FEW or (n > 2 and (hollow or values <= {0, 1})) or (side and headed and hollow):
        if n <= 2 * _FEW:
            ends = setting("columns", "2,3" if corner else "1,2")
            source.note(f"the table is square, and was read as an adjacency matrix; for one arc a row, use {ends}")
        return grid
    if n > 2 or headed:
        source.note(f"the table is square, but was read as arcs; if it is a matrix, use {setting('layout', 'matrix')}")
    return None


def _is_sparse(cells: list[list[float | None]]) -> bool:
    return len(cells[0]) > 2 * _FEW and 2 * sum(value == 0 for row in cells for value in row[:2]) > 2 * len(cells)


def _edge_index(source: Source, sample: Sample, table: list[Row], wanted: bool) -> Grid | None:
    top = table[0] if len(table) == 3 else None
    body, width = table[-2:], len(table[-1].fields)
    if top and source.options.header is not True:
        numbered = counts_columns([name for name in top.fields if name]) or top.fields[-1] == f"V{width - 1}"
        top = top if source.options.header is None and (numbered or top.fields[-1] == f"V{width}") else None
    if not sample.whole or len(table) != 2 + bool(top) or len(body[0].fields) != width:
        if wanted:
            raise source.error(table[0].offset, "an edge index is two rows of one length: the sources, and the targets")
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
        ends = setting("columns", "1,2")
        source.note(f"the two rows were read as the sources and the targets of {m:,} arcs; for two arcs, use {ends}")
        return grid
    if m > 2 and (alike or m > _FEW):
        source.note(f"if the two rows are the sources and the targets, use {setting('layout', 'edge-index')}")
    return None


def read_matrix(source: Source, sample: Sample, grid: Grid) -> Arcs:
    """A cell that is neither zero nor empty is an arc from its row to its column."""
    n, names, targets, count = grid.width - grid.side, [], [], 0
    for row in _data_rows(source, sample, grid.first):
        if len(row.fields) != grid.width:
            raise source.error(row.offset, f"{len(row.fields)} fields, but the matrix's last row has {grid.width}")
        cells = row.fields[grid.side :]
        values = {cell: _value(cell) for cell in dict.fromkeys(cells)}
        for cell, value in values.items():
            if value is None:
                raise source.error(row.offset, f"a matrix's cell must be a number or empty, not {quote(cell)}")
            if not np.isfinite(value):
                source.note(f"cells of {quote(cell)} were read as {'empty' if np.isnan(value) else 'arcs'}")
        filled = {cell for cell, value in values.items() if value and not np.isnan(value)}
        targets.append(np.flatnonzero(np.fromiter(map(filled.__contains__, cells), np.bool_, n)))
        names.append(row.fields[0])
        source.check_size(row.offset, n, count := count + targets[-1].size)
    tails, heads = np.repeat(np.arange(n), [row.size for row in targets]), np.concatenate(targets)
    if not grid.top and not grid.side:
        return Arcs(n, tails, heads, range(n), None)
    top = grid.top.fields[-n:] if grid.top else names
    names = names if grid.side else top
    if len(set(names)) < n:
        raise source.error(grid.first.offset, f"a matrix of {n:,} rows needs as many different labels")
    if set(top) == set(names):
        vertex = {name: at for at, name in enumerate(names)}
        heads = np.array([vertex[name] for name in top])[heads]
    elif not _made_up_by_r(top, names):
        stray = quote(next((name for name in top if name not in names), top[0]))
        cause = f"the matrix has a column {stray} but no such row, so its two sides are not the same vertices"
        raise source.error(grid.top and grid.top.offset, f"{cause}; give both the same labels, or list the arcs")
    return Arcs(n, tails, heads, labels.from_text(names), None)


def _made_up_by_r(top: list[str], side: list[str]) -> bool:
    """R heads nameless columns V1, V2, ..., puts X before a number, and turns other signs into dots."""
    mended = ("".join(sign if sign.isalnum() or sign == "_" else "." for sign in name) for name in side)
    pairs = enumerate(zip(top, mended, strict=True), 1)
    return len(top) == len(side) and all(name in (f"V{at}", f"X{at}", own, f"X{own}") for at, (name, own) in pairs)


def read_edge_index(source: Source, sample: Sample, grid: Grid) -> Arcs:
    found, (tails, heads) = labels.Collector(source), (row.fields[grid.side :] for row in sample.rows[-2:])
    if grid.side and known_columns([row.fields[0] for row in sample.rows[-2:]]) == [(1, 0)]:
        tails, heads = heads, tails
    for tail, head in zip(tails, heads, strict=True):
        if tail and head:
            found.arc(grid.first.offset, tail, head)
        elif tail or head:
            raise source.error(grid.first.offset, f"the column of {quote(tail or head)} lacks its other end")
    return found.arcs()
