"""Tables that give a vertex and then any number of targets: adjacency lists, SIF and LGL."""

from collections.abc import Iterable, Iterator
from itertools import islice

import pyarrow as pa

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, is_number, quote
from arcbench.graphs.formats.table.cells import BLANKS_IN_LABELS, FAULT, Row, Table

Targets = Iterator[tuple[str, list[str]]]


def arcs_of(table: Table, rows: Iterable[tuple[str, list[str]]]) -> Arcs:
    """The arcs from each vertex to its targets."""
    tails: list[str] = []
    heads: list[str] = []
    for tail, targets in rows:
        heads += targets or [""]
        tails += [tail] * (len(heads) - len(tails))
    if not tails:
        raise table.error(None, "the file holds no arcs")
    ends, names = labels.factorize(*(pa.chunked_array([side], pa.large_string()) for side in (tails, heads)))
    if fault := next((name for name in names if name.startswith(FAULT)), None):
        raise table.error(None, fault[1:])
    return labels.number_labels(table.file, ends, names, table.separator is None)


def is_closed(table: Table) -> bool:
    """Whether every vertex starts exactly one row, as in an adjacency list but not in one of split labels."""
    owners: set[str] = set()
    targets: set[str] = set()
    for row in table.rows():
        if row.cells[0] in owners:
            return False
        owners.add(row.cells[0])
        targets.update(row.filled)
    return targets == owners


def _body(table: Table) -> Iterator[Row]:
    for row in islice(table.rows(), int(table.has_headings or bool(table.file.options.header)), None):
        if not row.cells[0]:
            raise table.error(row, "the row's first field, its vertex, is empty")
        yield row


def adjacency(table: Table) -> Targets:
    colon = all(row.cells[0].endswith(":") for row in islice(_body(table), 100))
    for row in _body(table):
        tail, *heads = row.filled
        if heads == ["{}"]:
            cause = "this is networkx's multiline adjacency list, which is not read"
            raise table.error(row, cause, "save the graph with write_adjlist or write_graphml")
        yield (tail.removesuffix(":"), [head.removesuffix(",") for head in heads]) if colon else (tail, heads)


def sif(table: Table) -> Targets:
    for row in _body(table):
        if len(row.filled) == 2:
            cause = f"SIF has a source, a relation and targets, but the row is {table.shown(row)}"
            raise table.error(row, cause, BLANKS_IN_LABELS)
        yield row.cells[0], row.filled[2:]


def lgl(table: Table) -> Targets:
    """LGL has `# vertex`, and then a line for each neighbour, perhaps with a weight."""
    file, tail = table.file, None
    for offset, line in file.lines():
        words = line.removeprefix("#").split()
        if line.startswith("#") and len(words) == 1:
            yield (tail := words[0]), []
        elif tail is None or line.startswith("#") or len(words) > 2 or not all(map(is_number, words[1:])):
            raise file.error(offset, f"LGL has lines '# vertex' and 'neighbour [weight]', not {quote(line)}")
        else:
            yield tail, words[:1]
