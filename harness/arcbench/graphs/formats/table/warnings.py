"""Notes on a table that was read by the rules, but may not mean what the rules make of it."""

import re
import unicodedata

import numpy as np

from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_natural, is_number, quote
from arcbench.graphs.formats.labels import MISSING
from arcbench.graphs.formats.options import NONE, Offer
from arcbench.graphs.formats.table.column_names import known_columns
from arcbench.graphs.formats.table.header import counts_columns
from arcbench.graphs.formats.table.layout import Table
from arcbench.graphs.formats.table.sample import is_tight
from arcbench.graphs.formats.tokens import Row

_SKIPPED = "was skipped as a comment, but looks like an arc"
_LONGEST = 200  # Longer labels are not normalized, which can take quadratic time.
_RESPELT = re.compile(r"[+-]?[0-9]{1,12}(\.[0-9]*(e[+-]?[0-9]{1,2})?|e[+-][0-9]{1,2})")


def check_preamble(file: InputFile, table: Table) -> None:
    """Note a comment such as `#a b` above the first row of a list without a header, since it may be an arc."""
    for row in table.sample.comment_rows if not table.header else ():
        if row.offset < table.first.offset and len(row.fields) == table.width and not known_columns(row.fields):
            check_comment(file, row)


def check_comment(file: InputFile, row: Row) -> None:
    """Note the first comment whose sign is joined to a word, since it may be an arc."""
    if file.options.comment is None and is_tight(row) and not any(_SKIPPED in note for note in file.notes):
        line = f"line {file.line_number(row.offset)}"
        file.note(f"{line} {_SKIPPED}", Offer("to read such rows", "comment", NONE))


def check_labels(file: InputFile, names: tuple[str, ...]) -> None:
    """Note two labels that look like one, since labels are compared exactly, and a label that looks like a slip."""
    seen: dict[str | float, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold() if len(name) <= _LONGEST else name
        folded = folded.rstrip(".,;") or folded
        is_value = _RESPELT.fullmatch(folded) or (is_natural(folded) and len(folded) <= 12)
        if (other := seen.setdefault(float(folded) if is_value else folded, name)) != name:
            file.note(f"labels such as {quote(other)} and {quote(name)} differ, and are separate vertices")
            break
    words = [name for name in names if not is_natural(name.removeprefix("-"))]
    if absent := MISSING.intersection(names):
        if not file.options.missing:
            word = min(absent)
            file.note(f"{quote(word)} was read as a vertex", Offer("if it is a missing value", "missing", word))
    elif words and 2 * len(words) < len(names):
        file.note(f"most labels are integers, but {quote(words[0])} is not; it was read as a vertex too")


def check_first_row(file: InputFile, table: Table, arcs: Arcs) -> None:
    """Note that the first row may be a header, unless it holds numbers or both of its labels come again."""
    if table.header or file.options.header is not None or not arcs.tails.size:
        return
    fields, later = table.first.fields, (arcs.tails[1:], arcs.heads[1:])
    recur = all(any(np.any(side == vertex) for side in later) for vertex in (arcs.tails[0], arcs.heads[0]))
    numbers = all(is_number(field) for at, field in enumerate(fields) if at in table.columns)
    if known_columns(fields) or counts_columns(fields) or not (recur or numbers):
        line = file.line_number(table.first.offset)
        file.note(f"line {line} was read as an arc", Offer("if it is a header", "header", True))


def check_size_line(file: InputFile, table: Table, tails: Array, heads: Array) -> None:
    """Note a first row that may give the sizes, as `n m` or `n n m`, and not an arc."""
    if table.header or file.options.header is not None or tails.size < 3:
        return
    if table.first.fields[-1] == str(tails.size - 1) and tails[0] >= max(tails[1:].max(), heads[1:].max()):
        line = f"line {file.line_number(table.first.offset)}"
        file.note(f"{line} was read as an arc", Offer("if it gives the sizes", "header", True))
