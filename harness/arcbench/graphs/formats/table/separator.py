"""Which character parts the fields of a table."""

import re
from itertools import islice

from arcbench.graphs.formats.input_file import InputFile, is_natural
from arcbench.graphs.formats.options import BLANKS, Offer, separator_name
from arcbench.graphs.formats.table.column_names import known_columns

SAMPLE_ROWS = 200
_ENCLOSED = re.compile(r'"[^"]*"|\((?:[^()]|\([^()]*\))*\)')  # quoted text, or a tuple
_ATTRIBUTES = re.compile(r"[\s,;|]\{.*\}$")  # as networkx writes them after an edge
_MARKS = (";", ",", "|")
_CANDIDATES = {"snap": ("\t", BLANKS), "tsv": ("\t",), "csv": (*_MARKS, "\t")}
_ALL = ("\t", *_MARKS, BLANKS)  # the rarer a character is in labels, the earlier it comes

Cells = list[list[str]]


def choose_separator(file: InputFile, start: int, comments: tuple[str, ...]) -> str:
    """The separator that best splits the rows from `start` on. A close second gets a note."""
    if file.extension == "sif" or file.options.layout == "sif":
        return "\t" if b"\t" in file.data else BLANKS
    lines = [line[:2000] for _, line in islice(file.lines(start), 50 * SAMPLE_ROWS)]
    lines = [line for line in lines if not line.startswith(comments)] or lines
    lines = [_masked(line) for line in lines[:SAMPLE_ROWS] if line.strip(",;|\t ")]
    candidates = _CANDIDATES.get(file.options.format or "", _ALL)
    whole = {mark: [[cell.strip() for cell in line.split(mark or None)] for line in lines] for mark in _ALL}
    # A title or a header may look like anything, and a vertex that stands alone tells nothing.
    telling = [at for at in range(len(lines)) if any(len(whole[mark][at]) > 1 for mark in _ALL)]
    tables = {mark: [whole[mark][at] for at in telling[len(telling) // 2 :]] for mark in _ALL}
    for mark in candidates:
        numeric = [len(row) > 1 and is_natural(row[0]) and is_natural(row[1]) for row in tables[mark]]
        if numeric and (all(numeric) or (mark and any(numeric) and _is_even(tables[mark]))):
            return mark
    split = {mark: sum(len(row) > 1 for row in tables[mark]) for mark in candidates}
    fitting = [mark for mark in candidates if 2 * split[mark] > len(tables[mark])]
    if not fitting:
        return max(reversed(candidates), key=split.__getitem__)
    for mark in fitting:
        if mark and any(known_columns(row) for row in whole[mark][:10]):
            return mark
    if fitting[0] not in _MARKS:
        return fitting[0]
    return _among_marks(file, fitting, tables)


def _masked(line: str) -> str:
    """The line without the separators that part no fields: those in quotes, tuples and attributes."""
    line = _ENCLOSED.sub("q", line)
    return _ATTRIBUTES.sub("", line) if line.endswith("}") else line


def _among_marks(file: InputFile, fitting: list[str], tables: dict[str, Cells]) -> str:
    """Choose among signs that all split the rows. The right one leaves rows of one length, whose labels recur."""
    marks = [mark for mark in fitting if mark in _MARKS]
    chosen = max(marks, key=lambda mark: (_is_even(tables[mark]), _share_labels(tables[mark])))
    rivals = [mark for mark in marks if mark != chosen and _is_even(tables[mark])]
    if _share_labels(tables[chosen]):
        rivals = [mark for mark in rivals if _share_labels(tables[mark])]
    elif BLANKS in fitting and file.extension != "csv":
        stands_apart = all(len(row) > 1 and chosen not in (row[0][-1], row[1][0]) for row in tables[BLANKS])
        if stands_apart:
            rivals.append(BLANKS)
    if rivals:
        other = separator_name(rivals[0])
        file.note(f"fields were split at '{chosen}'", Offer(f"to split at each {other}", "separator", other))
    return chosen


def _is_even(table: Cells) -> bool:
    return len(set(map(len, table))) == 1


def _share_labels(table: Cells) -> bool:
    return not {row[0] for row in table}.isdisjoint(row[1] for row in table if len(row) > 1)
