"""Which two columns of an edge list hold the ends of an arc."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, InputFile, is_natural, is_number, quote
from arcbench.graphs.formats.options import Offer
from arcbench.graphs.formats.table.column_names import heading_key, known_columns
from arcbench.graphs.formats.table.header import counts_columns, missing_columns, named_columns
from arcbench.graphs.formats.table.sample import Sample, bare
from arcbench.graphs.formats.tokens import Row

BLANKS_IN_LABELS = "if labels hold blanks, save the file with tabs or commas between them, or quote them"
_MOST_COLUMNS = 30  # that are compared with each other
_MOST_OFFERS = 2  # of other pairs of columns
_INDEX_HEADINGS = {"", "unnamed0"}
_ID_HEADINGS = {"id", "index", "edge", "edgeid", "row", "no"}
_FRACTION = re.compile(r"[.,e+]|nan", re.IGNORECASE)  # what a weight may hold, and a mistyped id does not
_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([T ]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?")

Pair = tuple[int, int]


class Choice(NamedTuple):
    """The columns of an arc's source and target, counted from 0."""

    ends: Pair
    others: Sequence[Offer] = ()  # Set if `ends` were guessed and share no label, while other columns hold labels.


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
    """Summarize column `at` of the sampled rows, of which the first `leading` follow each other in the file."""
    cells = [row[at] for row in table if at < len(row) and row[at]]
    present = [cell for cell in cells if cell not in labels.MISSING] or cells
    numbers = [number for number in map(labels.integer_meant, present) if number is not None]
    if numbers and len(numbers) == len(present):
        counts = len(numbers) > 1 and numbers[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(numbers[:leading]))
        return Column(at, "integer", frozenset(map(str, numbers)), len(numbers), (min(numbers), max(numbers)), counts)
    if all(map(_TIME.fullmatch, present)):
        kind = "time"
    else:
        kind = "fraction" if all(map(is_number, present)) and any(map(_FRACTION.search, present)) else "text"
    return Column(at, kind, frozenset(cells), len(cells), (0, 0), False)


def similarity(one: Column, other: Column) -> float:
    """From 0 to 1, how much two columns seem to draw on one set of vertices."""
    if one.kind == other.kind == "integer":  # Samples of a large graph share few ids, but they share a range.
        lows, highs = zip(one.span, other.span, strict=True)
        return max(0, min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1)
    if "text" not in (one.kind, other.kind):
        return 0
    return len(one.values & other.values) / len(one.values | other.values)


def find_columns(file: InputFile, sample: Sample, header: Row | None, body: list[Row]) -> Choice:
    """Choose the two columns by the option, or else by known headings, or else by what the sampled rows hold."""
    if names := file.options.columns:
        return Choice(_given(file, names, header, body))
    if header and (known := known_columns(header.fields)):
        if len(known) > 1:
            file.note(_reading(header, known[0]), _offer(header, known[1]))
        return Choice(known[0])
    table = [bare(row) for row in (*body, *sample.probes)]
    width = min(len(bare(body[0])), _MOST_COLUMNS)
    # Spreadsheets keep empty columns to the left of a table.
    used = [column for at in range(width) if (column := describe(at, table, len(body))).cells]
    if len(used) < 3:
        return Choice(_pair(used) if len(used) == 2 else (0, 1))
    if header and len(header.fields) == len(body[0].fields):
        used = _without_row_names(file, header, used)
    elif header and len(header.fields) < len(body[0].fields):
        header = None
    if not sample.separator:
        _refuse_phrases(file, body[0], table)
    ends = _label_columns(used)[:2]
    _check_other_pairs(file, header, body[0], used, ends)
    return Choice(_pair(ends), _other_pairs(header, used, ends))


