"""Edge lists: a row for each arc, whose ends are labels."""

from array import array
from collections.abc import Callable

import numpy as np

from arcbench.graphs.formats import doubts, labels
from arcbench.graphs.formats.columns import BLANKS_IN_LABELS
from arcbench.graphs.formats.header import counts_columns
from arcbench.graphs.formats.kernels import Shape
from arcbench.graphs.formats.options import NONE, setting
from arcbench.graphs.formats.sample import bare, is_tight
from arcbench.graphs.formats.shape import Table
from arcbench.graphs.formats.source import Arcs, Array, Source, is_number, quote
from arcbench.graphs.formats.tokens import Row, rows, scan_pairs

_TWO_WAY = {"directed": False, "": False, "undirected": True, "mutual": True}


class _NotIntegersError(Exception):
    """Some label is text, or some vertex stands alone, so the compiled reader does not apply."""


def read(source: Source, table: Table, check_length: Callable[[int], None]) -> Arcs:
    doubts.check_preamble(source, table)
    try:
        tails, heads = _integer_ids(source, table)
    except _NotIntegersError:
        arcs = _text_ids(source, table)
        check_length(arcs.tails.size)
        return arcs
    check_length(tails.size)
    doubts.check_size_line(source, table, tails, heads)
    if _starts_with_default_header(source, table, tails, heads):
        tails, heads = tails[1:], heads[1:]
    source.data = b""  # The text is as large as the arrays, and is no longer needed.
    tails, heads, ids = labels.number_ids(tails, heads)
    return Arcs(len(ids), tails, heads, ids, None)


def _ends(source: Source, table: Table, row: Row) -> tuple[str, str] | None:
    """The labels in a row, or None if it is no arc. A label that is missing is empty."""
    fields, (tail, head) = row.fields, table.columns
    if row.comment and not _is_hashtag(source, table, row):
        return None
    if table.header and fields == table.header.fields and not counts_columns(fields):
        source.note("the header is repeated further down, and was skipped there too")
        return None
    if len(fields) != table.width:
        fields = _mend_width(source, table, row)
    if max(tail, head) >= len(fields) or not fields[tail] or not fields[head]:
        return _lone_vertex(source, table, row, fields)
    ends = fields[tail], fields[head]
    if "\n" in ends[0] or "\n" in ends[1]:
        raise source.error(row.offset, "a label runs over several lines; is a quotation mark astray?")
    if (source.options.missing or "NA") in ends:
        return _present(source, table, row, tail, ends[0]), _present(source, table, row, head, ends[1])
    return ends


def _lone_vertex(source: Source, table: Table, row: Row, fields: list[str]) -> tuple[str, str]:
    """A row without one of its ends is as likely to be damage as a vertex, so it takes an option."""
    if source.options.layout:
        source.note("a row without a source or a target adds no arc, but the vertex that it names counts")
        tail, head = ("".join(fields[at : at + 1]) for at in table.columns)
        return (fields[0], "") if len(fields) == 1 else (tail, head)
    cause = f"an arc needs a source and a target, but the row is {quote((table.separator or ' ').join(fields))}"
    if all(len(other.fields) == 1 for other in table.sample.rows):
        raise source.error(row.offset, f"{cause}; to name what parts them, use {setting('separator', 'SIGN')}")
    layout = "adjacency" if _may_be_adjacency(table) else "edges"
    raise source.error(row.offset, f"{cause}; if such a row is a vertex without arcs, use {setting('layout', layout)}")


def _may_be_adjacency(table: Table) -> bool:
    widths = {len(bare(row)) for row in table.sample.rows}
    return not table.header and len(widths - {1}) > 1


def _present(source: Source, table: Table, row: Row, at: int, label: str) -> str:
    """The label, unless it stands for none. R quotes headings and text, and leaves its NA bare."""
    if given := source.options.missing:
        return "" if label == given != NONE else label
    if label != "NA" or at in row.quoted or not (table.header or table.first).quoted:
        return label
    source.note(f"NA without quotes is a missing value, and made no arc; for a vertex, use {setting('missing', NONE)}")
    return ""


def _is_hashtag(source: Source, table: Table, row: Row) -> bool:
    """CSV has no comments of its own, so among labels of text a row such as `#a,b` is an arc."""
    if source.options.comment is not None or len(row.fields) != table.width or not is_tight(row):
        return False
    if table.separator.strip() and (0 not in table.columns or not is_number(table.first.fields[0])):
        sign = row.fields[0][0]
        cause = f"rows that start with {sign} were read as arcs, since they have the fields of one"
        source.note(f"{cause}; if they are comments, use {setting('comment', sign)}")
        return True
    doubts.check_comment(source, row)
    return False


