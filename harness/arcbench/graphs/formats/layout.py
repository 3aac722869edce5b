"""Where the rows of an edge list start, and which columns hold the ends of an arc."""

import re
from dataclasses import dataclass
from itertools import islice

from arcbench.errors import InputError
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.separator import SAMPLE_ROWS, choose_separator
from arcbench.graphs.formats.source import Source, is_natural, is_number, quote
from arcbench.graphs.formats.tokens import Row, rows

_TOP = 10  # the header is one of the first rows
_NOUN = r"(?:node|vertex)?_?(?:id|name|label)?"
_ROLES = [
    (re.compile(rf"{_NOUN}(?:{tail}){_NOUN}"), re.compile(rf"{_NOUN}(?:{head}){_NOUN}"))
    for tail, head in (
        ("source|src|from|origin", "target|tgt|trg|dst|dest|destination|to|sink"),
        ("start|sender|citing|follower|parent", "end|receiver|recipient|cited|followee|child"),
        ("(?:node|vertex|id|user|gene|protein)[1a]", "(?:node|vertex|id|user|gene|protein)[2b]"),
    )
]
_ROW_NAMES = {"", "id", "index", "edge", "edgeid", "row", "no", "unnamed0"}
_DECLARED = re.compile(rb'"?sep=([,;|\t])"?[,;\t ]*\n', re.IGNORECASE)  # as Excel reads and writes it


@dataclass(frozen=True)
class Layout:
    separator: str
    first: Row  # the first row of data
    width: int
    columns: tuple[int, int]
    type_column: int | None  # Gephi's, which says Directed or Undirected
    header: Row | None


def find_layout(source: Source) -> Layout:
    declared = _DECLARED.match(source.data)
    start = declared.end() if declared else 0
    separator = declared[1].decode() if declared else choose_separator(source, start)
    sample = list(islice((row for row in rows(source, start, separator) if not row.comment), SAMPLE_ROWS))
    if not sample:
        raise source.error(None, "the file holds no arcs")
    header, skipped = _find_header(source, sample, separator)
    if skipped == len(sample):
        raise source.error(sample[-1].offset, "no arcs follow the header")
    if titles := skipped - (header is not None):
        source.note(f"line {source.line_number(sample[0].offset)} was skipped as a title" + _more(titles))
    body = sample[skipped:]
    _refuse_matrix(source, header, body)
    if header is None and not source.options.columns:
        _refuse_other_notation(source, body)
    columns = _find_columns(source, header, body)
    width = len(body[0].fields)
    if header and width == len(header.fields) + 1 and _has_row_names(source, body):
        columns = columns[0] + 1, columns[1] + 1
        source.note("the first column has no heading, and was taken for row names")
    elif header and separator:
        width = len(header.fields)
    return Layout(separator, body[0], width, columns, _type_column(header, body), header)


def _more(count: int) -> str:
    return f", with {count - 1} more" if count > 1 else ""


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _has_row_names(source: Source, body: list[Row]) -> bool:
    """R's write.table starts each row with its number, and quotes that but no other number."""
    quoted = (source.data.startswith(b'"%b"' % row.fields[0].encode(), row.offset) for row in body)
    return all(quoted) and all(row.fields[0] == str(number) for number, row in enumerate(body, 1))


def known_columns(row: Row) -> tuple[int, int] | None:
    """The source and the target, if the row has headings that are usual for them."""
    keys = [_key(field) for field in row.fields]
    for patterns in _ROLES:
        tails, heads = ([at for at, key in enumerate(keys) if role.fullmatch(key)] for role in patterns)
        if tails and heads:
            return tails[0], heads[0]
    return None


def _named_columns(row: Row, names: tuple[str, str]) -> tuple[int, int] | None:
    for fold in (str, str.casefold):
        fields, (tail, head) = [fold(field) for field in row.fields], (fold(name.strip()) for name in names)
        if tail in fields and head in fields:
            return fields.index(tail), fields.index(head)
    return None


def _find_header(source: Source, sample: list[Row], separator: str) -> tuple[Row | None, int]:
    """The header, if there is one, and the number of rows before the data."""
    wanted, names = source.options.header, source.options.columns
    top = sample[:_TOP]
    if names and not all(map(is_natural, names)):
        for at, row in enumerate(top):
            if _named_columns(row, names):
                return row, at + 1
        raise _missing_columns(source, sample[0], names)
    if wanted is False:
        return None, 0
    # A title is a lone cell, or text above rows of numbers.
    titles = next((at for at, row in enumerate(top) if sum(map(bool, row.fields)) > 1), 0)
    text = next((at for at, row in enumerate(top) if _is_numeric(row)), 0)
    if not all(map(_is_numeric, sample[text:])) or any(_may_be_arc(row, sample[text]) for row in top[:text]):
        text = 0
    for at, row in enumerate(top):
        if _is_numeric(row):
            break
        if known_columns(row) and (separator or _fits(row, sample[-1])):
            if wanted or not _recurs(row, sample[:at] + sample[at + 1 :]):
                return row, at + 1
            break
    at = max(titles, text - 1)
    if wanted or text > titles or _heads_numbers(sample[at], sample[at + 1 :]):
        if not wanted:
            line = f"line {source.line_number(sample[at].offset)}, {quote(' '.join(sample[at].fields))},"
            source.note(f"{line} was taken for a header; if it is an arc, use {setting('header', False)}")
        return sample[at], at + 1
    return None, titles


