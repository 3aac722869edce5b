"""Split text into rows and numbers: compiled code takes the usual rows, and Python judges the others."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from arcbench.graphs.formats.input_file import Array, InputFile, quote
from arcbench.graphs.formats.kernels import Shape, take_pairs, take_tokens
from arcbench.graphs.formats.options import BLANKS

COMMENTS = ("#", "%")
_EMPTY_LINES = re.compile(rb"\n*")
_UNUSUAL_RUN = 100  # rows that Python reads after the kernel has taken none, since a call costs more than a row


class Row(NamedTuple):
    """One row of a table: where its bytes start and end, and its fields."""

    offset: int
    end: int
    fields: list[str]
    comment: bool
    quoted: tuple[int, ...] = ()  # the fields that stood in quotation marks


Judge = Callable[[Row], tuple[int, int] | None]


def read_row(file: InputFile, offset: int, separator: str, comments: tuple[str, ...] = COMMENTS) -> Row:
    """The row at `offset`, with its fields stripped and unquoted. A blank row has no fields."""
    end = file.after(offset)
    line = file.data[offset:end].decode()
    comment = line.lstrip().startswith(comments)
    quoted: tuple[int, ...] = ()
    if '"' in line and not comment and not _ends_in_attributes(line):
        fields, quoted, end = _quoted_fields(file, offset, separator)
    else:
        fields = split_fields(line, separator)
    return Row(offset, end, fields if any(fields) else [], comment, quoted)


def _ends_in_attributes(line: str) -> bool:
    """Whether all quotation marks are inside the dictionary that networkx appends."""
    return line.rstrip().endswith("}") and 0 <= line.find("{") < line.find('"')


def split_fields(line: str, separator: str) -> list[str]:
    """The stripped fields of a line without quotes. A tuple, as Python prints it, is one field."""
    parts = line.split(separator or None)
    if "(" in line and separator in (BLANKS, ","):
        parts = _join_tuples(parts, separator or " ")
    return [part.strip() for part in parts] if separator else parts


def _join_tuples(parts: list[str], separator: str) -> list[str]:
    fields, start, depth = [], 0, 0
    for at, part in enumerate(parts):
        if depth or part.lstrip().startswith("("):
            depth = max(0, depth + part.count("(") - part.count(")"))
        if not depth:
            fields.append(separator.join(parts[start : at + 1]))
            start = at + 1
    return fields + parts[start:]


def rows(
    file: InputFile, start: int, separator: str, comments: tuple[str, ...] = COMMENTS, end: int | None = None
) -> Iterator[Row]:
    """The rows that start from `start` up to `end`, and are not blank."""
    end = len(file.data) if end is None else min(end, len(file.data))
    while start < end:
        row = read_row(file, start, separator, comments)
        start = row.end
        if row.fields:
            yield row
        elif empty := _EMPTY_LINES.match(file.data, start):
            start = empty.end()


@cache
def _field_pattern(separator: str) -> re.Pattern[bytes]:
    if not separator:
        return re.compile(rb'[ \t]*+(?:"((?:[^"\n]|"")*+)"|(\S*+))([ \t]*+(?:\n|\Z)|[ \t\f\v]++)')
    mark, blank = re.escape(separator.encode()), rb" " if separator == "\t" else rb"[ \t]"
    return re.compile(rb'%b*+(?:"((?:[^"]|"")*+)"%b*+|(?!")([^%b\n]*+))(%b|\n|\Z)' % (blank, blank, mark, mark))


def _quoted_fields(file: InputFile, offset: int, separator: str) -> tuple[list[str], tuple[int, ...], int]:
    # The csv module either refuses a space after a closing quote or lets an open quote swallow the file.
    fields: list[str] = []
    quoted, pattern = [], _field_pattern(separator)
    while match := pattern.match(file.data, offset):
        if match[1] is not None:
            quoted.append(len(fields))
        fields.append((match[2] if match[1] is None else match[1].replace(b'""', b'"')).decode().strip())
        offset = match.end()
        if match[3].endswith(b"\n") or not match[3] or (not separator and offset == len(file.data)):
            return fields, tuple(quoted), offset
    raise file.error(offset, "a quotation mark is not closed, or text follows the closing one")


def scan_pairs(
    file: InputFile,
    start: int,
    shape: Shape,
    judge: Judge,
    end: int | None = None,
    comments: tuple[str, ...] = COMMENTS,
) -> tuple[Array, Array]:
    """Two integers from each row. For a row not of `shape`, `judge` gives them, gives None or raises."""
    end = len(file.data) if end is None else end
    most = min(file.data.count(b"\n", start, end), (end - start) // 4) + 1
    file.check_size(None, 0, most)
    tails, heads, count = np.empty(most, np.int64), np.empty(most, np.int64), 0
    text = np.frombuffer(file.data, np.uint8)[:end]
    separator = chr(shape.separator) if shape.separator else BLANKS
    while start < end:
        before = count
        start, count = take_pairs(text, start, shape, tails, heads, count)
        unusual = rows(file, start, separator, comments, end)
        start = end
        for row in islice(unusual, 1 if count > before else _UNUSUAL_RUN):
            start = row.end
            if pair := judge(row):
                tails[count], heads[count] = pair
                count += 1
    return tails[:count], heads[:count]


def scan_indices(file: InputFile, start: int, shape: Shape) -> tuple[Array, Array]:
    """Rows that start with two vertex numbers in the ranges of `shape`, shifted to count from 0."""

    def judge(row: Row) -> tuple[int, int] | None:
        if row.comment:
            return None
        fields = " ".join(row.fields).replace(",", " ").split()
        return index_pair(file, row.offset, fields, shape)

    tails, heads = scan_pairs(file, start, shape, judge)
    tails -= shape.low
    heads -= shape.low
    return tails, heads


def index_pair(file: InputFile, offset: int, fields: list[str], shape: Shape) -> tuple[int, int]:
    """The two vertex numbers in a row's fields, checked against the ranges of `shape`."""
    if len(fields) < shape.least_fields:
        raise file.error(offset, f"expected {shape.least_fields} fields, but found {quote(' '.join(fields))}")
    return (
        file.vertex(offset, fields[shape.tail_column], shape.low, shape.highest_tail),
        file.vertex(offset, fields[shape.head_column], shape.low, shape.highest_head),
    )


def scan_tokens(file: InputFile, start: int) -> tuple[Array, Array]:
    """Every token's value, -1 unless it is a natural number, and the count of tokens after each line."""
    text, nothing = np.frombuffer(file.data, np.uint8)[start:], np.empty(0, np.int64)
    tokens, lines = take_tokens(text, nothing, nothing)
    file.check_size(None, 0, max(tokens, lines) // 2)
    values, row_ends = np.empty(tokens, np.int64), np.empty(lines, np.int64)
    take_tokens(text, values, row_ends)
    return values, row_ends


def locate_token(file: InputFile, start: int, index: int) -> tuple[int, str]:
    """The offset of the line that holds token `index` of `scan_tokens`, and the token's text."""
    for offset, line in file.lines(start, comments="%"):
        tokens = line.split()
        if index < len(tokens):
            return offset, tokens[index]
        index -= len(tokens)
    return len(file.data), ""
