"""Find a table's header, and the titles above it."""

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import InputFile, is_natural, is_number, quote
from arcbench.graphs.formats.options import BLANKS, Offer
from arcbench.graphs.formats.table.column_names import known_columns
from arcbench.graphs.formats.table.sample import Sample, bare
from arcbench.graphs.formats.tokens import Row, split_fields

TOP = 10  # the header is one of the first rows


def find_header(file: InputFile, sample: Sample) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the sampled rows of data."""
    header, skipped = _locate(file, sample)
    if skipped == len(sample.rows):
        raise file.error(sample.rows[-1].offset, "no arcs follow the header")
    note_titles(file, [row for row in sample.rows[:skipped] if row is not header])
    return header, sample.rows[skipped:]


def count_titles(rows: list[Row]) -> int:
    """Count the rows of a single cell above the table."""
    return next((at for at, row in enumerate(rows[:TOP]) if sum(map(bool, row.fields)) > 1), 0)


def note_titles(file: InputFile, titles: list[Row]) -> None:
    """Note that these rows above the table were skipped."""
    if titles:
        more = f", with {len(titles) - 1} more" if len(titles) > 1 else ""
        phrase = " " in " ".join(titles[0].fields).strip()
        offers = [] if phrase else [Offer("if it is a vertex of an adjacency list", "layout", "adjacency")]
        file.note(f"line {file.line_number(titles[0].offset)} was skipped as a title{more}", *offers)


def counts_columns(fields: list[str]) -> bool:
    """Whether these are the headings 0, 1, ... that pandas gives to columns without names."""
    return len(fields) > 1 and all(field == str(number) for number, field in enumerate(fields))


def named_columns(row: Row, names: tuple[str, str]) -> tuple[int, int] | None:
    """The positions of two headings in a row, or None. Case counts only if it tells headings apart."""
    for fold in (str, str.casefold):
        fields, (tail, head) = [fold(field) for field in row.fields], (fold(name.strip()) for name in names)
        if tail in fields and head in fields:
            return fields.index(tail), fields.index(head)
    return None


def missing_columns(file: InputFile, row: Row, names: tuple[str, str]) -> InputError:
    """The error for a row that lacks the columns which the user named."""
    found = ", ".join(map(quote, row.fields[:12]))
    return file.error(row.offset, f"there are no columns {names[0]!r} and {names[1]!r}; this row has {found}")


def _locate(file: InputFile, sample: Sample) -> tuple[Row | None, int]:
    """The header, and the number of sampled rows before the data."""
    wanted, names, rows = file.options.header, file.options.columns, sample.rows
    top, hidden = rows[:TOP], _behind_comment_sign(file, sample)
    if names and not all(map(is_natural, names)):
        for before, row in [*enumerate(top, 1), *((0, row) for row in hidden)]:
            if named_columns(row, names):
                return row, before
        raise missing_columns(file, rows[0], names)
    if wanted is False:
        return None, 0
    for at, row in enumerate(top):
        if _is_numeric(row):
            break
        if known_columns(row.fields) and (sample.separator or _fits(row, rows[-1]) or _fits(row, rows[-1], -1)):
            if wanted or not _recurs(row, rows[:at] + rows[at + 1 :]):
                if not wanted and all(len(field) == 1 for other in top for field in other.fields):
                    _note_header(file, row)  # u and v, among other letters
                return row, at + 1
            break
    # With --header alone, the first row that is no comment is meant.
    if not wanted and (commented := next((row for row in hidden if known_columns(row.fields)), None)):
        if not sample.separator and known_columns(commented.fields)[0] != (0, 1):
            _note_header(file, commented, "if it is only a comment")
        return commented, 0
    return _unknown_header(file, sample)


def _unknown_header(file: InputFile, sample: Sample) -> tuple[Row | None, int]:
    rows, titles = sample.rows, count_titles(sample.rows)
    # Any text above rows of numbers is a title or a header.
    text = next((at for at, row in enumerate(rows[:TOP]) if _is_numeric(row)), 0)
    if not all(map(_is_numeric, rows[text:])) or any(_may_be_arc(row, rows[text]) for row in rows[:text]):
        text = 0
    at = max(titles, text - 1)
    row, body = rows[at], rows[at + 1 :]
    above_index = len(row.fields) > 2 and not row.fields[0] and body and all(other.fields[0] for other in body)
    # Numbers other than pandas' 0, 1, ... are no headings, so such a row is an arc that lacks its source.
    named = not all(map(is_number, row.fields[1:])) or counts_columns(row.fields[1:])
    if file.options.header or (above_index and named):
        return row, at + 1
    if text > titles or _heads_numbers(row, body) or _is_default_header(row, body + sample.probes):
        _note_header(file, row)
        return row, at + 1
    return None, titles


def _note_header(file: InputFile, row: Row, otherwise: str = "if it is an arc") -> None:
    line = f"line {file.line_number(row.offset)}, {quote(' '.join(row.fields))},"
    file.note(f"{line} was taken for a header", Offer(otherwise, "header", False))


def _behind_comment_sign(file: InputFile, sample: Sample) -> list[Row]:
    """The comments above the table that have a word for each of its columns, the nearest first."""
    first, found = sample.rows[0], []
    for row in reversed([row for row in sample.comment_rows if row.offset < first.offset][-TOP:]):
        line = file.data[row.offset : row.end].decode().strip().lstrip("".join(sample.comments) + " ")
        for separator in dict.fromkeys((sample.separator, ",", BLANKS)):
            fields = [field.strip('"') for field in split_fields(line, separator)]
            if len(fields) in (len(first.fields), len(bare(first))):
                found.append(row._replace(fields=fields))
                break
    return found


def _fits(header: Row, row: Row, offset: int = 0) -> bool:
    return len(header.fields) == len(row.fields) + offset


def _recurs(header: Row, others: list[Row]) -> bool:
    """Whether the supposed headings are vertices after all, as in a graph of words or of node1, node2, ..."""

    def stems(row: Row) -> set[str]:
        return {field.rstrip("0123456789") + ("0" if field[-1:].isdigit() else "") for field in row.fields[:2]} - {""}

    if len(header.fields) > 2 and known_columns(header.fields)[0] != (0, 1):
        return False
    arcs = (row for row in others if row.fields != header.fields and _fits(row, header))
    return any(stems(row) & stems(header) for row in arcs)


def _is_numeric(row: Row) -> bool:
    return len(row.fields) > 1 and is_number(row.fields[0]) and is_number(row.fields[1])


def _may_be_arc(row: Row, data: Row) -> bool:
    return _fits(row, data) and any(map(is_number, row.fields[:2]))


def _heads_numbers(row: Row, body: list[Row]) -> bool:
    """Whether `row` is all text and stands above a column of numbers."""
    if not body or any(map(is_number, row.fields)):
        return False
    width = min(len(other.fields) for other in (row, *body))
    return not row.fields[0] or any(all(is_number(other.fields[at]) for other in body) for at in range(width))


def _is_default_header(row: Row, body: list[Row]) -> bool:
    """Whether a first row of 0, 1, ... stands above labels of text. Above numbers, the whole file decides."""
    labels = (field for other in body for field in other.fields[:2])
    return bool(body) and counts_columns(row.fields) and not any(map(is_number, labels))
