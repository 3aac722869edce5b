"""Tables that give a vertex and then any number of targets: adjacency lists, SIF and LGL."""

import re
from collections.abc import Iterator

from arcbench.graphs.formats.input_file import Arcs, InputFile, is_number, quote
from arcbench.graphs.formats.labels import Collector
from arcbench.graphs.formats.options import Offer
from arcbench.graphs.formats.table import warnings
from arcbench.graphs.formats.table.columns import BLANKS_IN_LABELS
from arcbench.graphs.formats.table.layout import Table
from arcbench.graphs.formats.tokens import Row, rows

_MIXED_COMMAS = re.compile(rb'^[^"#,\n]*, [^"\n]*,[^\s]', re.MULTILINE)


def _rows(file: InputFile, table: Table) -> Iterator[tuple[Row, list[str]]]:
    """Each row of data, with its cells that are not empty."""
    for row in rows(file, table.start, table.separator, table.sample.comments):
        if row.comment:
            if row.offset > table.first.offset or table.sample.by_networkx:
                warnings.check_comment(file, row)
            continue
        if not row.fields[0]:
            raise file.error(row.offset, "the row's first field, its vertex, is empty")
        fields = row.fields[: row.fields.index("#", 1)] if "#" in row.fields[1:] else row.fields
        yield row, [field for field in fields if field]


def read_adjacency(file: InputFile, table: Table) -> Arcs:
    """Read rows that each hold a vertex and its targets."""
    found, owners, count = Collector(file), set(), 0
    colon = all(row.fields[0].endswith(":") for row in table.sample.rows[bool(table.header) :])
    for row, (tail, *heads) in _rows(file, table):
        if heads and heads[0].startswith("{") and heads[-1].endswith("}"):
            cause = "this is networkx's multiline adjacency list, which is not read"
            raise file.error(row.offset, f"{cause}; save the graph with write_adjlist or write_graphml")
        if colon:
            tail, heads = tail.removesuffix(":"), [head.removesuffix(",") for head in heads]
        found.vertex(tail)
        owners.add(tail)
        count += 1
        for head in heads:
            found.arc(row.offset, tail, head)
    if table.separator == "," and _MIXED_COMMAS.search(file.data, table.first.offset, table.first.offset + 2**16):
        file.note(
            "fields were split at every comma, though only some have a blank after them; if labels hold commas, "
            "quote them"
        )
    # networkx gives each vertex exactly one row, which the words of a longer label do not have.
    if not file.options.layout and not file.partial and not count == len(owners) == len(found.vertices):
        stray = next((name for name in found.vertices if name not in owners), None)
        cause = "a vertex has several rows" if stray is None else f"{quote(stray)} has no row of its own"
        if table.sample.by_networkx:
            cause = f"{cause}, so the file is truncated or its labels were split; {BLANKS_IN_LABELS}"
            raise file.error(None, cause, Offer("to read it as it is", "layout", "adjacency"))
        if not all(map(is_number, found.vertices)):
            remedy = BLANKS_IN_LABELS if not table.separator else "if labels hold the separator, quote them"
            file.note(f"each field was read as a vertex, though {cause}; {remedy}")
    return found.arcs()


def read_sif(file: InputFile, table: Table) -> Arcs:
    """Read Cytoscape's SIF, whose rows each hold a source, a relation and targets."""
    found, relations = Collector(file), set()
    for row, (tail, *rest) in _rows(file, table):
        if len(rest) == 1:
            cause = f"SIF has a source, a relation and targets, but the row is {quote(' '.join(row.fields))}"
            raise file.error(row.offset, cause, Offer("without relations", "layout", "adjacency"))
        found.vertex(tail)
        relations.update(rest[:1])
        for head in rest[1:]:
            found.arc(row.offset, tail, head)
    if not table.separator and (both := relations & found.vertices.keys()):
        file.note(f"{quote(min(both))} was read both as a relation and as a vertex; {BLANKS_IN_LABELS}")
    return found.arcs()


def read_lgl(file: InputFile, table: Table) -> Arcs:
    """Read LGL, which is undirected: `# vertex`, and then a line for each neighbour, perhaps with a weight."""
    found, tail = Collector(file), None
    for offset, line in file.lines(table.start):
        words = line.removeprefix("#").split()
        if line.startswith("#") and len(words) == 1:
            found.vertex(tail := words[0])
        elif tail is None or line.startswith("#") or len(words) > 2 or not all(map(is_number, words[1:])):
            raise file.error(offset, f"LGL has lines '# vertex' and 'neighbour [weight]', not {quote(line)}")
        else:
            found.arc(offset, tail, words[0])
    arcs = found.arcs()
    arcs.directed, arcs.mirror = False, True
    return arcs
