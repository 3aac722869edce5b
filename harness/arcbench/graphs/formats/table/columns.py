"""Which two columns of an edge list hold the ends of an arc. The first rule that applies decides:

1. The option.
2. Known headings.
3. Just two columns can hold labels: the others are empty, or plainly an index, a weight or a time.
4. Just one pair of columns shares labels.
5. The first two columns hold integers of one range, and no other pair is much more alike.
6. Otherwise the user is asked.
"""

import re
from itertools import combinations
from typing import Any, NamedTuple

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import is_natural, is_number, quote
from arcbench.graphs.formats.labels import integer_meant
from arcbench.graphs.formats.options import BLANKS, advice
from arcbench.graphs.formats.table import headings
from arcbench.graphs.formats.table.cells import AS_ADJACENCY, BLANKS_IN_LABELS, MISSING, Row, Table, spell

_PLACES, _RUN = 40, 100  # A sorted file's first rows are not typical, so runs of rows are sampled all over it.
_MOST_COLUMNS = 30  # that are compared with each other
_MEASURE = re.compile(
    r"w|n|t|(edge|total|start|end)?(weights?|time(stamp)?|date|year|month|count|score|rating|value|length|distance"
    r"|cost|capacity|amount|duration|frequency|sign)"
)

Pair = tuple[int, int]


class _Column(NamedTuple):
    """What the sampled cells of a column are like."""

    at: int
    heading: str | None
    kind: str  # integer, fraction, time, attributes or text
    cells: list[Any]  # integers if all are, or else text

    @property
    def counts(self) -> bool:
        """Whether it numbers the rows."""
        start = self.cells[:_RUN]
        return start[0] in (0, 1) and start == list(range(start[0], start[0] + len(start)))


def find_columns(table: Table, header: Row | None, columns: list[Any]) -> Pair:
    """The positions of the source and the target."""
    if names := table.file.options.columns:
        return _given(table, header, names, len(columns))
    known = headings.known_columns(header.cells) if header else []
    if len(columns) == 2 and known:
        return known[0]
    if len(columns) == 2 and not header:
        return 0, 1
    periods = header and known and headings.key(header.cells[known[0][0]]) in ("from", "start")
    if len(known) == 1 and not periods:
        return known[0]
    used = [column for at, cells in enumerate(columns) if (column := _describe(at, header, cells))]
    if len(known) > 1:
        raise _question(table, used, known)
    if known and not _is_period([column for column in used if column.at in known[0]], used):
        return known[0]
    able = used if len(used) < 3 else _able([column for column in used if not known or column.at not in known[0]])
    ends = able if len(able) == 2 else _by_shared_labels(table, able[:_MOST_COLUMNS], header is not None)
    if len(used) < 2:
        return 0, 1  # Reading it will name the row that lacks an end.
    if not ends:
        pairs = sorted(combinations((able if len(able) > 1 else used)[:_MOST_COLUMNS], 2), key=_overlap, reverse=True)
        likely = [(tail.at, head.at) for tail, head in (*pairs[:2], (able if len(able) > 1 else used)[:2])]
        raise _question(table, used, list(dict.fromkeys(likely)))
    tail, head = ends
    if headings.is_reversed(tail.heading or "", head.heading or ""):
        raise _question(table, used, [(head.at, tail.at), (tail.at, head.at)])
    if any(column.kind == "text" for column in able if column not in ends):
        table.file.notes.append(f"arcs lead {_names(used, (tail.at, head.at))}, as no other columns share labels")
    return tail.at, head.at


def _given(table: Table, header: Row | None, names: tuple[str, str], width: int) -> Pair:
    if all(map(is_natural, names)):
        ends: Pair | None = int(names[0]) - 1, int(names[1]) - 1
    else:
        ends = headings.named_columns(header.cells, names) if header else None
    if ends is None or min(ends) < 0 or max(ends) >= width or ends[0] == ends[1]:
        row = header or table.top[0]
        found = ", ".join(map(quote, row.cells[:12]))
        raise table.error(row, f"there are no two columns {names[0]!r} and {names[1]!r}; this row has {found}")
    return ends


