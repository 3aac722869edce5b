"""Argument checks. Compiled code tests no bounds, so nothing unchecked may reach it."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arcelim._runtime.jit import Array

MAX_INDEX = 2**31 - 1
MAX_THREADS = 4096
ALGORITHMS = ("dfs", "bfs")


def integer(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`, both included."""
    if type(value) is not int:
        if isinstance(value, bool) or not hasattr(value, "__index__"):
            raise TypeError(f"{name} must be an integer, not {value!r}")
        value = operator.index(value)
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")
    return value


def integer_array(name: str, values: ArrayLike, high: int) -> Array:
    """Return `values` as a flat array of integers from 0 to `high`, both included."""
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not {array.ndim}")
    if array.size == 0:
        return np.empty(0, np.int32)
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if array.min() < 0 or array.max() > high:
        at = int(np.argmax((array < 0) | (array > high)))
        raise ValueError(f"{name}[{at}] is {array[at]}, but must be from 0 to {high}")
    return array


def is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def vertices(name: str, value: Any, n: int) -> Array:
    """Return one vertex, or any collection of them, as a new array."""
    if not is_several(value):
        if n == 0:
            raise ValueError("the graph has no vertex to start from")
        return np.array([integer(name, value, 0, n - 1)], np.uint32)
    if not isinstance(value, np.ndarray):
        value = [integer(f"{name}[{i}]", one, 0, n - 1) for i, one in enumerate(value)]
    return integer_array(name, value, n - 1).astype(np.uint32)


def algorithm_name(algorithm: Any) -> str:
    if algorithm not in ALGORITHMS:
        raise ValueError(f"algorithm must be 'dfs' or 'bfs', not {algorithm!r}")
    return str(algorithm)


def instance(name: str, value: Any, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be an arcelim.{kind.__name__}, not {type(value).__name__}")
