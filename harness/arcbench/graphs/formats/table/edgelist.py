"""Edge lists: a row for each arc, whose ends are labels."""

import re
from array import array
from collections.abc import Callable

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_number, quote
from arcbench.graphs.formats.kernels import Shape
from arcbench.graphs.formats.options import NONE, Offer
from arcbench.graphs.formats.table import warnings
from arcbench.graphs.formats.table.columns import BLANKS_IN_LABELS
from arcbench.graphs.formats.table.header import counts_columns
from arcbench.graphs.formats.table.layout import Table
from arcbench.graphs.formats.table.sample import bare, is_tight
from arcbench.graphs.formats.tokens import Row, rows, scan_pairs

_SIGNS = re.compile(r'[^\w\s"]{1,3}')
_TWO_WAY = {"directed": False, "": False, "undirected": True, "mutual": True}


class _NotIntegersError(Exception):
    """Some label is text, or some vertex stands alone, so the compiled reader does not apply."""


def read(file: InputFile, table: Table, check_length: Callable[[int], None]) -> Arcs:
    """Read an edge list. `check_length` is given the number of arcs, and raises if that is too few."""
    warnings.check_preamble(file, table)
    try:
        tails, heads = _integer_ids(file, table)
    except _NotIntegersError:
        arcs = _text_ids(file, table)
        check_length(arcs.tails.size)
        return arcs
    check_length(tails.size)
    warnings.check_size_line(file, table, tails, heads)
    if _starts_with_default_header(file, table, tails, heads):
        tails, heads = tails[1:], heads[1:]
    file.data = b""  # The text is as large as the arrays, and is no longer needed.
    tails, heads, ids = labels.number_ids(tails, heads)
    return Arcs(len(ids), tails, heads, ids, None)


def _ends(file: InputFile, table: Table, row: Row) -> tuple[str, str] | None:
    """The labels in a row, or None if it is no arc. A label that is missing is empty."""
    fields, (tail, head) = row.fields, table.columns
    if row.comment and not _is_hashtag(file, table, row):
        return None
    if table.header and fields == table.header.fields and not counts_columns(fields):
        file.note("the header is repeated further down, and was skipped there too")
        return None
    if len(fields) != table.width:
        fields = _mend_width(file, table, row)
    if max(tail, head) >= len(fields) or not fields[tail] or not fields[head]:
        return _lone_vertex(file, table, row, fields)
    ends = fields[tail], fields[head]
    if "\n" in ends[0] or "\n" in ends[1]:
        raise file.error(row.offset, "a label runs over several lines; is a quotation mark astray?")
    if (file.options.missing or "NA") in ends:
        return _present(file, table, row, tail, ends[0]), _present(file, table, row, head, ends[1])
    return ends


def _lone_vertex(file: InputFile, table: Table, row: Row, fields: list[str]) -> tuple[str, str]:
    """Read a row that lacks an end as a vertex, but only with the option `layout`, since it may be damage."""
    if file.options.layout:
        file.note("a row without a source or a target adds no arc, but the vertex that it names counts")
        tail, head = ("".join(fields[at : at + 1]) for at in table.columns)
        return (fields[0], "") if len(fields) == 1 else (tail, head)
    cause = f"an arc needs a source and a target, but the row is {quote((table.separator or ' ').join(fields))}"
    if all(len(other.fields) == 1 for other in table.sample.rows):
        signs = list(dict.fromkeys(_SIGNS.findall(fields[0])))[:3]
        offers = [Offer(f"if {quote(sign)} parts them", "separator", sign) for sign in signs if sign.isprintable()]
        raise file.error(row.offset, cause, *offers)
    offers = [Offer("if such a row is a vertex without arcs", "layout", "edges"), *_as_adjacency(table)]
    raise file.error(row.offset, cause, *offers)


def _as_adjacency(table: Table) -> list[Offer]:
    return [] if table.header else [Offer("if a row is a vertex and its targets", "layout", "adjacency")]


def _present(file: InputFile, table: Table, row: Row, at: int, label: str) -> str:
    """The label, unless it stands for none. R quotes headings and text, and leaves its NA bare."""
    if given := file.options.missing:
        return "" if label == given != NONE else label
    if label != "NA" or at in row.quoted or not (table.header or table.first).quoted:
        return label
    file.note("NA without quotes is a missing value, and made no arc", Offer("for a vertex", "missing", NONE))
    return ""


def _is_hashtag(file: InputFile, table: Table, row: Row) -> bool:
    """Whether a row such as `#a,b` is an arc, which it is among labels of text, since CSV has no comments."""
    if file.options.comment is not None or len(row.fields) != table.width or not is_tight(row):
        return False
    if table.separator.strip() and (0 not in table.columns or not is_number(table.first.fields[0])):
        sign = row.fields[0][0]
        cause = f"rows that start with {sign} were read as arcs, since they have the fields of one"
        file.note(cause, Offer("if they are comments", "comment", sign))
        return True
    warnings.check_comment(file, row)
    return False


