"""Notes on an edge list that was read by the rules, but may not mean what the rules make of it."""

import re
import unicodedata
from itertools import islice, takewhile

import numpy as np

from arcbench.graphs.formats.layout import Layout, known_columns
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.source import Array, Source, is_natural, is_number, quote
from arcbench.graphs.formats.tokens import rows

_RESPELT = re.compile(r"[+-]?[0-9]{1,12}(\.[0-9]*(e[+-]?[0-9]{1,2})?|e[+-][0-9]{1,2})")


def check_preamble(source: Source, layout: Layout) -> None:
    """Above the first row of a CSV file without a header, `#a,#b` may be an arc."""
    if layout.header or not layout.separator.strip():
        return
    for row in takewhile(lambda row: row.offset < layout.first.offset, rows(source, 0, layout.separator)):
        tight = row.comment and row.fields[0][1:2] not in ("", " ", "#")
        if tight and len(row.fields) == layout.width and not known_columns(row):
            source.note(f"line {source.line_number(row.offset)} was skipped as a comment, but looks like an arc")
            return


def check_labels(source: Source, names: tuple[str, ...]) -> None:
    """Labels are compared exactly, so say when two look like one, or when one looks like a slip."""
    seen: dict[str | float, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        is_value = _RESPELT.fullmatch(folded) or (is_natural(folded) and len(folded) <= 12)
        if (other := seen.setdefault(float(folded) if is_value else folded, name)) != name:
            source.note(f"labels such as {quote(other)} and {quote(name)} differ, and are separate vertices")
            break
    words = [name for name in names if not is_natural(name.removeprefix("-"))]
    if words and 2 * len(words) < len(names):
        source.note(f"most labels are integers, but {quote(words[0])} is not; it was read as a vertex too")


def check_first_row(source: Source, layout: Layout, pairs: Array) -> None:
    """A first row of text may be a header after all, unless both of its labels come again."""
    if layout.header or source.options.header is not None:
        return
    line = source.line_number(layout.first.offset)
    recur = all(np.any(pairs[2:] == vertex) for vertex in pairs[:2])
    if known_columns(layout.first) or not (recur or all(map(is_number, layout.first.fields[:2]))):
        source.note(f"line {line} was read as an arc; if it is a header, use {setting('header', True)}")
    if not layout.separator and layout.width > 2 and not source.options.columns:
        third = [row.fields[2:3] for row in islice(rows(source, layout.first.offset, ""), 20) if not row.comment]
        if any(cell and not is_number(cell[0]) and cell[0][0] not in "{#" for cell in third):
            source.note(f"of each row only two words were read; for others, use {setting('columns', '1,3')}")


def check_size_line(source: Source, layout: Layout, tails: Array, heads: Array) -> None:
    """Some lists start with `n m` or `n n m`, which looks like an arc."""
    if layout.header or source.options.header is not None or tails.size < 3:
        return
    if layout.first.fields[-1] == str(tails.size - 1) and tails[0] >= max(tails[1:].max(), heads[1:].max()):
        line = f"line {source.line_number(layout.first.offset)}"
        source.note(f"{line} was read as an arc; if it gives the sizes, use {setting('header', True)}")
