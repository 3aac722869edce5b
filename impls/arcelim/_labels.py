"""What the input calls a graph's vertices."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from arcelim._checks import is_several
from arcelim._runtime.jit import Array


def checked_labels(labels: Iterable[Any] | None, n: int) -> Sequence[Any] | Array:
    """Return the labels of n vertices in a form that the caller cannot change."""
    if labels is None:
        return range(n)
    kept = labels.copy() if isinstance(labels, np.ndarray) else labels
    if not isinstance(kept, np.ndarray | range):
        kept = tuple(kept)
    if len(kept) != n:
        raise ValueError(f"there are {len(kept)} labels for {n} vertices")
    return kept


def as_python(labels: Sequence[Any] | Array) -> list[Any]:
    if not isinstance(labels, np.ndarray) or labels.dtype.kind in "mM":  # `tolist` makes numbers of some times
        return list(labels)
    return labels.tolist() if labels.ndim == 1 else list(map(tuple, labels.tolist()))


def vertex_of(labels: Sequence[Any] | Array) -> dict[Any, int]:
    """Map each label to its vertex, or to -1 if several have it."""
    found: dict[Any, int] = {}
    for vertex, label in enumerate(as_python(labels)):
        found[label] = -1 if label in found else vertex
    return found


def number_labels(sources: Iterable[Any], targets: Iterable[Any]) -> tuple[Array, Array, list[Any]]:
    """Number the labels of two columns by first appearance, row by row. Return both as numbers, and the labels."""
    tails, heads = _column("sources", sources), _column("targets", targets)
    if len(tails) != len(heads):
        raise ValueError(f"there are {len(tails)} sources but {len(heads)} targets")
    ends: list[Any] = [None] * (2 * len(tails))
    ends[::2], ends[1::2] = tails, heads
    vertex = {label: number for number, label in enumerate(dict.fromkeys(ends))}
    numbers = np.fromiter(map(vertex.__getitem__, ends), np.int64, len(ends))
    for label, number in vertex.items():
        if _is_missing(label):
            row, side = divmod(int(np.argmax(numbers == number)), 2)
            raise ValueError(
                f"{('sources', 'targets')[side]}[{row}] is missing: it is {label!r}. Drop such rows first."
            )
    return numbers[::2], numbers[1::2], list(vertex)


def _column(name: str, labels: Any) -> list[Any]:
    if not is_several(labels):
        raise TypeError(f"{name} must be a column of labels, not {type(labels).__name__}")
    return as_python(labels)


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA is neither equal nor unequal
        return True
