"""Text that holds only numbers: rows that start with two vertices, and runs of tokens."""

from array import array

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from arcbench.graphs.formats.input_file import Array, InputFile, is_natural, quote
from arcbench.graphs.formats.options import BLANKS
from arcbench.graphs.formats.table.text import TextTable, naturals


def scan_indices(
    file: InputFile,
    start: int,
    low: int,
    highest: tuple[int, int],
    width: int = 2,
    *,
    end: int | None = None,
    letter: str = "",
    comments: str = "#%",
) -> tuple[Array, Array]:
    """The two vertices that each row starts with, after any `letter`, shifted from `low` to count from 0.

    A row has at least `width` numbers, so that one which was cut off is noticed.
    """
    table, lead = TextTable(file, BLANKS, tuple(comments), start, end), len(letter)
    width = lead + max(2, width)
    columns = table.split(table.top[0]) if table.top and len(table.top[0].cells) >= width else None
    if columns and all(pa.types.is_integer(column.type) for column in columns[lead : lead + 2]):
        tails, heads = (column.to_numpy().astype(np.int64) - low for column in columns[lead : lead + 2])
        in_range = (
            min(tails.min(), heads.min()) >= 0 and tails.max() + low <= highest[0] and heads.max() + low <= highest[1]
        )
        if in_range and (not letter or pc.unique(columns[0]).to_pylist() == [letter]):
            return tails, heads
    found = array("q")
    for row in table.rows():
        words = " ".join(row.cells).replace(",", " ").split()
        words = words[1:] if row.cells[0].endswith(":") else words  # In Pajek, "2:" names a relation.
        if len(words) < width or (letter and words[0].lower() != letter):
            expected = f"an '{letter}' line of {width} fields" if letter else f"{width} fields"
            raise table.error(row, f"expected {expected}, but found {quote(' '.join(row.cells))}")
        for word, high in zip(words[lead:], highest, strict=False):
            if not is_natural(word) or not low <= int(word) <= high:
                raise table.error(row, f"{quote(word)} is not a vertex from {low} to {high}")
            found.append(int(word) - low)
    return np.array(found[0::2], np.int64), np.array(found[1::2], np.int64)


def scan_tokens(file: InputFile, start: int) -> tuple[Array, Array]:
    """Every token's value, -1 unless it is a natural number, and the count of tokens after each line.

    Lines that start with % are passed over.
    """
    file.check_size(None, 0, (len(file.data) - start) // 8)
    text = pa.array([file.data[start:].removesuffix(b"\n")] if start < len(file.data) else [], pa.large_string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(text, "\n").flatten())
    lines = lines.filter(pc.invert(pc.starts_with(lines, "%")))
    filled = pc.binary_length(lines).to_numpy() > 0
    tokens, widths = pc.ascii_split_whitespace(lines.filter(filled)), np.zeros(len(lines), np.int64)
    widths[filled] = tokens.value_lengths().to_numpy()
    return naturals(tokens.flatten()), np.cumsum(widths)


def locate_token(file: InputFile, start: int, index: int) -> tuple[int, str]:
    """The offset of the line that holds token `index` of `scan_tokens`, and the token's text."""
    for offset, line in file.lines(start, comments="%"):
        tokens = line.split()
        if index < len(tokens):
            return offset, tokens[index]
        index -= len(tokens)
    return len(file.data), ""
