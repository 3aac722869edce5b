"""SNAP edge lists, CSV and TSV: a row for each arc, whose ends are labels."""

import re
from array import array

import numpy as np

from arcbench.graphs.formats import doubts, labels
from arcbench.graphs.formats.kernels import Shape
from arcbench.graphs.formats.layout import Layout, find_layout
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.source import Arcs, Array, Source, is_number, quote
from arcbench.graphs.formats.tokens import Row, rows, scan_pairs

_SIZES = re.compile(rb"\bNodes: *(\d{1,40})[ \t,;]+Edges: *(\d{1,40})(?![\d,.]\d)", re.IGNORECASE)
_STATED = re.compile(rb"^[#% \t]+(un)?directed\b(?! *[:=] *(?:false|no|0))", re.IGNORECASE | re.MULTILINE)
_MENTIONED = re.compile(rb"^[#%].*\b(undirected|directed *[:=] *(false|no|0))\b", re.IGNORECASE | re.MULTILINE)
_TWO_WAY = {"directed": False, "": False, "undirected": True, "mutual": True}


class _NotIntegersError(Exception):
    """Some label is text, so the compiled reader does not apply."""


def read_table(source: Source) -> tuple[Arcs, str]:
    """The arcs, and which of the three formats the file turned out to have."""
    layout = find_layout(source)
    preamble = source.data[: (layout.header or layout.first).offset]
    directed = _direction(source, preamble)
    doubts.check_preamble(source, layout)
    sizes = _SIZES.search(preamble)
    if sizes:
        source.check_size(sizes.start(), int(sizes[1]), int(sizes[2]))

    def check_length(count: int) -> None:
        # Some undirected files count each edge twice in the comment, and some list it twice in the body.
        if sizes and count < int(sizes[2]) and (directed is not False or 2 * count != int(sizes[2])):
            source.check_count(sizes.start(), int(sizes[2]), count, "edges")

    try:
        tails, heads = _integer_ids(source, layout)
    except _NotIntegersError:
        arcs = _text_ids(source, layout)
        check_length(arcs.tails.size)
    else:
        check_length(tails.size)
        doubts.check_size_line(source, layout, tails, heads)
        source.data = b""  # The text is as large as the arrays, and is no longer needed.
        tails, heads, ids = labels.number_ids(tails, heads)
        arcs = Arcs(len(ids), tails, heads, ids, None)
    if arcs.directed is None:
        arcs.directed, arcs.mirror = directed, directed is False
    if sizes and int(sizes[1]) != arcs.n:
        source.note(f"a comment speaks of {int(sizes[1]):,} nodes, but the arcs name {arcs.n:,}")
    if layout.separator == "\t" and not preamble.lstrip().startswith(b"#"):
        return arcs, "tsv"
    return arcs, "csv" if layout.separator.strip() else "snap"


def _direction(source: Source, preamble: bytes) -> bool | None:
    if stated := _STATED.search(preamble):
        return not stated[1]
    if _MENTIONED.search(preamble) and not source.options.undirected:
        source.note("a comment mentions that the graph is undirected, and it was read so")
        return False
    return None


def _ends(source: Source, layout: Layout, row: Row) -> tuple[str, str] | None:
    """The labels in a row, or None if it is no arc."""
    fields, (tail, head) = row.fields, layout.columns
    if row.comment and not _is_hashtag(source, layout, row):
        return None
    if layout.header and fields == layout.header.fields:
        source.note("the header is repeated further down, and was skipped there too")
        return None
    if len(fields) != layout.width:
        fields = _mend_width(source, layout, row)
    if max(tail, head) >= len(fields) or not fields[tail] or not fields[head]:
        found = quote((layout.separator or " ").join(fields))
        raise source.error(row.offset, f"an arc needs a source and a target, but the row is {found}")
    if "\n" in fields[tail] or "\n" in fields[head]:
        raise source.error(row.offset, "a label runs over several lines; is a quotation mark astray?")
    return fields[tail], fields[head]


