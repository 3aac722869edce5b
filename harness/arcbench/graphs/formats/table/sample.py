"""The rows from which a table's layout is decided: its first ones, and some from all over the file."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import InputFile
from arcbench.graphs.formats.options import NONE, Offer, separator_mark
from arcbench.graphs.formats.table.column_names import known_columns
from arcbench.graphs.formats.table.separator import SAMPLE_ROWS, choose_separator
from arcbench.graphs.formats.tokens import COMMENTS, Row, rows

_DECLARED = re.compile(rb'"?sep=([,;|\t])"?[,;\t ]*\n', re.IGNORECASE)  # as Excel reads and writes it
_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#.*\n")  # what its writers of adjacency lists start with
_PROBES, _PROBE_ROWS, _PROBE_BYTES = 50, 16, 2**14


@dataclass(frozen=True)
class Sample:
    """Some rows of a table, with the separator and the comment signs that were used to split them."""

    separator: str
    comments: tuple[str, ...]  # what a comment starts with
    start: int
    rows: list[Row]  # the first that are not comments
    comment_rows: list[Row]  # the comments above and among those
    probes: list[Row]  # A sorted file's first rows are not typical of it.
    whole: bool  # whether `rows` is all of the file
    by_networkx: bool


def take_sample(file: InputFile) -> Sample:
    """Settle a table's separator and comment signs, and split its first rows and some later ones."""
    given, separator = file.options.comment, separator_mark(file.options.separator)
    comments = COMMENTS if given is None else () if given.lower() in (NONE, "") else (given,)
    declared, banner = _DECLARED.match(file.data), _NETWORKX.match(file.data)
    start = opening.end() if (opening := declared or banner) else 0
    if separator is None:
        separator = declared[1].decode() if declared else choose_separator(file, start, comments)
    elif len(separator.encode()) > 1:  # The compiled reader splits at one byte.
        file.data, separator = file.data.replace(separator.encode(), b"\t"), "\t"
    sample = _collect(file, start, separator, comments)
    if given is None and (sign := _sign_of_labels(sample)):
        cause = f"rows that start with {sign} were read as arcs, since labels start with it too"
        file.note(cause, Offer("if they are comments", "comment", sign))
        spaced = (sign + follower for follower in (" ", "\t", "\n", sign))
        sample = _collect(file, start, separator, (*spaced, *(other for other in comments if other != sign)))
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
    return unpadded(fields)


def unpadded(fields: list[str]) -> list[str]:
    """The fields without the empty ones at the end."""
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def _collect(file: InputFile, start: int, separator: str, comments: tuple[str, ...]) -> Sample:
    first: list[Row] = []
    comment_rows: list[Row] = []
    for row in rows(file, start, separator, comments):
        if len(first) == SAMPLE_ROWS:
            probes = _probe(file, row.offset, separator, comments)
            return Sample(separator, comments, start, first, comment_rows, probes, False, False)
        (comment_rows if row.comment else first).append(row)
    return Sample(separator, comments, start, first, comment_rows, [], True, False)


def _probe(file: InputFile, start: int, separator: str, comments: tuple[str, ...]) -> list[Row]:
    found, reached, span = [], start, len(file.data) - start
    for number in range(_PROBES):
        offset = max(reached, file.after(start - 1 + span * number // _PROBES))
        with suppress(InputError):  # A probe may land inside a quoted field.
            for row in islice(rows(file, offset, separator, comments, offset + _PROBE_BYTES), _PROBE_ROWS):
                found.append(row)
                reached = row.end
    return [row for row in found if not row.comment]


def _sign_of_labels(sample: Sample) -> str | None:
    """The comment sign, if a supposed comment starts with what other rows use as a label."""
    tight = [row for row in sample.comment_rows if is_tight(row) and not known_columns(row.fields)]
    if not tight:
        return None
    seconds = {field for row in (*sample.rows, *sample.probes, *tight) for field in row.fields[1:2]}
    labels = seconds | {field for row in sample.rows for field in row.fields[2:]}
    widths = {len(row.fields) for row in sample.rows or tight}
    signs = {label[0] for label in seconds if label[1:]}
    for row in tight:
        sign = row.fields[0][0]
        if (len(row.fields) in widths and sign in signs) or row.fields[0] in labels:
            return sign
    return None
