"""Which two columns of an edge list hold the ends of an arc."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.header import counts_columns, missing_columns, named_columns
from arcbench.graphs.formats.headings import heading_key, known_columns
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.sample import Sample, bare
from arcbench.graphs.formats.source import Source, is_natural, is_number, quote
from arcbench.graphs.formats.tokens import Row

BLANKS_IN_LABELS = "if labels hold blanks, save the file with tabs or commas between them, or quote them"
_MOST_COLUMNS = 30  # that are compared with each other
_INDEX_HEADINGS = {"", "unnamed0"}
_ID_HEADINGS = {"id", "index", "edge", "edgeid", "row", "no"}
_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([T ]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?")

Pair = tuple[int, int]


@dataclass(frozen=True)
class Column:
    """What the sampled cells of a column are like."""

    at: int
    kind: str  # integer, fraction, time or text
    values: frozenset[str]
    cells: int
    span: Pair  # of integers
    counts: bool  # whether it is a running index

    @property
    def distinct(self) -> bool:
        return len(self.values) == self.cells


def describe(at: int, table: Sequence[list[str]], leading: int) -> Column:
    """The first `leading` rows of `table` follow each other in the file."""
    cells = [row[at] for row in table if at < len(row) and row[at]]
    present = [cell for cell in cells if cell not in labels.MISSING] or cells
    numbers = [number for number in map(labels.integer_meant, present) if number is not None]
    if numbers and len(numbers) == len(present):
        counts = len(numbers) > 1 and numbers[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(numbers[:leading]))
        return Column(at, "integer", frozenset(map(str, numbers)), len(numbers), (min(numbers), max(numbers)), counts)
    if all(map(_TIME.fullmatch, present)):
        kind = "time"
    else:
        kind = "fraction" if all(map(is_number, present)) and not all(map(is_natural, present)) else "text"
    return Column(at, kind, frozenset(cells), len(cells), (0, 0), False)


def likeness(one: Column, other: Column) -> float:
    """From 0 to 1, how much two columns seem to draw on one set of vertices."""
    if one.kind == other.kind == "integer":  # Samples of a large graph share few ids, but they share a range.
        lows, highs = zip(one.span, other.span, strict=True)
        return max(0, min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1)
    if "text" not in (one.kind, other.kind):
        return 0
    return len(one.values & other.values) / len(one.values | other.values)


def find_columns(source: Source, sample: Sample, header: Row | None, body: list[Row]) -> Pair:
    if names := source.options.columns:
        return _given(source, names, header, body)
    if header and (known := known_columns(header.fields)):
        if len(known) > 1:
            source.note(f"{_reading(header, known[0])}; for {_names(header, known[1])}, use {_option(known[1])}")
        return known[0]
    table = [bare(row) for row in (*body, *sample.probes)]
    width = min(len(bare(body[0])), _MOST_COLUMNS)
    # Spreadsheets keep empty columns to the left of a table.
    used = [column for at in range(width) if (column := describe(at, table, len(body))).cells]
    if len(used) < 3:
        return (used[0].at, used[1].at) if len(used) == 2 else (0, 1)
    if header and len(header.fields) == len(body[0].fields):
        used = _without_row_names(source, header, used)
    elif header and len(header.fields) < len(body[0].fields):
        header = None
    if not sample.separator:
        _refuse_phrases(source, body[0], table)
    return _weigh(source, header, body[0], used)


def _given(source: Source, names: tuple[str, str], header: Row | None, body: list[Row]) -> Pair:
    if header and not all(map(is_natural, names)):
        columns = named_columns(header, names)
    else:
        columns = int(names[0]) - 1, int(names[1]) - 1
    widest = max(len(row.fields) for row in (header or body[0], body[0]))
    if columns is None or min(columns) < 0 or max(columns) >= widest:
        raise missing_columns(source, header or body[0], names)
    if columns[0] == columns[1]:
        raise source.error(None, "the two columns must differ")
    return columns


def _without_row_names(source: Source, header: Row, used: list[Column]) -> list[Column]:
    first, key = used[0], heading_key(header.fields[used[0].at])
    if key in _INDEX_HEADINGS and first.kind == "integer":
        return used[1:]
    if key in _INDEX_HEADINGS | _ID_HEADINGS:
        found, likely = ", ".join(map(quote, header.fields[:12])), _pair(max(combinations(used[1:], 2), key=_alike))
        cause = f"which of {found} hold an arc's ends is unclear"
        raise source.error(header.offset, f"{cause}; for {_names(header, likely)}, use {_option(likely)}")
    return used


def _refuse_phrases(source: Source, first: Row, table: list[list[str]]) -> None:
    """Labels of k words each make rows whose first k words come again as the second k."""
    for k in range(2, min(len(table[0]) // 2, 8) + 1):
        tails, heads = ({tuple(row[at : at + k]) for row in table if len(row) >= 2 * k} for at in (0, k))
        words = any(not all(map(is_number, label)) for label in tails & heads)
        if words and {row[0] for row in table}.isdisjoint(row[1] for row in table if len(row) > 1):
            example = quote(" ".join(table[0][:k]))
            cause = f"labels such as {example} seem to hold blanks, which also part the fields"
            remedy = "Save the file with tabs or commas between the labels, or quote them"
            raise source.error(first.offset, f"{cause}. {remedy}; if they are single words, use {_option((0, 1))}")


def _weigh(source: Source, header: Row | None, first: Row, used: list[Column]) -> Pair:
    """Take the first two columns that can hold labels, and speak up if another two could."""
    ends = _label_columns(used)[:2]
    chosen, dropped = _pair(ends), [column for column in used if column not in ends]
    if not dropped:
        return chosen
    rival = max((pair for pair in combinations(used, 2) if _pair(pair) != chosen), key=_alike)
    if better := _contradiction(ends, dropped, rival):
        odd = next(column for column in ends if column not in better)
        cause = f"{_name(header, odd.at)} holds words such as {quote(min(odd.values))}, which seem not to be vertices"
        choices = f"for {_names(header, _pair(better))}, use {_option(_pair(better))}"
        raise source.error(first.offset, f"{cause}; {choices}, or if they are vertices, {_option(chosen)}")
    doubtful = [column for column in dropped if not _is_measure(column, ends)]
    if chosen != _pair(used[:2]):
        other = _pair(used[:2])
    elif _alike(rival) >= max(0.2, _alike(ends) / 2) and any(len(column.values) > 1 for column in dropped):
        other = _pair(rival)
    elif doubtful:
        other = ends[0].at, doubtful[0].at
    elif len(dropped) > 2 or (header and not counts_columns([name for name in header.fields if name])):
        other = ends[0].at, dropped[0].at
    else:
        return chosen
    text = f"{_reading(header, chosen)}, and the rest dropped; for {_names(header, other)}, use {_option(other)}"
    if not header and used[0].distinct and len({column.kind for column in used}) == 1:
        text += f"; if a row is a vertex and all its targets, use {setting('layout', 'adjacency')}"
    source.note(text)
    return chosen


def _label_columns(used: list[Column]) -> list[Column]:
    """Leave out times, fractions, and a running index that is unlike the two columns after it."""
    measures = ("time",) if used[0].kind == used[1].kind == "fraction" else ("time", "fraction")
    kept = [column for column in used if column.kind not in measures]
    if len(kept) > 2 and kept[0].counts:
        words = kept[1].kind == kept[2].kind == "text"
        if words or (kept[0].cells > 5 and _alike(kept[1:3]) > max(0.5, 2 * _alike(kept[:2]))):
            return kept[1:]
    return kept if len(kept) > 1 else used


def _contradiction(ends: list[Column], dropped: list[Column], rival: Sequence[Column]) -> Sequence[Column] | None:
    """A better pair, if one of `ends` is a column of words that the other never has, such as relations."""
    tail, head = ends
    if _alike(ends) > _alike(rival) / 10:
        return None
    kept = [column for column in ends if column in rival]
    if len(kept) == 1 and (head if kept[0] is tail else tail).kind == "text":
        numbers = kept[0].kind == "integer" and kept[0].values.isdisjoint(rival[1].values)
        if _alike(rival) > (0.5 if numbers else 0):
            return rival
    after = next((column for column in dropped if column.at > head.at), None)
    if after and head.kind == "text" and not _alike(ends):
        arrow = len(head.values) == 1 and not any(map(str.isalnum, min(head.values)))
        if arrow or (after.kind == "text" and 2 * len(head.values) <= min(len(after.values), len(tail.values))):
            return tail, after
    return None


def _is_measure(column: Column, ends: list[Column]) -> bool:
    """Whether a column is plainly a weight or a time, and not vertices beside a column of a few codes."""
    if column.kind == "integer" and ends[0].kind == "integer":
        return 4 * min(len(end.values) for end in ends) > len(column.values) or _alike(ends) > 0.5
    return column.kind != "text"


def _alike(pair: Sequence[Column]) -> float:
    return likeness(*pair)


def _pair(columns: Sequence[Column]) -> Pair:
    return columns[0].at, columns[1].at


def _option(pair: Pair) -> str:
    return setting("columns", f"{pair[0] + 1},{pair[1] + 1}")


def _name(header: Row | None, at: int) -> str:
    return f"column {quote(header.fields[at]) if header and at < len(header.fields) else at + 1}"


def _names(header: Row | None, pair: Pair) -> str:
    return f"{_name(header, pair[0])} to {_name(header, pair[1])}"


def _reading(header: Row | None, pair: Pair) -> str:
    return f"arcs were read from {_names(header, pair)}"
