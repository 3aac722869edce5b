"""Edge lists: a row for each arc, whose ends are labels."""

import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, Array, quote
from arcbench.graphs.formats.options import NONE, advice
from arcbench.graphs.formats.table import headings
from arcbench.graphs.formats.table.cells import AS_ADJACENCY, FAULT, MISSING, Row, Table, spell
from arcbench.graphs.formats.table.columns import Pair, find_columns
from arcbench.graphs.formats.table.header import check_numbers, check_words, find_header
from arcbench.graphs.formats.table.text import PADDING

_TWO_WAY = {"directed": False, "undirected": True, "mutual": True}
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?", re.IGNORECASE)
_LONGEST = 200  # Longer labels are not normalized, which can take quadratic time.
_TEXT = (pa.string(), pa.large_string())


def read(table: Table) -> tuple[Arcs, Row | None, list[int], int]:
    """The arcs, the header, the columns that were used, and the number of columns."""
    options, (header, body) = table.file.options, find_header(table)
    if not body:
        raise table.error(header, "no arcs follow the header")
    if header and table.has_row_names(header, body[0]):
        header = Row(header.number, ["", *header.cells])
    width = len((header or body[0]).cells)
    if options.columns or table.has_headings:
        width = max(width, *(len(row.cells) for row in body))
    columns = table.columns(body[0], max(2, width))
    ends, count = find_columns(table, header, columns), len(columns)
    asks = header is None and options.header is None
    if asks:
        check_words(table, body, columns, ends)
    kinds = _type_column(header, body)
    mirror = (
        False if kinds is None else _two_way(table, body[0], kinds, columns[kinds], str(header and header.cells[kinds]))
    )
    sides = [columns[at] for at in ends]
    del columns  # Those that are not needed give up their memory.
    if all(pa.types.is_signed_integer(side.type) and not side.null_count for side in sides) and not options.missing:
        tails, heads, names = labels.number_ids(*(side.to_numpy() for side in sides))
        arcs = Arcs(len(names), tails, heads, names, None, mirror)
    else:
        arcs = _by_label(table, header, body[0], ends, sides, mirror)
    if asks:
        check_numbers(table, body, arcs)
    if kinds is not None:
        arcs.directed = not np.all(arcs.mirror)
    return arcs, header, [*ends, *([] if kinds is None else [kinds])], count


def _text(column: Any) -> Any:
    """The column's labels, with "" for none. Each distinct value of another type is spelt once."""
    if pa.types.is_nested(column.type) or isinstance(column.type, pa.BaseExtensionType):
        return pa.chunked_array([list(map(spell, column.to_pylist()))], pa.large_string())
    if column.type not in _TEXT:
        encoded = column.combine_chunks().dictionary_encode()
        spelt = pa.array(map(spell, encoded.dictionary.to_pylist()), pa.large_string())
        column = pa.chunked_array([spelt.take(encoded.indices)])
    return column.fill_null("") if column.null_count else column


def _by_label(table: Table, header: Row | None, first: Row, at: Pair, sides: list[Any], mirror: Array | bool) -> Arcs:
    options, (ends, names) = table.file.options, labels.factorize(*map(_text, sides))
    if table.separator or table.sheet:
        names = _as_seen(table, names)
    distinct = set(names)

    def refuse(label: str, cause: str, *ways_out: str) -> None:
        """Refuse the first row that has this label. There is none if the label is that of blank rows."""
        for row in table.rows_from(first):
            if label in (row.cell(at[0]), row.cell(at[1])):
                raise table.error(row, cause.replace("{row}", table.shown(row)), *ways_out)

    joined = "".join(names)
    if FAULT in joined or (table.separator and "\n" in joined):
        label = next(name for name in names if FAULT in name or (table.separator and "\n" in name))
        refuse(label, label[1:] if label[0] == FAULT else f"the label {quote(label)} holds a line end or a zero byte")
    for last in ends[:, -1]:
        if _TOTAL.fullmatch(names[last]) and np.count_nonzero(ends == last) == 1 and not options.layout:
            refuse(names[last], "{row} seems to be a row of totals; delete it", advice("if not", "layout", "edges"))
    if "" in distinct and not options.layout:
        ways_out = [advice("if such a row is a vertex without arcs", "layout", "edges")]
        ways_out += [] if options.columns or header else [AS_ADJACENCY]
        if all(len(row.cells) == 1 for row in table.top):
            ways_out = [
                advice("if a sign parts them", "separator", (re.findall(r"[^\w\s\"]+", first.cells[0]) or ["SIGN"])[0])
            ]
        elif len(first.filled) == 1 and not header:
            ways_out.insert(0, advice("if it is a title", "skip", first.number))
        elif table.separator == "\t":
            ways_out.append(advice("if any run of blanks parts the fields", "separator", "space"))
        refuse("", "an arc needs a source and a target, but the row is {row}", *ways_out)
    if options.missing:
        names = ["" if name == options.missing != NONE else name for name in names]
    elif (words := distinct & MISSING) and (table.separator or table.sheet):
        ways_out = [advice("for no vertex", "missing", min(words)), advice("for a vertex", "missing", NONE)]
        refuse(min(words), f"{quote(min(words))} may be a vertex or a missing value", *ways_out)
    if header and header.cell(at[0]) in distinct and header.cell(at[1]) in distinct and not table.has_headings:
        repeats = np.equal([names.index(header.cell(side)) for side in at], ends.T).all(axis=1)  # as cat leaves
        if not headings.counts_columns(header.filled):
            ends[:, repeats], names = len(names), [*names, ""]
    return labels.number_labels(table.file, ends, names, table.separator is None, mirror)


def _as_seen(table: Table, names: list[str]) -> list[str]:
    """Remove what a person who typed the labels cannot see: padding, and other encodings of an accent or a blank."""
    names = [name.strip(PADDING) for name in names]
    if not "".join(names).isascii():
        keys = [unicodedata.normalize("NFC", name[:_LONGEST]).replace("\xa0", " ") + name[_LONGEST:] for name in names]
        # A label keeps its spelling, or of several the usual one.
        spellings = dict(zip(keys, names, strict=True)) | {key: key for key in set(keys).intersection(names)}
        names = [spellings[key] for key in keys]
    if len(set(map(str.casefold, names))) < len(set(names)):
        table.file.notes.append("some labels differ only in case, and are separate vertices")
    return names


def _type_column(header: Row | None, body: list[Row]) -> int | None:
    """The position of Gephi's column, which says Directed or Undirected."""
    typed = (at for at, name in enumerate(header.cells if header else ()) if name.casefold() == "type")
    return next((at for at in typed if any(row.cell(at).casefold() in _TWO_WAY for row in body)), None)


def _two_way(table: Table, first: Row, at: int, column: Any, heading: str) -> Array:
    words = pc.utf8_lower(pc.utf8_trim_whitespace(_text(column)))
    if stray := set(pc.unique(words).to_pylist()) - {*_TWO_WAY, "", heading.lower()}:
        row = next((row for row in table.rows_from(first) if row.cell(at).strip().lower() in stray), None)
        raise table.error(row, f"Type must be Directed or Undirected, not {quote(min(stray))}")
    return np.asarray(pc.is_in(words, pa.array([word for word, both in _TWO_WAY.items() if both])))
