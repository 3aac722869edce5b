"""Tables whose rows are not arcs: an adjacency matrix, and an edge index of two long rows."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, is_number, quote
from arcbench.graphs.formats.options import advice
from arcbench.graphs.formats.table.cells import FAULT, Row, Table
from arcbench.graphs.formats.table.header import without_titles
from arcbench.graphs.formats.table.headings import counts_columns, known_columns
from arcbench.graphs.formats.table.lists import arcs_of

_FEW = 4  # An edge list seldom has more columns of numbers than this.
_SEEN = 50  # the rows and columns whose cells count as evidence
_WORDS = {"true": 1.0, "false": 0.0, "": 0.0, "na": 0.0, "nan": 0.0}


class Matrix(NamedTuple):
    """Where the cells and the labels of a square matrix stand."""

    n: int
    top: list[str] | None  # the labels along the top
    side: bool  # whether there are labels along the side
    margin: int  # empty columns at the left
    body: list[Row]  # its first rows


def _value(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if is_number(cell) else _WORDS.get(cell.lower())


def find_matrix(table: Table) -> Matrix | None:
    """How the table is square, if it is: with labels on both edges, on one or on none."""
    rows = without_titles(table)
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    width = max(row.extent for row in rows) - margin
    height = sum(1 for _ in islice(table.rows_from(rows[0]), width + 2))
    first, header = rows[0].cells[margin : margin + width], table.has_headings or table.file.options.header
    if (
        height == width
        and not header
        and (header is False or (len(first) == width and _value(first[0] or "corner") is not None))
    ):
        return Matrix(width, None, False, margin, rows)
    if height == width > 1:
        return Matrix(width - 1, first[1 - width :], True, margin, rows[1:])
    if height == width + 1 and first[0]:
        return Matrix(width, first, False, margin, rows[1:])
    return Matrix(height, None, True, margin, rows) if height == width - 1 and not header else None


def is_matrix(table: Table) -> bool:
    """Whether the same labels stand along the top and the side, or the table is a square with many zeros."""
    first, *rows = without_titles(table)
    if not rows or len(rows[0].cells) < len(first.filled):
        return False
    side = {row.filled[0] for row in rows}
    on_both = side.intersection(first.filled) if _value(first.cells[0] or "corner") is None else set()
    # pandas' 0, 1, ... may as well number the rows and columns of an edge list.
    if 2 * len(on_both) > len(side) > 1 and len(first.cells) > 2 and not counts_columns(first.filled):
        return all(_value(cell) is not None for cell in rows[0].filled[1:])
    if not (matrix := find_matrix(table)) or matrix.n < 3:
        return False
    start, size = matrix.margin + matrix.side, min(matrix.n, _SEEN)
    cells = np.array([[_value(row.cell(start + at)) for at in range(size)] for row in matrix.body[:size]], float)
    if np.isnan(cells).any():
        return False
    binary, hollow, sparse = np.isin(cells, (0, 1)).all(), not cells.diagonal().any(), (cells == 0).sum() >= size
    # A first row or column of numbers may as well belong to an edge list.
    edges = [*(matrix.top or [])[:1], *(matrix.body[0].filled[:1] if matrix.side else [])]
    plain = not any(map(is_number, edges)) or counts_columns(matrix.top or [])
    if (
        (binary and plain)
        or (hollow and len(on_both) == len(side))
        or (matrix.n > _FEW and sparse and (plain or matrix.n > 2 * _FEW))
    ):
        return True
    if binary or hollow or matrix.n > _FEW:
        ways_out = advice("for a matrix", "layout", "matrix"), advice("for an arc in each row", "layout", "edges")
        raise table.error(None, "the table is square, and may be an adjacency matrix or an edge list", *ways_out)
    return False


def read_matrix(table: Table) -> tuple[Arcs, bool]:
    """The arcs from row to column, one for each cell that is neither zero nor empty, and whether there is a header."""
    if not (matrix := find_matrix(table)) or not matrix.body:
        cause = "as an adjacency matrix this has unequal numbers of rows and columns, and only a square one is a graph"
        raise table.error(None, cause, advice("if it is an edge list", "layout", "edges"))
    n, start, names, targets = matrix.n, matrix.margin + matrix.side, [], []
    for row in table.rows_from(matrix.body[0]):
        if len(row.cells) < start + n or any(row.cells[start + n :]):
            raise table.error(row, f"{len(row.cells)} fields, but the matrix has {start + n}")
        values = {cell: _value(cell) for cell in set(row.cells[start:])}
        for cell in (cell for cell, value in values.items() if value is None):
            cause = cell[1:] if cell[0] == FAULT else f"a matrix's cell must be a number or empty, not {quote(cell)}"
            raise table.error(row, cause)
        targets.append(np.flatnonzero([values[cell] != 0 for cell in row.cells[start:]]).astype(np.int32))
        names.append(row.cells[matrix.margin])
    tails, heads = np.repeat(np.arange(n), [row.size for row in targets]), np.concatenate(targets)
    if not matrix.top and not matrix.side:
        return Arcs(n, tails, heads, range(n), None), False
    top = matrix.top or names
    vertex = {name: at for at, name in enumerate(names if matrix.side else top)}
    if len(vertex) < n or "" in vertex:
        raise table.error(matrix.body[0], f"a matrix of {n:,} rows needs as many different labels")
    if set(top) == vertex.keys():
        heads = np.array([vertex[name] for name in top])[heads]
    elif not _made_up_by_r(top, names):
        stray = quote(next((name for name in top if name not in vertex), top[0]))
        cause = f"the matrix has a column {stray} but no such row, so its two sides are not the same vertices"
        raise table.error(None, cause, "give both the same labels, or list the arcs")
    return Arcs(n, tails, heads, labels.from_text(list(vertex)), None), matrix.top is not None


def _made_up_by_r(top: list[str], side: list[str]) -> bool:
    """Whether R made the top labels: it calls columns V1, V2, ..., puts X before a number, and turns signs to dots."""
    pairs = enumerate(zip(top, (re.sub(r"\W", ".", name) for name in side), strict=False), 1)
    return len(top) == len(side) and all(name in (f"V{at}", f"X{at}", own, f"X{own}") for at, (name, own) in pairs)


def _two_rows(table: Table) -> list[list[str]] | None:
    """The sources and the targets, if the table is two rows of one length, perhaps with pandas' or R's margins."""
    *above, tails, heads = [row.cells for row in without_titles(table)] if len(table.top) > 1 else [[], [], [], []]
    names = [name for row in above for name in row if name]
    headed = table.has_headings or table.file.options.header or counts_columns(names) or names[:2] == ["V1", "V2"]
    if len(above) != bool(headed) or len(tails) != len(heads):
        return None
    if known := known_columns([tails[0], heads[0]]):
        return [[tails, heads][at][1:] for at in known[0]]
    side = bool(above) and len(names) < len(tails)
    return [tails[side:], heads[side:]]


def is_edge_index(table: Table) -> bool:
    """Whether the table is two long rows of labels. Two short ones may also be two arcs."""
    if (
        not (rows := _two_rows(table))
        or len(rows[0]) < 3
        or (table.has_headings and not counts_columns(table.top[0].cells))
    ):
        return False
    tails, heads = rows
    if len({labels.integer_meant(cell) is None for cell in tails[:1000] + heads[:1000]}) > 1:
        return False
    if len(tails) > 2 * _FEW:
        return True
    ways_out = advice("for the former", "layout", "edge-index"), advice("for the latter", "columns", "1,2")
    raise table.error(None, "the two rows may be all the sources and all the targets, or two arcs", *ways_out)


def read_edge_index(table: Table) -> tuple[Arcs, bool]:
    """The arcs from each label in one row to that below it, and whether there is a header."""
    if not (rows := _two_rows(table)) or [*map(bool, rows[0])] != [*map(bool, rows[1])]:
        raise table.error(table.top[0], "an edge index is two rows of one length: the sources, and the targets")
    return arcs_of(table, ((tail, [head]) for tail, head in zip(*rows, strict=True))), len(without_titles(table)) > 2
