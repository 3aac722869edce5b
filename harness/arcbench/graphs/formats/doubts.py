"""Notes on a table that was read by the rules, but may not mean what the rules make of it."""

import re
import unicodedata

import numpy as np

from arcbench.graphs.formats.header import counts_columns
from arcbench.graphs.formats.headings import known_columns
from arcbench.graphs.formats.labels import MISSING
from arcbench.graphs.formats.options import NONE, setting
from arcbench.graphs.formats.sample import is_tight
from arcbench.graphs.formats.shape import Table
from arcbench.graphs.formats.source import Arcs, Array, Source, is_natural, is_number, quote
from arcbench.graphs.formats.tokens import Row

_SKIPPED = "was skipped as a comment, but looks like an arc"
_RESPELT = re.compile(r"[+-]?[0-9]{1,12}(\.[0-9]*(e[+-]?[0-9]{1,2})?|e[+-][0-9]{1,2})")


def check_preamble(source: Source, table: Table) -> None:
    """Above the first row of a list without a header, `#a b` may be an arc."""
    for row in table.sample.remarks if not table.header else ():
        if row.offset < table.first.offset and len(row.fields) == table.width and not known_columns(row.fields):
            check_comment(source, row)


def check_comment(source: Source, row: Row) -> None:
    if source.options.comment is None and is_tight(row) and not any(_SKIPPED in note for note in source.notes):
        line = f"line {source.line_number(row.offset)}"
        source.note(f"{line} {_SKIPPED}; to read such rows, use {setting('comment', NONE)}")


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
    if absent := MISSING.intersection(names):
        if not source.options.missing:
            word = min(absent)
            source.note(f"{quote(word)} was read as a vertex; if it is a missing value, use {setting('missing', word)}")
    elif words and 2 * len(words) < len(names):
        source.note(f"most labels are integers, but {quote(words[0])} is not; it was read as a vertex too")


def check_first_row(source: Source, table: Table, arcs: Arcs) -> None:
    """A first row may be a header after all, unless it is of numbers or both of its labels come again."""
    if table.header or source.options.header is not None or not arcs.tails.size:
        return
    fields, later = table.first.fields, (arcs.tails[1:], arcs.heads[1:])
    recur = all(any(np.any(side == vertex) for side in later) for vertex in (arcs.tails[0], arcs.heads[0]))
    numbers = all(is_number(field) for at, field in enumerate(fields) if at in table.columns)
    if known_columns(fields) or counts_columns(fields) or not (recur or numbers):
        line = source.line_number(table.first.offset)
        source.note(f"line {line} was read as an arc; if it is a header, use {setting('header', True)}")


def check_size_line(source: Source, table: Table, tails: Array, heads: Array) -> None:
    """Some lists start with `n m` or `n n m`, which looks like an arc."""
    if table.header or source.options.header is not None or tails.size < 3:
        return
    if table.first.fields[-1] == str(tails.size - 1) and tails[0] >= max(tails[1:].max(), heads[1:].max()):
        line = f"line {source.line_number(table.first.offset)}"
        source.note(f"{line} was read as an arc; if it gives the sizes, use {setting('header', True)}")
