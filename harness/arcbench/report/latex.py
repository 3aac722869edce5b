"""Write a table as LaTeX that fits the text width of the `article` class.

Three things make it fit: the first key columns become headings between the rows, long cells wrap, and a table that is
still too wide is split into parts that each repeat the key columns.
"""

import textwrap
from collections.abc import Sequence
from itertools import groupby

from arcbench.report import escaping
from arcbench.report.document import Cell, Column, Table
from arcbench.report.wording import one_line

_TEXT_WIDTH, _COLUMN_GAP = 340, 8  # points; `article` has 345
_LINES_ON_A_PAGE = 45
_KEY_LETTERS, _CELL_LETTERS, _HEADING_LETTERS = 20, 34, 64

Lines = list[str]  # of one cell


def table_source(table: Table, cells: Sequence[Sequence[Cell]]) -> str:
    """Return the content of the table's .tex file. `cells` is `table.cells()`."""
    columns, rows = table.columns, [[one_line(cell.text) for cell in row] for row in cells]
    headings = [""] * len(rows)
    titles, body, widths = _lay_out(columns, rows)
    while columns[0].key and columns[1:] and _is_crowded(columns, body, widths):
        headings = [", ".join(filter(None, (heading, row[0]))) for heading, row in zip(headings, rows, strict=True)]
        columns, rows = columns[1:], [row[1:] for row in rows]
        titles, body, widths = _lay_out(columns, rows)
    parts = [
        _tabular(
            [columns[at] for at in part],
            [titles[at] for at in part],
            [[row[at] for at in part] for row in body],
            headings,
        )
        for part in _split(columns, widths)
    ]
    return (
        f"% Needs \\usepackage{{booktabs,longtable}}.\n% {escaping.latex(table.caption)}\n"
        "\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}\n"
        + "\\par\\medskip\n".join(parts)
        + "\\par\\endgroup\n"
    )


def _lay_out(columns: Sequence[Column], rows: list[list[str]]) -> tuple[list[Lines], list[list[Lines]], list[float]]:
    """Wrap the titles and the cells, and return them with the width of each column."""
    letters = [_KEY_LETTERS if column.key else _CELL_LETTERS for column in columns]
    body = [[_wrap(cell, most) for cell, most in zip(row, letters, strict=True)] for row in rows]
    titles, widths = [], []
    for index, column in enumerate(columns):
        lines = [line for row in body for line in row[index]]
        titles.append(textwrap.wrap(column.title, max([8, *map(len, lines)]), break_long_words=False))
        widths.append(max(map(_width, {"", *lines, *titles[-1]})) + _COLUMN_GAP)
    return titles, body, widths


def _is_crowded(columns: Sequence[Column], body: list[list[Lines]], widths: Sequence[float]) -> bool:
    """Whether the first column had to wrap, or the key columns leave no room for some other one."""
    widest = max(sum(widths[at] for at in part) for part in _split(columns, widths))
    return widest > _TEXT_WIDTH + _COLUMN_GAP or any(len(row[0]) > 1 for row in body)


def _wrap(text: str, letters: int) -> Lines:
    return [text] if len(text) <= letters else textwrap.wrap(text, letters)


def _width(text: str) -> float:
    """Estimate the points that a text takes in 8-point Computer Modern, erring on the wide side."""
    return sum(3 if each in " .,-[]()il" else 7 if each.isupper() or each in "mw%×≤∞<>&" else 4.5 for each in text)


def _split(columns: Sequence[Column], widths: Sequence[float]) -> list[list[int]]:
    """Divide the indices of the columns into parts that fit the page, each with all key columns."""
    keys = [at for at, column in enumerate(columns) if column.key]
    parts = [list(keys)]
    for at in (at for at in range(len(columns)) if at not in keys):
        if parts[-1] != keys and sum(widths[each] for each in [*parts[-1], at]) > _TEXT_WIDTH + _COLUMN_GAP:
            parts.append(list(keys))
        parts[-1].append(at)
    return [sorted(part) for part in parts]


def _tabular(columns: Sequence[Column], titles: list[Lines], body: list[list[Lines]], headings: list[str]) -> str:
    """Write one part of a table, as a `longtable` if it needs more than a page."""
    sides = ["r" if column.numeric else "l" for column in columns]
    lines, height = [], 0
    for heading, group in groupby(zip(headings, body, strict=True), key=lambda pair: pair[0]):
        if heading:
            name = _stack(_wrap(heading, _HEADING_LETTERS), "l", "t")
            lines.append(rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\itshape {name}}} \\*")
            height += 1
        for _, row in group:
            lines.append(_row(row, sides, "t"))
            height += max(map(len, row))
    long = height > _LINES_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    begin = rf"\begin{{{environment}}}{{@{{}}{''.join(sides)}@{{}}}}"
    head = [begin if long else rf"\noindent{begin}", r"\toprule", _row(titles, sides, "b"), r"\midrule"]
    if long:
        head.append(r"\endhead")
    return "\n".join([*head, *lines, r"\bottomrule", rf"\end{{{environment}}}", ""])


def _row(cells: list[Lines], sides: list[str], anchor: str) -> str:
    return " & ".join(_stack(cell, side, anchor) for cell, side in zip(cells, sides, strict=True)) + r" \\"


def _stack(lines: Lines, side: str, anchor: str) -> str:
    """Write the lines of a cell one below the other. `anchor` says which of them is level with the row."""
    text = r"\\".join(map(escaping.latex, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text