def refuse_mostly_repeats(file: InputFile, choice: Choice, arcs: Arcs) -> None:
    """Ask which columns are meant, if the guessed ones share no label and would lose most rows as repeats.

    Such columns usually describe one thing twice, as an airline's name and its number do. A log of repeated
    contacts is not asked about: its two ends share labels, or its other columns hold none.
    """
    if not choice.others or np.intersect1d(arcs.tails, arcs.heads).size:
        return
    rows = arcs.tails.size
    repeats = rows - np.unique(arcs.tails.astype(np.int64) * arcs.n + arcs.heads).size
    if 2 * repeats > rows:
        tail, head = (at + 1 for at in choice.ends)
        cause = (
            f"columns {tail} and {head} share no label, and {repeats:,} of {rows:,} rows would be dropped as repeats"
        )
        as_guessed = Offer("if these two are meant", "columns", _positions(choice.ends))
        raise file.error(None, f"which columns hold an arc's ends is unclear: {cause}", *choice.others, as_guessed)


def _other_pairs(header: Row | None, used: list[Column], ends: list[Column]) -> list[Offer]:
    """Offers of the other columns that hold labels, starting with the pair that shares most."""
    if _shared(ends):
        return []
    # Integers that seldom recur are times or amounts.
    recurring = [c for c in used if c.kind == "text" or (c.kind == "integer" and 2 * len(c.values) <= c.cells)]
    varied = [column for column in recurring if len(column.values) > 1]
    pairs = [
        pair
        for pair in combinations(varied, 2)
        if _shared(pair) and (pair[0].kind == "text" or _pair_similarity(pair) > 0.5)
    ]
    pairs.sort(key=_shared, reverse=True)
    if not pairs:
        # Words that are fewer than the labels of either end tell the kind of an arc, such as call or email.
        fewest = min(len(end.values) for end in ends)
        words = [c for c in varied if c not in ends and c.kind == "text" and len(c.values) > fewest]
        pairs = [*combinations(words, 2), *((ends[0], column) for column in words)]
    return [_offer(header, _pair(pair)) for pair in pairs[:_MOST_OFFERS]]


def _given(file: InputFile, names: tuple[str, str], header: Row | None, body: list[Row]) -> Pair:
    if header and not all(map(is_natural, names)):
        columns = named_columns(header, names)
    else:
        columns = int(names[0]) - 1, int(names[1]) - 1
    widest = max(len(row.fields) for row in (header or body[0], body[0]))
    if columns is None or min(columns) < 0 or max(columns) >= widest:
        raise missing_columns(file, header or body[0], names)
    if columns[0] == columns[1]:
        raise file.error(None, "the two columns must differ")
    return columns


def _without_row_names(file: InputFile, header: Row, used: list[Column]) -> list[Column]:
    first, key = used[0], heading_key(header.fields[used[0].at])
    if key in _INDEX_HEADINGS and first.kind == "integer":
        return used[1:]
    if key in _INDEX_HEADINGS | _ID_HEADINGS:
        found, likely = (
            ", ".join(map(quote, header.fields[:12])),
            _pair(max(combinations(used[1:], 2), key=_pair_similarity)),
        )
        cause = f"which of {found} hold an arc's ends is unclear"
        raise file.error(header.offset, cause, _offer(header, likely))
    return used


