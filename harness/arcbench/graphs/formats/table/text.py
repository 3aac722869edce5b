"""Text as a table. The csv module gives its rows, and Arrow's CSV reader gives its columns if it is a rectangle."""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from arcbench.graphs.formats.input_file import Array, InputFile, is_natural
from arcbench.graphs.formats.options import BLANKS
from arcbench.graphs.formats.table.cells import Row, Table
from arcbench.system.jit import kernel

PADDING = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"  # around a cell
TUPLE = r"\((?:[^(),\n]|\([^()\n]*\))*+,(?:[^()\n]|\([^()\n]*\))*+\)"  # networkx writes one as a label, unquoted
_HEAD = 2**16  # bytes in which comments and headers are looked for
_BLOCK = 2**20  # bytes that are split at a time, and stay in the processor's cache
_MOST_THREADS = 8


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
        names, cuts = [str(at) for at in range(len(first.cells))], [start]
        while cuts[-1] < len(text):
            cuts.append(text.find(b"\n", cuts[-1] + _BLOCK) + 1 or len(text))

        def split_block(start: int, end: int) -> list[Any]:
            block = text[start:end]
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=min(len(block), 2**30) + 1),
                arrow_csv.ParseOptions(delimiter=self.separator, quote_char='"' if b'"' in block else False),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
            # Arrow lets an open quotation mark pass, and takes one after a blank for a letter.
            if b'"' in block and (
                block.count(b'"') % 2
                or len(table) != block.rstrip(b"\n").count(b"\n") + 1
                or any(pc.any(pc.starts_with(column, " ")).as_py() for column in table.columns)
            ):
                raise pa.ArrowInvalid
            return [_typed(column.combine_chunks()) for column in table.columns]

        with suppress(pa.ArrowInvalid), ThreadPoolExecutor(min(pa.cpu_count(), _MOST_THREADS)) as pool:
            return [_joined(list(chunks)) for chunks in zip(*pool.map(split_block, cuts, cuts[1:]), strict=True)]
        return None

    def has_row_names(self, header: Row, first: Row) -> bool:
        """R quotes its row names and headings, and pandas indents the header."""
        above, below = (self._head.get(row.number, "")[:1] for row in (header, first))
        names = [row.cells[0] for row in self.top if row.number >= first.number]
        marked = above == below == '"' or above == " "
        return (
            marked and len(first.cells) == len(header.cells) + 1 and len(set(filter(is_natural, names))) == len(names)
        )


@kernel
def _parse(text: Array, offsets: Array, values: Array) -> None:
    """Store each string's value, or -1 unless it is up to 18 digits as Python prints them, perhaps after a blank.

    Arrow's own cast takes three times as long, and would read 007 and 0x7 as 7.
    """
    for cell in range(values.size):
        start, end = offsets[cell], offsets[cell + 1]
        if start < end and text[start] == 32:
            start += 1
        value, sound = 0, 0 < end - start <= 18 and (end - start == 1 or text[start] != 48)
        for at in range(start, end):
            digit = text[np.uint64(at)] - 48
            value, sound = 10 * value + digit, sound & (digit >= 0) & (digit <= 9)
        values[cell] = value if sound else -1


def naturals(cells: Any) -> Array:
    """The values of an Arrow array of text, with -1 for each that is not a plain natural number."""
    _, offsets, text = cells.buffers()
    starts = np.frombuffer(offsets, np.int64 if cells.type == pa.large_string() else np.int32)[cells.offset :]
    _parse(np.frombuffer(text or b"", np.uint8), starts, values := np.empty(len(cells), np.int64))
    return values


def _typed(cells: Any) -> Any:
    """The cells as integers, which take less memory, if all are plain ones."""
    if not len(cells) or naturals(cells[:1])[0] < 0 or (values := naturals(cells)).min() < 0:
        return cells
    return pa.array(values.astype(np.int32) if values.max() < 2**31 else values)


def _joined(chunks: list[Any]) -> Any:
    kinds = {chunk.type for chunk in chunks}
    widest = next(kind for kind in (pa.string(), pa.int64(), pa.int32()) if kind in kinds)
    return pa.chunked_array([chunk.cast(widest) for chunk in chunks])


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