def _mend_width(source: Source, table: Table, row: Row) -> list[str]:
    """Accept a row of another width only if it cannot be an adjacency list or a label split in two."""
    fields, width = row.fields, table.width
    if table.separator == "\t":
        for mended in ([field for field in fields if field], fields[0].split() if len(fields) == 1 else []):
            if len(mended) == width:
                return mended
    if source.options.columns or len(fields) < 2:
        return fields
    filled_alike = table.header or not any(table.first.fields[len(fields) :])
    if table.separator and filled_alike and not any(fields[width:]):
        return fields
    own, usual = bare(row), bare(table.first)
    if len(own) == len(usual) and (len(own) < len(fields) or len(own) < width):
        return fields
    extras = [other[2] for other in (own, usual) if len(other) > 2]
    if table.columns == (0, 1) and all(extra.startswith("#") for extra in extras):
        if extras:
            source.note(f"text after # was dropped; if it holds targets, use {setting('layout', 'adjacency')}")
        return fields
    if table.columns == (0, 1) and max(len(own), len(usual)) == 3 and all(map(is_number, extras)):
        cause = "only some rows have a third field, which was taken for a weight"
        source.note(f"{cause}; if it is a target, use {setting('layout', 'adjacency')}")
        return fields
    first = source.line_number((table.header or table.first).offset)
    raise source.error(row.offset, f"{len(fields)} fields, but line {first} has {width}; {_remedies(source, table)}")


def _remedies(source: Source, table: Table) -> str:
    """The ways to read rows of different lengths, the likeliest first."""
    sample = [bare(row) for row in table.sample.rows]
    ends = ",".join(str(at + 1) for at in table.columns)
    ways = [f"to drop all fields but two, use {setting('columns', ends)}"]
    if not all(is_number(field) for row in sample[1:] for field in row):
        ways.insert(0, "if labels hold the separator, quote them" if table.separator else BLANKS_IN_LABELS)
    if not table.header:
        distinct = len({row[0] for row in sample}) == len(sample)
        way = f"if a row is a vertex and its targets, use {setting('layout', 'adjacency')}"
        ways.insert(0 if distinct else -1, way)
        if len(sample) > 2 and len({len(row) for row in sample[1:]}) == 1:
            ways.insert(
                0, f"if line {source.line_number(table.first.offset)} is a title, use {setting('header', True)}"
            )
    return "; ".join(ways)


def _starts_with_default_header(source: Source, table: Table, tails: Array, heads: Array) -> bool:
    """pandas heads nameless columns 0, 1, ..., which is also how very many edge lists begin."""
    if table.header or source.options.header is not None or tails.size < 2 or table.first.offset > table.sample.start:
        return False
    if not counts_columns(table.first.fields):
        return False
    tail, head = table.columns
    # A header's numbers would not be vertices, or not with this weight.
    strangers = min(tails[1:].min(), heads[1:].min()) > max(tail, head)
    odd_weight = table.width > 2 and all("." in row.fields[-1] for row in table.sample.rows[1:])
    line = f"line 1, {quote(' '.join(table.first.fields))},"
    if table.separator == "," and (strangers or odd_weight):
        source.note(f"{line} was taken for pandas' header; if it is an arc, use {setting('header', False)}")
        return True
    repeated = any(row.fields[:2] == ["0", "1"] for row in table.sample.rows[1:])
    if table.separator or strangers or odd_weight or repeated:
        source.note(f"{line} was read as an arc; if it is pandas' header, use {setting('header', True)}")
    return False


def _integer_ids(source: Source, table: Table) -> tuple[Array, Array]:
    def judge(row: Row) -> tuple[int, int] | None:
        if not (ends := _ends(source, table, row)):
            return None
        tail, head = map(labels.as_integer, ends)
        if tail is None or head is None:
            raise _NotIntegersError
        return tail, head

    comments = table.sample.comments
    if table.type_column is not None or is_number(source.options.missing or ""):
        raise _NotIntegersError
    shape = Shape(ord(table.separator or "\0"), 0, *table.columns, table.width, table.width)
    shape = shape._replace(comment=comments[0].encode()[0]) if comments else shape
    tails, heads = scan_pairs(source, table.start, shape, judge, comments=comments)
    if not tails.size:
        raise source.error(None, "the file holds no arcs")
    return tails, heads


def _text_ids(source: Source, table: Table) -> Arcs:
    found, two_way = labels.Collector(source), array("b")
    for row in rows(source, table.start, table.separator, table.sample.comments):
        if not (pair := _ends(source, table, row)):
            continue
        if not (pair[0] and pair[1]):
            if lone := pair[0] or pair[1]:
                found.vertex(lone)
            continue
        found.arc(row.offset, *pair)
        if table.type_column is not None:
            kind = "".join(row.fields[table.type_column : table.type_column + 1])
            if kind.casefold() not in _TWO_WAY:
                raise source.error(row.offset, f"Type must be Directed or Undirected, not {quote(kind)}")
            two_way.append(_TWO_WAY[kind.casefold()])
    arcs = found.arcs()
    doubts.check_first_row(source, table, arcs)
    if table.type_column is not None:
        arcs.mirror = np.frombuffer(two_way, np.bool_)
        arcs.directed = not arcs.mirror.all()
    return arcs