def _fits(header: Row, row: Row) -> bool:
    return len(header.fields) == len(row.fields)


def _recurs(header: Row, others: list[Row]) -> bool:
    """Whether the supposed headings are vertices after all, as in a graph of words or of node1, node2, ..."""

    def stems(row: Row) -> set[str]:
        return {field.rstrip("0123456789") for field in row.fields[:2]} - {""}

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


def _missing_columns(source: Source, row: Row, names: tuple[str, str]) -> InputError:
    found = ", ".join(map(quote, row.fields[:12]))
    return source.error(row.offset, f"there are no columns {names[0]!r} and {names[1]!r}; this row has {found}")


def _find_columns(source: Source, header: Row | None, body: list[Row]) -> tuple[int, int]:
    if names := source.options.columns:
        if header and not all(map(is_natural, names)):
            columns = _named_columns(header, names)
        else:
            columns = int(names[0]) - 1, int(names[1]) - 1
        if columns is None or min(columns) < 0 or max(columns) >= len((header or body[0]).fields):
            raise _missing_columns(source, header or body[0], names)
        if columns[0] == columns[1]:
            raise source.error(None, "the two columns must differ")
        return columns
    if header and (known := known_columns(header)):
        return known
    # Spreadsheets keep empty columns to the left of a table.
    width = len(body[0].fields)
    used = [at for at in range(width) if any(row.fields[at : at + 1] not in ([], [""]) for row in body)]
    if header is None or len(used) < 3 or len(header.fields) != width:
        return (used[0], used[1]) if len(used) > 1 else (0, 1)
    choice = setting("columns", "SOURCE,TARGET")
    if _key(header.fields[used[0]]) in _ROW_NAMES:
        found = ", ".join(map(quote, header.fields[:12]))
        raise source.error(header.offset, f"which of {found} hold an arc's ends is unclear; use {choice}")
    tail, head = (quote(header.fields[at]) for at in used[:2])
    source.note(f"arcs were read from column {tail} to column {head}; for others, use {choice}")
    return used[0], used[1]


def _type_column(header: Row | None, body: list[Row]) -> int | None:
    for at, name in enumerate(header.fields if header else ()):
        values = {value.casefold() for row in body for value in row.fields[at : at + 1]}
        if _key(name) == "type" and values & {"directed", "undirected", "mutual"}:
            return at
    return None


def _refuse_matrix(source: Source, header: Row | None, body: list[Row]) -> None:
    width = len(body[0].fields)
    if source.options.columns or width < 3 or any(len(row.fields) != width for row in body):
        return
    labelled = header is not None and [row.fields[0] for row in body] == header.fields[1 : len(body) + 1]
    square = len(body) in (min(width, SAMPLE_ROWS), SAMPLE_ROWS - 1 if width >= SAMPLE_ROWS else 0)
    binary = all(field in ("0", "1", "0.0", "1.0") for row in body for field in row.fields)
    if labelled or (square and (binary or width > 8) and not (header and known_columns(header))):
        cause = "this looks like an adjacency matrix, which is read only as Matrix Market or .npz"
        raise source.error(body[0].offset, f"{cause}; if it is an edge list, use {setting('columns', '1,2')}")


def _refuse_other_notation(source: Source, body: list[Row]) -> None:
    """Rows such as `1 -> 2`, `a pp b` and `1: 2 3` have the fields of an edge list, but not its meaning."""
    if all(row.fields[0].endswith(":") for row in body):
        raise source.error(body[0].offset, "this looks like an adjacency list; write a row for each arc")
    if len(body) < 2 or any(len(row.fields) < 3 for row in body):
        return
    middle = {row.fields[1] for row in body}
    if len(middle) == 1 and not is_number(word := middle.pop()) and word:
        is_arrow = not any(map(str.isalnum, word))
        if is_arrow or not all(is_number(row.fields[2]) for row in body):
            cause = f"the second field is always {quote(word)}, so it may name a relation and not a target"
            raise source.error(body[0].offset, f"{cause}; use {setting('columns', '1,3')} or --columns 1,2")
