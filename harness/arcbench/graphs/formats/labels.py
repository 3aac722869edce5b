"""Turn the ids of a file into vertices 0..n-1, and back."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats.source import Array, quote
from arcelim import Graph

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_BLOCK = 2**18  # ids are looked up in blocks, so that temporary arrays stay small


def as_integer(label: str) -> int | None:
    """The 64-bit integer that prints as `label`, if there is one."""
    return value if _INTEGER.fullmatch(label) and abs(value := int(label)) < 2**63 else None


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
    value = as_integer(text)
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