def _mend_width(file: InputFile, table: Table, row: Row) -> list[str]:
    """Accept a row of another width only if it cannot be an adjacency list or a label split in two."""
    fields, width = row.fields, table.width
    if table.separator == "\t":
        for mended in ([field for field in fields if field], fields[0].split() if len(fields) == 1 else []):
            if len(mended) == width:
                return mended
    if file.options.columns or len(fields) < 2:
        return fields
    filled_alike = table.header or table.first_filled <= len(fields)
    if table.separator and filled_alike and not any(fields[width:]):
        return fields
    own, usual = bare(row), table.first_bare
    if len(own) == len(usual) and (len(own) < len(fields) or len(own) < width):
        return fields
    extras = [other[2] for other in (own, usual) if len(other) > 2]
    if table.columns == (0, 1) and all(extra.startswith("#") for extra in extras):
        if extras:
            file.note("text after # was dropped", Offer("if it holds targets", "layout", "adjacency"))
        return fields
    if table.columns == (0, 1) and max(len(own), len(usual)) == 3 and all(map(is_number, extras)):
        cause = "only some rows have a third field, which was taken for a weight"
        file.note(cause, Offer("if it is a target", "layout", "adjacency"))
        return fields
    first = file.line_number((table.header or table.first).offset)
    cause = f"{len(fields)} fields, but line {first} has {width}"
    if not all(map(is_number, fields + usual)):
        cause += "; if labels hold the separator, quote them" if table.separator else f"; {BLANKS_IN_LABELS}"
    title = Offer(f"if line {first} is a title", "header", True)
    two_fields = Offer("to drop all fields but two", "columns", ",".join(str(at + 1) for at in table.columns))
    raise file.error(row.offset, cause, title, *_as_adjacency(table), two_fields)


def _starts_with_default_header(file: InputFile, table: Table, tails: Array, heads: Array) -> bool:
    """Whether a first row of 0, 1, ... is pandas' header for nameless columns. Many edge lists begin so too."""
    if table.header or file.options.header is not None or tails.size < 2 or table.first.offset > table.sample.start:
        return False
    if not counts_columns(table.first.fields):
        return False
    tail, head = table.columns
    # A header's numbers would not be vertices, or not with this weight.
    strangers = min(tails[1:].min(), heads[1:].min()) > max(tail, head)
    odd_weight = table.width > 2 and all("." in row.fields[-1] for row in table.sample.rows[1:])
    line = f"line 1, {quote(' '.join(table.first.fields))},"
    if table.separator == "," and (strangers or odd_weight):
        file.note(f"{line} was taken for pandas' header", Offer("if it is an arc", "header", False))
        return True
    repeated = any(row.fields[:2] == ["0", "1"] for row in table.sample.rows[1:])
    if table.separator or strangers or odd_weight or repeated:
        file.note(f"{line} was read as an arc", Offer("if it is pandas' header", "header", True))
    return False


def _integer_ids(file: InputFile, table: Table) -> tuple[Array, Array]:
    def judge(row: Row) -> tuple[int, int] | None:
        if not (ends := _ends(file, table, row)):
            return None
        tail, head = map(labels.as_integer, ends)
        if tail is None or head is None:
            raise _NotIntegersError
        return tail, head

    comments = table.sample.comments
    if table.type_column is not None or is_number(file.options.missing or ""):
        raise _NotIntegersError
    shape = Shape(ord(table.separator or "\0"), 0, *table.columns, table.width, table.width)
    shape = shape._replace(comment=comments[0].encode()[0]) if comments else shape
    tails, heads = scan_pairs(file, table.start, shape, judge, comments=comments)
    if not tails.size:
        raise file.error(None, "the file holds no arcs")
    return tails, heads


def _text_ids(file: InputFile, table: Table) -> Arcs:
    found, two_way = labels.Collector(file), array("b")
    for row in rows(file, table.start, table.separator, table.sample.comments):
        if not (pair := _ends(file, table, row)):
            continue
        if not (pair[0] and pair[1]):
            if lone := pair[0] or pair[1]:
                found.vertex(lone)
            continue
        found.arc(row.offset, *pair)
        if table.type_column is not None:
            kind = "".join(row.fields[table.type_column : table.type_column + 1])
            if kind.casefold() not in _TWO_WAY:
                raise file.error(row.offset, f"Type must be Directed or Undirected, not {quote(kind)}")
            two_way.append(_TWO_WAY[kind.casefold()])
    arcs = found.arcs()
    warnings.check_first_row(file, table, arcs)
    if table.type_column is not None:
        arcs.mirror = np.frombuffer(two_way, np.bool_)
        arcs.directed = not arcs.mirror.all()
    return arcs
