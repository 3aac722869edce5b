"""The rows from which a table's shape is decided: its first ones, and some from all over the file."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from arcbench.errors import InputError
from arcbench.graphs.formats.headings import known_columns
from arcbench.graphs.formats.options import NONE, separator_mark, setting
from arcbench.graphs.formats.separator import SAMPLE_ROWS, choose_separator
from arcbench.graphs.formats.source import Source
from arcbench.graphs.formats.tokens import COMMENTS, Row, rows

_DECLARED = re.compile(rb'"?sep=([,;|\t])"?[,;\t ]*\n', re.IGNORECASE)  # as Excel reads and writes it
_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#.*\n")  # what its writers of adjacency lists start with
_PROBES, _PROBE_ROWS, _PROBE_BYTES = 50, 16, 2**14


@dataclass(frozen=True)
class Sample:
    separator: str
    comments: tuple[str, ...]  # what a comment starts with
    start: int
    rows: list[Row]  # the first that are not comments
    remarks: list[Row]  # the comments above and among those
    probes: list[Row]  # A sorted file's first rows are not typical of it.
    whole: bool  # whether `rows` is all of the file
    by_networkx: bool


def take_sample(source: Source) -> Sample:
    given, separator = source.options.comment, separator_mark(source.options.separator)
    comments = COMMENTS if given is None else () if given.lower() in (NONE, "") else (given,)
    declared, banner = _DECLARED.match(source.data), _NETWORKX.match(source.data)
    start = opening.end() if (opening := declared or banner) else 0
    if separator is None:
        separator = declared[1].decode() if declared else choose_separator(source, start, comments)
    elif len(separator.encode()) > 1:  # The compiled reader splits at one byte.
        source.data, separator = source.data.replace(separator.encode(), b"\t"), "\t"
    sample = _collect(source, start, separator, comments)
    if given is None and (sign := _sign_of_labels(sample)):
        source.note(
            f"rows that start with {sign} were read as arcs, since labels start with it too;"
            f" if they are comments, use {setting('comment', sign)}"
        )
        spaced = (sign + follower for follower in (" ", "\t", "\n", sign))
        sample = _collect(source, start, separator, (*spaced, *(other for other in comments if other != sign)))
    return replace(sample, by_networkx=bool(banner))


def is_tight(row: Row) -> bool:
    """Whether a comment's sign is joined to its first word, as in a label such as #rain."""
    return row.fields[0][1:2] not in ("", " ", "#", "%")


def bare(row: Row) -> list[str]:
    """A row's fields, without the attributes that networkx appends, a comment at its end, or padding."""
    fields = row.fields
    if fields[-1].endswith("}") or "#" in fields:
        ends = (at for at, field in enumerate(fields) if at > 1 and (field.startswith("{") or field == "#"))
        fields = fields[: next(ends, None)]
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def _collect(source: Source, start: int, separator: str, comments: tuple[str, ...]) -> Sample:
    first: list[Row] = []
    remarks: list[Row] = []
    for row in rows(source, start, separator, comments):
        if len(first) == SAMPLE_ROWS:
            probes = _probe(source, row.offset, separator, comments)
            return Sample(separator, comments, start, first, remarks, probes, False, False)
        (remarks if row.comment else first).append(row)
    return Sample(separator, comments, start, first, remarks, [], True, False)


def _probe(source: Source, start: int, separator: str, comments: tuple[str, ...]) -> list[Row]:
    found, reached, span = [], start, len(source.data) - start
    for number in range(_PROBES):
        offset = max(reached, source.after(start - 1 + span * number // _PROBES))
        with suppress(InputError):  # A probe may land inside a quoted field.
            for row in islice(rows(source, offset, separator, comments), _PROBE_ROWS):
                found.append(row)
                if (reached := row.end) > offset + _PROBE_BYTES:
                    break
    return [row for row in found if not row.comment]


def _sign_of_labels(sample: Sample) -> str | None:
    """The comment sign, if a supposed comment starts with what other rows use as a label."""
    tight = [row for row in sample.remarks if is_tight(row) and not known_columns(row.fields)]
    if not tight:
        return None
    seconds = {field for row in (*sample.rows, *sample.probes, *tight) for field in row.fields[1:2]}
    labels = seconds | {field for row in sample.rows for field in row.fields[2:]}
    widths = {len(row.fields) for row in sample.rows or tight}
    for row in tight:
        sign = row.fields[0][0]
        alike = len(row.fields) in widths and any(label[:1] == sign and label[1:] for label in seconds)
        if alike or row.fields[0] in labels:
            return sign
    return None
