"""Which character parts the fields of a table."""

import re
from itertools import islice

from arcbench.graphs.formats.headings import known_columns
from arcbench.graphs.formats.options import BLANKS, separator_name, setting
from arcbench.graphs.formats.source import Source, is_natural

SAMPLE_ROWS = 200
_ENCLOSED = re.compile(r'"[^"]*"|\((?:[^()]|\([^()]*\))*\)')  # quoted text, or a tuple
_ATTRIBUTES = re.compile(r"[\s,;|]\{.*\}$")  # as networkx writes them after an edge
_MARKS = (";", ",", "|")
_CANDIDATES = {"snap": ("\t", BLANKS), "tsv": ("\t",), "csv": (*_MARKS, "\t")}
_ALL = ("\t", *_MARKS, BLANKS)  # the rarer a character is in labels, the earlier it comes

Cells = list[list[str]]


def choose_separator(source: Source, start: int, comments: tuple[str, ...]) -> str:
    if source.extension == "sif" or source.options.layout == "sif":
        return "\t" if b"\t" in source.data else BLANKS
    lines = [line[:2000] for _, line in islice(source.lines(start), 50 * SAMPLE_ROWS)]
    lines = [line for line in lines if not line.startswith(comments)] or lines
    lines = [_ATTRIBUTES.sub("", _ENCLOSED.sub("q", line)) for line in lines[:SAMPLE_ROWS] if line.strip(",;|\t ")]
    candidates = _CANDIDATES.get(source.options.format or "", _ALL)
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
    return _among_marks(source, fitting, tables)


def _among_marks(source: Source, fitting: list[str], tables: dict[str, Cells]) -> str:
    """Labels may hold the other marks. The right one leaves even rows, whose labels come again."""
    marks = [mark for mark in fitting if mark in _MARKS]
    chosen = max(marks, key=lambda mark: (_is_even(tables[mark]), _share_labels(tables[mark])))
    rivals = [mark for mark in marks if mark != chosen and _is_even(tables[mark])]
    if _share_labels(tables[chosen]):
        rivals = [mark for mark in rivals if _share_labels(tables[mark])]
    elif BLANKS in fitting and source.extension != "csv":
        stands_apart = all(len(row) > 1 and chosen not in (row[0][-1], row[1][0]) for row in tables[BLANKS])
        rivals += [BLANKS] * stands_apart
    if rivals:
        other = separator_name(rivals[0])
        source.note(f"fields were split at '{chosen}'; to split at each {other}, use {setting('separator', other)}")
    return chosen


def _is_even(table: Cells) -> bool:
    return len(set(map(len, table))) == 1


def _share_labels(table: Cells) -> bool:
    return not {row[0] for row in table}.isdisjoint(row[1] for row in table if len(row) > 1)