def _refuse_phrases(file: InputFile, first: Row, table: list[list[str]]) -> None:
    """Refuse rows whose first k words come again as the second k, which shows labels of k words split at blanks."""
    for k in range(2, min(len(table[0]) // 2, 8) + 1):
        tails, heads = ({tuple(row[at : at + k]) for row in table if len(row) >= 2 * k} for at in (0, k))
        words = any(not all(map(is_number, label)) for label in tails & heads)
        if words and {row[0] for row in table}.isdisjoint(row[1] for row in table if len(row) > 1):
            example = quote(" ".join(table[0][:k]))
            cause = f"labels such as {example} seem to hold blanks, which also part the fields"
            remedy = "Save the file with tabs or commas between the labels, or quote them"
            raise file.error(first.offset, f"{cause}. {remedy}", Offer("if they are single words", "columns", "1,2"))


def _check_other_pairs(file: InputFile, header: Row | None, first: Row, used: list[Column], ends: list[Column]) -> None:
    """Add a note if another two columns could be the ends, and refuse the table if they are far likelier."""
    chosen, dropped = _pair(ends), [column for column in used if column not in ends]
    if not dropped:
        return
    rival = max((pair for pair in combinations(used, 2) if _pair(pair) != chosen), key=_pair_similarity)
    if better := _contradiction(ends, dropped, rival):
        odd = next(column for column in ends if column not in better)
        cause = f"{_name(header, odd.at)} holds words such as {quote(min(odd.values))}, which seem not to be vertices"
        as_guessed = Offer("if they are vertices", "columns", _positions(chosen))
        raise file.error(first.offset, cause, _offer(header, _pair(better)), as_guessed)
    doubtful = [column for column in dropped if not _is_measure(column, ends)]
    if chosen != _pair(used[:2]):
        other = _pair(used[:2])
    elif _pair_similarity(rival) >= max(0.2, _pair_similarity(ends) / 2) and any(
        len(column.values) > 1 for column in dropped
    ):
        other = _pair(rival)
    elif doubtful:
        other = ends[0].at, doubtful[0].at
    elif len(dropped) > 2 or (header and not counts_columns([name for name in header.fields if name])):
        other = ends[0].at, dropped[0].at
    else:
        return
    offers = [_offer(header, other)]
    if not header and used[0].distinct and len({column.kind for column in used}) == 1:
        offers.append(Offer("if a row is a vertex and all its targets", "layout", "adjacency"))
    file.note(f"{_reading(header, chosen)}, and the rest dropped", *offers)


def _label_columns(used: list[Column]) -> list[Column]:
    """Leave out times, fractions, and a running index that is unlike the two columns after it."""
    measures = ("time",) if used[0].kind == used[1].kind == "fraction" else ("time", "fraction")
    kept = [column for column in used if column.kind not in measures]
    if len(kept) > 2 and kept[0].counts:
        words = kept[1].kind == kept[2].kind == "text"
        if words or (kept[0].cells > 5 and _pair_similarity(kept[1:3]) > max(0.5, 2 * _pair_similarity(kept[:2]))):
            return kept[1:]
    return kept if len(kept) > 1 else used


def _contradiction(ends: list[Column], dropped: list[Column], rival: Sequence[Column]) -> Sequence[Column] | None:
    """A better pair, if one of `ends` is a column of words that the other never has, such as relations."""
    tail, head = ends
    if _pair_similarity(ends) > _pair_similarity(rival) / 10:
        return None
    kept = [column for column in ends if column in rival]
    if len(kept) == 1 and (head if kept[0] is tail else tail).kind == "text":
        numbers = kept[0].kind == "integer" and kept[0].values.isdisjoint(rival[1].values)
        if _pair_similarity(rival) > (0.5 if numbers else 0):
            return rival
    after = next((column for column in dropped if column.at > head.at), None)
    if after and head.kind == "text" and not _pair_similarity(ends):
        arrow = len(head.values) == 1 and not any(map(str.isalnum, min(head.values)))
        if arrow or (after.kind == "text" and 2 * len(head.values) <= min(len(after.values), len(tail.values))):
            return tail, after
    return None


def _is_measure(column: Column, ends: list[Column]) -> bool:
    """Whether a column is plainly a weight or a time, and not vertices beside a column of a few codes."""
    if column.kind == "integer" and ends[0].kind == "integer":
        return 4 * min(len(end.values) for end in ends) > len(column.values) or _pair_similarity(ends) > 0.5
    return column.kind != "text"


def _pair_similarity(pair: Sequence[Column]) -> float:
    return similarity(*pair)


def _pair(columns: Sequence[Column]) -> Pair:
    return columns[0].at, columns[1].at


def _shared(pair: Sequence[Column]) -> int:
    return len(pair[0].values & pair[1].values)


def _positions(pair: Pair) -> str:
    return f"{pair[0] + 1},{pair[1] + 1}"


def _offer(header: Row | None, pair: Pair) -> Offer:
    return Offer(f"for {_names(header, pair)}", "columns", _positions(pair))


def _name(header: Row | None, at: int) -> str:
    return f"column {quote(header.fields[at]) if header and at < len(header.fields) else at + 1}"


def _names(header: Row | None, pair: Pair) -> str:
    return f"{_name(header, pair[0])} to {_name(header, pair[1])}"


def _reading(header: Row | None, pair: Pair) -> str:
    return f"arcs were read from {_names(header, pair)}"
