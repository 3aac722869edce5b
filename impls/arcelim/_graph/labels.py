"""What the input calls a graph's vertices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import chain, count
from typing import Any

import numpy as np

from arcelim._runtime.checks import is_several
from arcelim._runtime.jit import Array

_FEW_ROWS = 1000


def checked_labels(labels: Iterable[Any] | None, n: int) -> Sequence[Any] | Array:
    """Return the labels of n vertices in a form that the caller cannot change."""
    if labels is None:
        return range(n)
    labels = _column("labels", labels) if not isinstance(labels, str) else labels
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
    numbers, labels = (_by_pandas if _are_typed_alike(tails, heads) else _by_dict)(tails, heads)
    if numbers.min(initial=0) < 0:
        row, side = divmod(int(np.argmax(numbers < 0)), 2)
        label = as_python((tails, heads)[side])[row]
        raise ValueError(f"{('sources', 'targets')[side]}[{row}] is missing: it is {label!r}. Drop such rows first.")
    return numbers[::2], numbers[1::2], labels


def _column(name: str, labels: Any) -> Any:
    """Return the labels as something with a length. Refuse what would yield other things than its values, in order."""
    kind = type(labels).__name__
    if hasattr(labels, "columns"):
        raise TypeError(f"{name} must be one column, such as table['from'], and not a {kind}")
    # The nodes of a networkx graph are a mapping, but also an ordered set.
    if isinstance(labels, Mapping) and not isinstance(labels, Set):
        raise TypeError(f"{name} must be a column of labels, not a {kind}; give a list of its keys or of its values")
    if not is_several(labels) or isinstance(labels, set | frozenset):
        raise TypeError(f"{name} must be a column of labels, in order, not {kind}")
    if hasattr(labels, "to_pandas"):  # a column of Arrow or Polars
        return labels.to_pandas()
    return labels if isinstance(labels, range) or hasattr(labels, "dtype") else tuple(labels)


def _are_typed_alike(tails: Any, heads: Any) -> bool:
    """Tell whether pandas can compare these labels as Python would, and there are enough to be worth importing it."""
    if len(tails) < _FEW_ROWS or not all(getattr(side, "ndim", 0) == 1 for side in (tails, heads)):
        return False
    if isinstance(tails.dtype, np.dtype) and isinstance(heads.dtype, np.dtype):
        masked = np.ma.isMaskedArray(tails) or np.ma.isMaskedArray(heads)
        return not masked and tails.dtype.kind == heads.dtype.kind and tails.dtype.kind in "iuf"
    return all(hasattr(side, "factorize") for side in (tails, heads)) and tails.dtype.name == heads.dtype.name


def _by_pandas(tails: Any, heads: Any) -> tuple[Array, list[Any]]:
    """Return the number of each label, row by row, with -1 for a missing one, and the distinct labels."""
    import pandas as pd

    if isinstance(tails.dtype, np.dtype):
        ends = np.column_stack((tails, heads)).ravel()
    else:
        both = pd.concat([pd.Series(tails), pd.Series(heads)], ignore_index=True).array
        ends = both.take(np.arange(len(both)).reshape(2, -1).T.ravel())
    numbers, labels = pd.factorize(ends)
    return numbers.astype(np.int32), labels.tolist()


def _by_dict(tails: Any, heads: Any) -> tuple[Array, list[Any]]:
    """Do as `_by_pandas` does, for labels of any hashable type."""
    vertex: dict[Any, int] = defaultdict(count().__next__)
    ends = chain.from_iterable(zip(as_python(tails), as_python(heads), strict=True))
    numbers = np.fromiter(map(vertex.__getitem__, ends), np.int32, 2 * len(tails))
    numbers[np.isin(numbers, [number for label, number in vertex.items() if _is_missing(label)])] = -1
    return numbers, list(vertex)


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA is neither equal nor unequal
        return True
