"""Which character parts the fields of an edge list."""

import re
from itertools import islice

from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.source import Source, is_natural
from arcbench.graphs.formats.tokens import BLANKS

SAMPLE_ROWS = 200
_QUOTED = re.compile(r'"[^"]*"')
_ATTRIBUTES = re.compile(r"\s\{.*\}$")  # as networkx writes them after an edge
_CANDIDATES = {"snap": ("\t", BLANKS), "tsv": ("\t",), "csv": (";", ",", "|", "\t")}
_ALL = ("\t", ";", ",", "|", BLANKS)  # the rarer a character is in labels, the earlier it comes


def choose_separator(source: Source, start: int) -> str:
    lines = [line for _, line in islice(source.lines(start, comments="#%"), SAMPLE_ROWS)]
    lines = [_ATTRIBUTES.sub("", _QUOTED.sub("q", line[:2000])) for line in lines if line.strip(",;|\t ")]
    # A title or a header may look like anything, so the later half decides.
    lines = lines[len(lines) // 2 :]
    candidates = _CANDIDATES.get(source.options.format or "", _ALL)
    tables = {mark: [[cell.strip() for cell in line.split(mark or None)] for line in lines] for mark in _ALL}
    for mark in candidates:
        numeric = [len(row) > 1 and is_natural(row[0]) and is_natural(row[1]) for row in tables[mark]]
        if all(numeric) or (mark and any(numeric) and len(set(map(len, tables[mark]))) == 1):
            return mark
    split = {mark: sum(len(row) > 1 for row in tables[mark]) for mark in candidates}
    chosen = next((mark for mark in candidates if 2 * split[mark] > len(lines)), None)
    if chosen is None:
        return max(reversed(candidates), key=split.__getitem__)
    if candidates is _ALL and chosen in (";", ",", "|") and source.extension != "csv":
        by_blanks = tables[BLANKS]
        if all(len(row) > 1 and chosen not in (row[0][-1], row[1][0]) for row in by_blanks):
            source.note(f"fields were split at '{chosen}'; to split at blanks, use {setting('format', 'snap')}")
    return chosen
