"""Turn the ids of a file into vertices 0..n-1, and back."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_number, quote

# An exponent needs its sign, as printf gives it, since 12e3 may be a hexadecimal id.
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,18})(\.[0-9]{0,30})?([eE][+-][0-9]{1,3})?")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]{1,5})?E\+1[1-9]")  # how Excel saves a long id that it shows in short
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def as_integer(label: str) -> int | None:
    """The 64-bit integer that prints as `label`, if there is one."""
    return value if _INTEGER.fullmatch(label) and abs(value := int(label)) < 2**63 else None


def integer_meant(label: str) -> int | None:
    """The integer that `label` spells, be it as 2.0 or as 1e+05. A label such as 007 is text."""
    if (value := as_integer(label)) is not None or not _DECIMAL.fullmatch(label):
        return value
    number = Decimal(label)
    return int(number) if abs(number) < 2**63 and number == int(number) else None


def factorize(tails: Any, heads: Any) -> tuple[Array, list[str]]:
    """For two Arrow columns of text, the distinct labels, and the place among them of each row's two ends."""
    if tails.type != heads.type or tails.nbytes + heads.nbytes >= 2**31:
        tails, heads = tails.cast(pa.large_string()), heads.cast(pa.large_string())
    encoded = pa.chunked_array(tails.chunks + heads.chunks).dictionary_encode()
    ends = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return ends.reshape(2, -1), encoded.chunks[-1].dictionary.to_pylist()


def number_labels(file: InputFile, ends: Array, names: list[str], typed: bool, mirror: Array | bool = False) -> Arcs:
    """Make vertices of what `factorize` gives: integers in rising order, and other labels as they first occur.

    A row with an empty label makes no arc. Unless the file is typed, numbers count by their value.
    """
    rows = np.arange(0, ends.size, 2, dtype=np.min_scalar_type(ends.size))
    first = np.full(len(names), ends.size, rows.dtype)
    np.minimum.at(first, ends[0], rows)
    np.minimum.at(first, ends[1], rows + 1)
    order = np.argsort(first)[: np.count_nonzero(first < ends.size)]
    spelt = np.array(names, object)[order].tolist()
    if not typed and all(is_number(name) for name in spelt if name):
        spelt = [_by_value(file, name) for name in spelt]
    vertex = np.full(len(names), -1, np.int32)
    if len(distinct := set(spelt)) == len(spelt) and "" not in distinct:
        vertex[order] = np.arange(order.size)
    else:
        numbers = {"": -1}
        vertex[order] = [numbers.setdefault(name, len(numbers) - 1) for name in spelt]
        spelt = list(numbers)[1:]
    if not spelt:
        raise file.error(None, "the file holds no arcs")
    if not isinstance(labels := from_text(spelt), tuple):
        ids, ranks = np.unique(labels, return_inverse=True)
        vertex, labels = np.where(vertex < 0, -1, ranks[vertex]).astype(np.int32), compact(ids)
    ends = vertex[ends]
    if ends.min() < 0:
        whole = ends.min(axis=0) >= 0
        ends, mirror = ends[:, whole], np.broadcast_to(mirror, whole.shape)[whole]
    return Arcs(len(labels), ends[0], ends[1], labels, None, mirror)


def _by_value(file: InputFile, name: str) -> str:
    value = integer_meant(name)
    if _ROUNDED.fullmatch(name) or (value is not None and abs(value) > 2**53 and name != str(value)):
        cause = f"ids such as {quote(name)} were rounded when they were saved, so vertices may have merged"
        raise file.error(None, f"{cause}; save them as text or as integers")
    return name if value is None else str(value)


def number_ids(tails: Array, heads: Array) -> tuple[Array, Array, range | Array]:
    """Number integer ids in rising order, which keeps whatever locality the file's numbering has."""
    low, high = int(min(tails.min(), heads.min())), int(max(tails.max(), heads.max()))
    if low >= 0 and high < 2 * tails.size + 2**16:
        used = np.zeros(high + 1, np.bool_)
        used[tails] = used[heads] = True
        ids = np.flatnonzero(used)
        if ids.size == high - low + 1:
            return np.subtract(tails, low, dtype=np.int32), np.subtract(heads, low, dtype=np.int32), compact(ids)
        ranks = np.cumsum(used, dtype=np.int32) - 1
        return ranks[tails], ranks[heads], ids
    import pandas as pd

    numbers, ids = pd.factorize(np.concatenate([tails, heads]), sort=True)
    return numbers[: tails.size], numbers[tails.size :], compact(ids)


def compact(ids: Array) -> range | Array:
    """A range in place of ids that are consecutive, or else the ids."""
    if ids.size and int(ids[-1]) - int(ids[0]) == ids.size - 1 and np.all(np.diff(ids) == 1):
        return range(int(ids[0]), int(ids[-1]) + 1)
    return ids


def from_text(names: Sequence[str]) -> Sequence[Any] | Array:
    """Integers if every name is one, so that a label has the same type in every format."""
    if any(as_integer(name) is None for name in names):
        return tuple(names)
    return compact(np.array(list(map(int, names)), np.int64))