def _describe(at: int, header: Row | None, column: Any) -> _Column | None:
    starts = range(0, len(column), max(_RUN, len(column) // _PLACES))
    heading = header.cell(at) if header else None
    cells = [spell(value).strip() for start in starts for value in column[start : start + _RUN].to_pylist()]
    if not (cells := [cell for cell in cells if cell and cell not in MISSING and cell != heading]):
        return None
    if all(integer_meant(cell) is not None for cell in cells):
        return _Column(at, heading, "integer", list(map(integer_meant, cells)))
    if all(map(headings.is_time, cells)):
        return _Column(at, heading, "time", cells)
    if all(map(is_number, cells)) and not all(map(is_natural, cells)):  # 007 is a label
        return _Column(at, heading, "fraction", cells)
    return _Column(at, heading, "attributes" if set(cells) == {"{}"} else "text", cells)


def _is_period(pair: list[_Column], used: list[_Column]) -> bool:
    """Whether columns such as `from` and `to` hold when something began and ended, beside two other columns."""
    if len(pair) < 2 or len(used) < 4 or "text" in (pair[0].kind, pair[1].kind):
        return False
    if pair[0].kind == pair[1].kind == "integer":
        return all(1000 <= start <= end for start, end in zip(pair[0].cells, pair[1].cells, strict=False))
    return True


def _able(used: list[_Column]) -> list[_Column]:
    """The columns that can hold labels."""
    if used[0].kind == used[1].kind == "fraction":
        return []  # These may be labels such as 1.2, or coordinates.
    able = []
    for column in used:
        key = "none" if column.heading is None else headings.key(column.heading)
        index = key in ("", "unnamed0", "index", "edgeid") and len(set(column.cells)) == len(column.cells)
        if column.kind == "text" or (column.kind == "integer" and not index and not _MEASURE.fullmatch(key)):
            able.append(column)
    if [column.kind for column in able[:3]] == ["integer", "text", "text"] and able[0].counts:
        able = able[1:]
    # Integers after two columns of text are weights, unless they are more like a pair of ids than the text is.
    if [column.kind for column in able[:2]] == ["text", "text"]:
        integers = [column for column in able[:_MOST_COLUMNS] if column.kind == "integer"]
        if _overlap(able[:2]) or not any(map(_overlap, combinations(integers, 2))):
            return [column for column in able if column.kind == "text"]
    return able


def _overlap(pair: Any) -> float:
    """From 0 to 1, how much two columns draw on one set of labels."""
    one, other = pair
    if one.cells == other.cells:
        return 0
    if one.kind == other.kind == "integer":  # Samples of a large graph share few ids, but they share a range.
        lows, highs = (min(one.cells), min(other.cells)), (max(one.cells), max(other.cells))
        return float(max(0, min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1))
    labels, others = set(map(str, one.cells)), set(map(str, other.cells))
    return len(labels & others) / len(labels | others)


def _by_shared_labels(table: Table, able: list[_Column], headed: bool) -> list[_Column] | None:
    """The ends by rules 4 and 5, or None."""
    first = able[:2]
    sharing = [(list(pair), overlap) for pair in combinations(able, 2) if (overlap := _overlap(pair))]
    if len(sharing) == 1:
        pair, overlap = sharing[0]
        # Small ranges of integers overlap by chance, and so do the words of labels that were split at blanks.
        by_chance = pair[0].kind == "integer" and (overlap < 0.8 or len(set(pair[0].cells)) < 10)
        if pair == first or (pair[0] in first and not by_chance and table.separator != BLANKS):
            return pair
    elif sharing and sharing[0][0] == first and all(column.kind == "integer" for pair, _ in sharing for column in pair):
        # `source target weight` is the convention for bare numbers. It is in doubt if the first column may be an index.
        leeway = 0.5 if headed or first[0].counts or len(able) > 5 else 2
        if max(overlap for _, overlap in sharing[1:]) <= leeway * sharing[0][1] and max(first[0].cells) > 1:
            return first
    return None


def _question(table: Table, used: list[_Column], pairs: list[Pair]) -> InputError:
    ways_out = [
        advice(f"for arcs {_names(used, pair)}", "columns", f"{pair[0] + 1},{pair[1] + 1}") for pair in pairs[:4]
    ]
    if used and used[0].heading is None:
        ways_out.append(AS_ADJACENCY)
    if table.separator == BLANKS and any(column.kind == "text" for column in used):
        ways_out.insert(0, BLANKS_IN_LABELS)
    return table.error(None, f"which two of its {len(used)} columns hold an arc's ends is unclear", *ways_out)


def _names(used: list[_Column], pair: Pair) -> str:
    shown = {it.at: quote(it.heading) if it.heading else f"{it.at + 1} ({quote(str(it.cells[0]))}, ...)" for it in used}
    return f"from column {shown.get(pair[0], pair[0] + 1)} to column {shown.get(pair[1], pair[1] + 1)}"
