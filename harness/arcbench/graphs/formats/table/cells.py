"""The table that every kind of file becomes."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import pyarrow as pa

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import InputFile, is_number, quote
from arcbench.graphs.formats.options import BLANKS, advice

FAULT = "\0"  # starts a cell that has no usable value; the cause follows
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")
MISSING = frozenset(("NA", "NaN", "nan", "<NA>", "N/A", "n/a", "NULL", "null", "None", "\\N", *SPREADSHEET_ERRORS))
BLANKS_IN_LABELS = "if labels hold blanks, save the file with tabs or commas between them, or quote them"
AS_ADJACENCY = advice("if a row is a vertex and its targets", "layout", "adjacency")
_TOP_ROWS = 200


class Row(NamedTuple):
    number: int  # of its line, or of its row in a typed file, from 1
    cells: list[str]  # "" where there is no value

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def extent(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return max(at for at, cell in enumerate(self.cells) if cell) + 1

    def cell(self, at: int) -> str:
        return self.cells[at] if at < len(self.cells) else ""


class Table:
    """Cells, which can be had row by row for evidence and messages, or as Arrow columns for speed."""

    separator: str | None = None  # None for a typed file, whose cells are what they seem: "2.0" is text there
    has_headings = False  # whether the format makes the first row a header
    sheet: str | None = None

    def __init__(self, file: InputFile, rows: Iterable[Row] = ()) -> None:
        self.file, self._rows = file, [row for row in rows if any(row.cells)]
        self.comments: list[Row] = []  # those near the top, each as one cell without its sign

    def rows(self) -> Iterator[Row]:
        """The rows that are neither blank nor comments."""
        return iter(self._rows)

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.rows(), _TOP_ROWS))

    def rows_from(self, first: Row) -> Iterator[Row]:
        return (row for row in self.rows() if row.number >= first.number)

    def has_row_names(self, header: Row, first: Row) -> bool:
        """Whether the rows start with names, above which the header has no cell."""
        return False

    def columns(self, first: Row, width: int) -> list[Any]:
        """The columns from this row on. A row of another width is refused if labels may have been split or lost."""
        cells: list[list[str]] = [[] for _ in range(min(width, max(2, *(row.extent for row in self.top))))]
        fits = self._width_rule(first, width)
        for row in self.rows_from(first):
            if len(row.cells) != width and not self.file.options.columns and not fits(row):
                raise self._wrong_width(row, first, width)
            for at, column in enumerate(cells):
                column.append(row.cell(at))
            self.file.check_expansion(len(cells[0]) * len(cells) * 8, "remove the columns that are not needed")
        return [pa.chunked_array([column], pa.large_string()) for column in cells]

    def _width_rule(self, first: Row, width: int) -> Callable[[Row], bool]:
        """A test of whether a row of another width than the first still has its labels in their places."""

        def only_weights(row: Row) -> bool:
            return all(is_number(cell) and "." in cell for cell in row.cells[2:])

        if self.separator == BLANKS:  # No cell is empty, so only a weight may come and go.
            weighted = only_weights(first)
            return lambda row: len(row.cells) == 1 or (weighted and only_weights(row))
        # Below a header, programs may leave out the empty cells at the end of a row.
        headed, pair = first.number != self.top[0].number, len(first.filled) == 2
        return lambda row: (
            not any(row.cells[width:])
            and (headed or len(row.cells) > width or len(row.filled) < 2 or (pair and len(row.cells) == 2))
        )

    def _wrong_width(self, row: Row, first: Row, width: int) -> InputError:
        remedy = BLANKS_IN_LABELS if self.separator == BLANKS else "if labels hold the separator, quote them"
        ways_out = [remedy, AS_ADJACENCY, advice("if it is a source, a relation and targets", "layout", "sif")]
        if row in self.top[:10] and row != first:
            ways_out.append(advice("if the lines above are a title", "skip", row.number - 1))
        ways_out.append(advice("to read only the first two fields", "columns", "1,2"))
        return self.error(row, f"{len(row.cells)} fields, but the table starts with {width}", *ways_out)

    def error(self, row: Row | None, cause: str, *ways_out: str) -> InputError:
        """The refusal to raise for a fault in a row, or in the table as a whole."""
        place = "" if row is None else f", {'line' if self.separator else 'row'} {row.number}"
        return InputError("; ".join([f"{self.file.name}{place}: {cause}", *ways_out]))

    def shown(self, row: Row) -> str:
        return quote((self.separator or ", ").join(row.cells))


def spell(value: Any) -> str:
    """The label that a typed value stands for."""
    if isinstance(value, float):
        if abs(value) > 2**53:
            return f"{FAULT}the number {value} was rounded when it was saved; save such ids as text or as integers"
        return "" if value != value else str(int(value) if value.is_integer() else value)
    if isinstance(value, list | dict):
        return f"{FAULT}a cell holds several values; {advice('if they are targets', 'layout', 'adjacency')}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)