def _is_hashtag(source: Source, layout: Layout, row: Row) -> bool:
    """CSV has no comments of its own, so among labels of text a row such as `#a,#b` is an arc."""
    if len(row.fields) != layout.width or row.fields[0][1:2] in ("", " ", "#"):
        return False
    if layout.separator.strip() and (0 not in layout.columns or not is_number(layout.first.fields[0])):
        source.note("rows that start with # or % were read as arcs, since they have the fields of one")
        return True
    source.note("rows that start with # or % were skipped as comments, though some look like arcs")
    return False


def _mend_width(source: Source, layout: Layout, row: Row) -> list[str]:
    """Accept a row of another width only if it cannot be an adjacency list or a label split in two."""
    fields, width = row.fields, layout.width
    if layout.separator == "\t":
        for mended in ([field for field in fields if field], fields[0].split() if len(fields) == 1 else []):
            if len(mended) == width:
                return mended
    if source.options.columns or len(fields) < 2:
        return fields
    filled_alike = layout.header or not any(layout.first.fields[len(fields) :])
    if layout.separator and filled_alike and not any(fields[width:]):
        return fields
    extras = [other[2] for other in (fields, layout.first.fields) if len(other) > 2]
    if layout.columns == (0, 1) and all(extra.startswith(("{", "#")) for extra in extras):
        return fields
    if layout.columns == (0, 1) and max(len(fields), width) == 3 and all(map(is_number, extras)):
        source.note("only some rows have a third field; it was taken for a weight, not for a neighbour")
        return fields
    first = source.line_number((layout.header or layout.first).offset)
    raise source.error(
        row.offset,
        f"{len(fields)} fields, but line {first} has {width}. If this is an edge list, quote labels that hold"
        f" the separator, or use {setting('columns', '1,2')}; if not, use {setting('format', 'NAME')}",
    )


def _integer_ids(source: Source, layout: Layout) -> tuple[Array, Array]:
    def judge(row: Row) -> tuple[int, int] | None:
        if not (ends := _ends(source, layout, row)):
            return None
        tail, head = map(labels.as_integer, ends)
        if tail is None or head is None:
            raise _NotIntegersError
        return tail, head

    if layout.type_column is not None:
        raise _NotIntegersError
    shape = Shape(ord(layout.separator or "\0"), 0, *layout.columns, layout.width, layout.width)
    tails, heads = scan_pairs(source, _start(layout), shape, judge)
    if not tails.size:
        raise source.error(None, "the file holds no arcs")
    return tails, heads


def _start(layout: Layout) -> int:
    return layout.header.end if layout.header else layout.first.offset


def _text_ids(source: Source, layout: Layout) -> Arcs:
    vertex: dict[str, int] = {}
    ends, two_way = array("i"), array("b")
    for row in rows(source, _start(layout), layout.separator):
        if not (pair := _ends(source, layout, row)):
            continue
        ends.append(vertex.setdefault(pair[0], len(vertex)))
        ends.append(vertex.setdefault(pair[1], len(vertex)))
        if layout.type_column is not None:
            kind = "".join(row.fields[layout.type_column : layout.type_column + 1])
            if kind.casefold() not in _TWO_WAY:
                raise source.error(row.offset, f"Type must be Directed or Undirected, not {quote(kind)}")
            two_way.append(_TWO_WAY[kind.casefold()])
        if len(ends) % 2**20 == 0:
            source.check_size(row.offset, len(vertex), len(ends) // 2)
    if not ends:
        raise source.error(None, "the file holds no arcs")
    pairs = np.frombuffer(ends, np.int32)
    tails, heads, names = pairs[0::2], pairs[1::2], labels.from_text(list(vertex))
    if isinstance(names, tuple):
        doubts.check_first_row(source, layout, pairs)
        doubts.check_labels(source, names)
    else:
        ids = np.asarray(names)
        tails, heads, names = labels.number_ids(ids[tails], ids[heads])
    if layout.type_column is None:
        return Arcs(len(names), tails, heads, names, None)
    mask = np.frombuffer(two_way, np.bool_)
    return Arcs(len(names), tails, heads, names, not mask.all(), mask)
