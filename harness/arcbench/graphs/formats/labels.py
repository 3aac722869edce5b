"""Turn the ids of a file into vertices 0..n-1, and back."""

import re
from array import array
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_number, quote
from arcelim import Graph

MISSING = frozenset(("NA", "NaN", "nan", "<NA>", "N/A", "#N/A", "NULL", "null", "None", "\\N"))
# An exponent needs its sign, as printf gives it, since 12e3 may be a hexadecimal id.
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,18})(\.[0-9]{0,30})?([eE][+-][0-9]{1,3})?")
_ROUNDED = re.compile(r"[0-9](\.[0-9]{1,5})?E\+1[1-9]")  # how Excel saves a long id that it shows in short
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_BLOCK = 2**18  # ids are looked up in blocks, so that temporary arrays stay small


def as_integer(label: str) -> int | None:
    """The 64-bit integer that prints as `label`, if there is one."""
    return value if _INTEGER.fullmatch(label) and abs(value := int(label)) < 2**63 else None


def integer_meant(label: str) -> int | None:
    """The integer that `label` spells, be it as 2.0 or as 1e+05. A label such as 007 is text."""
    if (value := as_integer(label)) is not None or not _DECIMAL.fullmatch(label):
        return value
    number = Decimal(label)
    return int(number) if abs(number) < 2**63 and number == int(number) else None


class Collector:
    """Gathers the vertices and arcs of a table, whose labels are text until all of them are known."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.vertices: dict[str, int] = {}
        self._ends = array("i")

    def vertex(self, label: str) -> None:
        self.vertices.setdefault(label, len(self.vertices))

    def arc(self, offset: int, tail: str, head: str) -> None:
        vertices, ends = self.vertices, self._ends
        ends.append(vertices.setdefault(tail, len(vertices)))
        ends.append(vertices.setdefault(head, len(vertices)))
        if len(ends) % 2**20 == 0:
            self.file.check_size(offset, len(vertices), len(ends) // 2)

    def arcs(self) -> Arcs:
        """Number the vertices, integers in rising order and other labels as they first occur, and return the arcs."""
        if not self.vertices:
            raise self.file.error(None, "the file holds no arcs")
        ends, names = np.frombuffer(self._ends, np.int32), list(self.vertices)
        if not all(is_number(name) or name in MISSING for name in names):
            return Arcs(len(names), ends[0::2], ends[1::2], tuple(names), None)
        values = [integer_meant(name) for name in names]
        for name, value in zip(names, values, strict=True):
            if value is not None and name != str(value) and (abs(value) > 2**53 or _ROUNDED.fullmatch(name)):
                cause = f"ids such as {quote(name)} were rounded when they were saved, so vertices may have merged"
                self.file.note(f"{cause}; save them as text or as integers")
                break
        labels: Sequence[Any] | Array
        if None in values:
            merged: dict[str, int] = {}
            spelt = (name if value is None else str(value) for name, value in zip(names, values, strict=True))
            numbers = np.array([merged.setdefault(name, len(merged)) for name in spelt])
            labels = tuple(merged)
        else:
            ids, numbers = np.unique(np.array(values, np.int64), return_inverse=True)
            labels = compact(ids)
        ends = numbers.astype(np.int32)[ends]
        return Arcs(len(labels), ends[0::2], ends[1::2], labels, None)


def number_ids(tails: Array, heads: Array) -> tuple[Array, Array, range | Array]:
    """Number integer ids in rising order, which keeps whatever locality the file's numbering has."""
    low, high = int(min(tails.min(), heads.min())), int(max(tails.max(), heads.max()))
    if low >= 0 and high < 2 * tails.size + 2**16:
        used = np.zeros(high + 1, np.bool_)
        used[tails] = used[heads] = True
        ids = np.flatnonzero(used)
        look_up = (np.cumsum(used, dtype=np.int32) - 1).take
    else:
        import pandas as pd

        ids = _distinct(np.concatenate([_distinct(tails.copy()), _distinct(heads.copy())]))
        look_up = pd.Index(ids, copy=False).get_indexer
    numbered = np.empty((2, tails.size), np.int32)
    for side, given in enumerate((tails, heads)):
        for start in range(0, given.size, _BLOCK):
            numbered[side, start : start + _BLOCK] = look_up(given[start : start + _BLOCK])
    return numbered[0], numbered[1], compact(ids)


def _distinct(scratch: Array) -> Array:
    scratch.sort()
    return scratch[np.concatenate([[True], scratch[1:] != scratch[:-1]])]


def compact(ids: Array) -> range | Array:
    """A range in place of ids that are consecutive, or else the ids."""
    if ids.size and int(ids[-1]) - int(ids[0]) == ids.size - 1 and np.all(np.diff(ids) == 1):
        return range(int(ids[0]), int(ids[-1]) + 1)
    return ids


def from_text(names: Sequence[str]) -> Sequence[Any] | Array:
    """Integers if every name is one, so that a label has the same type in every format."""
    values = [as_integer(name) for name in names]
    return tuple(names) if None in values else compact(np.array(values, np.int64))


def find_vertex(graph: Graph, label: str) -> int:
    """The vertex whose label prints as `label`."""
    labels, text = graph.labels, str(label)
    value = integer_meant(text)
    if isinstance(labels, range):
        if value is not None and value in labels:
            return labels.index(value)
    elif isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
        if value is not None and (found := np.flatnonzero(labels == value)).size:
            return int(found[0])
    else:
        for vertex, candidate in enumerate(labels):
            if str(candidate) == text:
                return vertex
    examples = ", ".join(quote(str(example)) for example in labels[:3])
    known = f"its labels start with {examples}" if graph.n else "it has no vertices"
    raise InputError(f"the graph has no vertex {quote(text)}; {known}")
