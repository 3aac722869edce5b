"""Where an edge list starts, and whether it has a header. The first rule that applies decides:

1. An option, or the file's own declaration.
2. Known headings, such as source and target, in one of the first rows or behind a comment's sign.
3. Text above a column of numbers, or an empty corner above a filled column.
4. A first row is data if it holds a number, if one of its labels recurs, or if they are built like those below.
5. Any other first row may be a header or an isolated arc, so the user is asked.

Rows above a header are titles, provided that they do not hold labels of the table.
"""

import re
from collections.abc import Iterable
from typing import Any

import pyarrow.compute as pc

from arcbench.graphs.formats.input_file import Arcs, is_natural, is_number
from arcbench.graphs.formats.options import BLANKS, advice
from arcbench.graphs.formats.table.cells import MISSING, Row, Table
from arcbench.graphs.formats.table.headings import counts_columns, is_time, known_columns, named_columns

_REACH = 30  # The header is one of this many rows.


def find_header(table: Table) -> tuple[Row | None, list[Row]]:
    """The header by rules 1 to 3, if there is one, and the first rows of data."""
    options, top = table.file.options, table.top
    names = None if not options.columns or all(map(is_natural, options.columns)) else options.columns
    if table.has_headings:
        return top[0], top[1:]
    if options.header is False:
        return None, without_titles(table)
    reach = range(min(len(top), _REACH) if options.skip is None else 1)
    hidden = [(row, top) for row in _behind_comment_sign(table)] if names or not options.header else []
    for row, body in [*((top[at], top[at + 1 :]) for at in reach), *hidden]:
        if named_columns(row.cells, names) if names else _is_known(table, row, body):
            return row, body
    if names:
        return top[0], top[1:]  # The choice of columns will say what this row lacks.
    for at in reach:
        row, body = top[at], top[at + 1 :]
        if body and _heads_numbers(row, body) and not any(_holds_labels(above, body) for above in top[: at + 1]):
            fits = len(row.filled) > 1 and (table.separator != BLANKS or 0 <= len(body[0].cells) - len(row.cells) <= 1)
            return row if fits else None, body
    top = without_titles(table)
    corner = len(top) > 1 and not top[0].cells[0] and all(row.cells[0] for row in top[1:]) and len(top[0].filled) > 1
    if options.header or (corner and (counts_columns(top[0].filled) or not any(map(is_number, top[0].cells)))):
        return top[0], top[1:]
    if (
        counts_columns(top[0].cells)
        and top[1:]
        and not any(is_number(cell) for row in top[1:] for cell in row.cells[:2])
    ):
        return top[0], top[1:]
    return None, top


def without_titles(table: Table) -> list[Row]:
    """The first rows, without those at the top that hold just one phrase."""
    top = table.top
    if table.file.options.skip is not None or table.has_headings:
        return top
    start = next((at for at, row in enumerate(top) if len(row.filled) > 1 or " " not in row.filled[0]), 0)
    return top if any(_holds_labels(row, top[start:]) for row in top[:start]) else top[start:]


def _behind_comment_sign(table: Table) -> Iterable[Row]:
    """The comments above the table that have a word for each of its columns, the nearest first."""
    first = table.top[0]
    for number, (text,) in reversed([row for row in table.comments if row.number < first.number][-_REACH:]):
        for separator in (None if table.separator == BLANKS else table.separator, ",", None):
            if len(cells := [cell.strip('" ') for cell in text.split(separator)]) == len(first.cells):
                yield Row(number, cells)
                break


def _is_known(table: Table, row: Row, body: list[Row]) -> bool:
    """Whether a row has known headings that are not labels after all, as in a graph of words or of node1, node2, ..."""
    if not (pairs := known_columns(row.cells)):
        return False
    if table.separator == BLANKS and body and not 0 <= len(body[0].cells) - len(row.cells) <= 1:
        return False  # It is prose, such as "trips from home to work".
    if table.file.options.header:
        return True
    others = [other for other in table.top if other.cells != row.cells]
    shapes = {_shape(other.cell(at)) for other in others for at in pairs[0]}
    above = (other for other in others if other.number < row.number)
    return shapes.isdisjoint(_shape(row.cells[at]) for at in pairs[0]) and not any(
        _holds_labels(it, body) for it in above
    )


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label)


def _heads_numbers(row: Row, body: list[Row]) -> bool:
    """Whether a row has words above columns of numbers or times, and more of them than it has numbers."""
    words = 0
    for at, heading in enumerate(row.cells[:100]):
        below = {other.cell(at) for other in body} - MISSING - {"", heading}
        if heading and heading not in MISSING and below and not (is_number(heading) or is_time(heading)):
            words += all(is_number(cell) or is_time(cell) for cell in below)
    return words > sum(map(is_number, row.cells))


def _holds_labels(row: Row, body: list[Row]) -> bool:
    """Whether one of a row's first two cells recurs in those of other rows."""
    below = {cell for other in body if other.cells != row.cells for cell in other.filled[:2]}
    return any(cell in below for cell in row.filled[:2] if not (is_number(cell) and len(row.filled) > 1)) or (
        len(row.filled) > 1 and all(map(is_number, row.filled[:2]))
    )


def check_words(table: Table, body: list[Row], columns: list[Any], ends: tuple[int, int]) -> None:
    """Apply rules 4 and 5 to the first row of a table without a header."""
    first, labels = body[0], [body[0].cell(at) for at in ends]
    shapes = {_shape(row.cell(at)) for row in body[1:] for at in ends}
    built_alike = not known_columns(first.cells) and all(_shape(it) != it and _shape(it) in shapes for it in labels)
    if len(body) == 1 or built_alike or not all(labels) or any(is_number(it) or is_time(it) for it in first.cells):
        return
    if any(row.cell(at) in labels for row in body if row.cells != first.cells for at in ends):
        return
    tails, heads = ([pc.equal(pc.utf8_trim_whitespace(columns[at]), it) for it in labels] for at in ends)
    recurs = pc.or_(pc.xor(tails[0], heads[1]), pc.or_(tails[1], heads[0]))  # A repeat of the whole row is no evidence.
    if not pc.any(recurs).as_py():
        _ask(table, first, "may be a header or an arc, since its labels do not recur")


def check_numbers(table: Table, body: list[Row], arcs: Arcs) -> None:
    """Ask about a first row of integers that may be the graph's sizes, or pandas' headings for nameless columns."""
    first = body[0]
    if len(body) < 2 or isinstance(arcs.labels, tuple) or not all(map(is_natural, first.cells)):
        return
    n, m, tails, heads = int(first.cells[0]), int(first.cells[-1]), arcs.tails[1:], arcs.heads[1:]
    if m == tails.size > 0 and 0 <= n - arcs.labels[max(tails.max(), heads.max())] <= 1:
        _ask(table, first, "may give the numbers of vertices and arcs, or be an arc")
    if counts_columns(first.cells) and tails.size:
        odd_weight = len(first.cells) > 2 and all("." in row.cells[-1] for row in body[1:])
        isolated = min(tails.min(), heads.min()) > max(arcs.tails[0], arcs.heads[0])
        if odd_weight or (isolated and table.separator != BLANKS):
            _ask(table, first, "may be an arc, or the header that pandas gives to columns without names")


def _ask(table: Table, row: Row, doubt: str) -> None:
    ways_out = advice("if it is an arc", "header", False), advice("if it is not", "header", True)
    raise table.error(row, f"{table.shown(row)} {doubt}", *ways_out)
