"""Text as a table. The csv module gives its rows, and Arrow's CSV reader gives its columns if it is a rectangle."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from arcbench.graphs.formats.input_file import InputFile, is_natural
from arcbench.graphs.formats.options import BLANKS
from arcbench.graphs.formats.table.cells import Row, Table

PADDING = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"  # around a cell
TUPLE = r"\((?:[^(),\n]|\([^()\n]*\))*+,(?:[^()\n]|\([^()\n]*\))*+\)"  # networkx writes one as a label, unquoted
_HEAD = 2**16  # bytes in which comments and headers are looked for
_BLOCK = 2**20


class TextTable(Table):
    """The text from `start` to `end`, whose comments are the lines that start with one of `signs`."""

    separator: str

    def __init__(
        self, file: InputFile, separator: str, signs: tuple[str, ...], start: int = 0, end: int | None = None
    ) -> None:
        super().__init__(file)
        end = len(file.data) if end is None else end
        head = file.data[start : min(end, start + _HEAD)].decode(errors="ignore").split("\n")
        self._head = dict(enumerate(head, file.data.count(b"\n", 0, start) + 1))
        for number, line in self._head.items():
            if f"{line.lstrip()}\n".startswith(signs):
                self.comments.append(Row(number, [line.lstrip("".join(signs) + " ")]))
        start = next((at for at, line in file.lines(start, end) if not f"{line}\n".startswith(signs)), end)
        self.separator, self._first_line = separator, file.data.count(b"\n", 0, start) + 1
        self._text = _tidy(_without_comments(file.data[start:end], signs), separator)

    def rows(self) -> Iterator[Row]:
        lines: list[str] = []  # of the row that is being read

        def remembered(line: bytes) -> str:
            lines.append(line.decode())
            return lines[-1]

        number, dialect = self._first_line, {"delimiter": self.separator, "skipinitialspace": True}
        try:
            for cells in csv.reader(map(remembered, io.BytesIO(self._text)), **dialect):  # type: ignore[arg-type]
                if len(lines) > 1 or (cells and "\n" in cells[-1]):  # A stray quotation mark would swallow rows.
                    list(csv.reader(lines, strict=True, **dialect))  # type: ignore[arg-type]
                if any(cells := [cell.strip(PADDING) for cell in cells]):
                    yield Row(number, cells)
                number += len(lines)
                lines.clear()
        except csv.Error as error:
            raise self.error(Row(number, []), f"a quotation mark is not closed, or the like ({error})") from None

    def columns(self, first: Row, width: int) -> list[Any]:
        return (len(first.cells) == width and self.split(first)) or super().columns(first, width)

    def split(self, first: Row) -> list[Any] | None:
        """The columns from this row on, unstripped, or None unless every line is one row of the same width."""
        text, start = self._text, 0
        for _ in range(first.number - self._first_line):
            start = text.index(b"\n", start) + 1
        names, quoted = [str(at) for at in range(len(first.cells))], text.find(b'"', start) >= 0
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(text).slice(start)),
                arrow_csv.ReadOptions(column_names=names, use_threads=len(text) > _BLOCK),
                arrow_csv.ParseOptions(delimiter=self.separator, quote_char='"' if quoted else False),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        if quoted:  # Arrow lets an open quotation mark pass, and takes one after a blank for a letter.
            blank_lines = text.count(b"\n", start) + (not text.endswith(b"\n")) - table.num_rows
            if blank_lines and blank_lines != len(re.findall(rb"\n(?=\n)", text[start:])):
                return None
            if text[text.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2:
                return None
            if any(pc.any(pc.starts_with(column, " ")).as_py() for column in table.columns):
                return None
        return list(table.columns)

    def has_row_names(self, header: Row, first: Row) -> bool:
        """R quotes its row names and headings, and pandas indents the header."""
        above, below = (self._head.get(row.number, "")[:1] for row in (header, first))
        names = [row.cells[0] for row in self.top if row.number >= first.number]
        marked = above == below == '"' or above == " "
        return (
            marked and len(first.cells) == len(header.cells) + 1 and len(set(filter(is_natural, names))) == len(names)
        )


def _without_comments(text: bytes, signs: tuple[str, ...]) -> bytes:
    """Empty each line of comment, unless it lies inside a quoted cell."""
    present = [re.escape(sign.encode()) for sign in signs if sign.encode()[:1] in text]
    quotes = counted = 0

    def emptied(comment: re.Match[bytes]) -> bytes:
        nonlocal quotes, counted
        quotes += text.count(b'"', counted, comment.start())
        counted = comment.start() if quotes % 2 else comment.end()
        return comment[0] if quotes % 2 else b"\n"

    return re.sub(rb"\n *+(?=%b).*" % b"|".join(present), emptied, text) if present else text


def _tidy(text: bytes, separator: str) -> bytes:
    """Make proper CSV of what networkx writes, and of fields that are parted by blanks. Lines keep their numbers."""
    sign = rb"[ \t]" if separator == BLANKS else re.escape(separator.encode())
    if b"{" in text:  # the dictionary of an edge's attributes
        text = re.sub(rb"""\{(?<=%b\{)['"].*\}$""" % sign, b"{}", text, flags=re.MULTILINE)
    if separator in (BLANKS, ",") and text.startswith(b"("):
        pattern = rb'"[^"]*"|(?:^|(?<=%b))(%b)(?=%b|$)' % (sign, TUPLE.encode(), sign)
        text = re.sub(pattern, lambda it: b'"%b"' % it[1].replace(b'"', b'""') if it[1] else it[0], text, flags=re.M)
    if separator != BLANKS:
        return text
    if b'"' in text:
        text = re.sub(rb'("[^"\n]*")|[ \t]++(?:#[ \t].*)?', lambda it: it[1] or b" ", text)
        return text.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")
    text = text.replace(b"\t", b" ") if b"\t" in text else text
    text = re.sub(rb" # .*", b"", text) if b"#" in text else text
    # Searching a large text for two blanks in a row takes NumPy a tenth of the time that `in` takes.
    blocks = (np.frombuffer(text, np.uint8)[at : at + _BLOCK + 1] for at in range(0, len(text) - 1, _BLOCK))
    if any(np.maximum(block[1:], block[:-1]).min() <= ord(" ") for block in blocks):
        while b"  " in text:
            text = text.replace(b"  ", b" ")
        text = text.replace(b" \n", b"\n").replace(b"\n ", b"\n")
    return text.strip(b" ")
