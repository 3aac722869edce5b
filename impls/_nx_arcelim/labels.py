"""Turn vertex numbers back into the objects that networkx would give.

networkx gives a node as the key that it meets in a row of neighbours, and that key may only be equal to the one in
`G.nodes`: `1`, `1.0` and `np.int64(1)` are one node. One label for each vertex is therefore right only if all the
objects that stand for it are interchangeable.
"""

import gc
from itertools import compress
from operator import is_not
from typing import Any

import numpy as np

from arcelim._runtime.jit import Array


def _equality_suffices(kind: type) -> bool:
    return kind in (int, str, bytes, bool, np.str_, np.bytes_) or issubclass(kind, np.integer)


def interchangeable(a: Any, b: Any) -> bool:
    """Tell whether two equal nodes are one object, or immutable values that nothing but `is` can tell apart."""
    if a is b:
        return True
    kind = type(a)
    if kind is not type(b):
        return False
    if isinstance(a, tuple):
        return kind.__eq__ is tuple.__eq__ and not hasattr(a, "__dict__") and all(map(interchangeable, a, b))
    if kind is float or isinstance(a, np.floating):
        return repr(a) == repr(b)  # 0.0 equals -0.0
    return _equality_suffices(kind)


class Labels:
    """The nodes of a graph, by vertex number."""

    def __init__(self, nodes: list[Any]) -> None:
        self.nodes, kinds = nodes, set(map(type, nodes))
        # The type of all nodes, if they have but one, and equal objects of it are interchangeable.
        self._plain_kind = kinds.pop() if len(kinds) == 1 and all(map(_equality_suffices, kinds)) else None
        # An array is faster than a list, but the garbage collector cannot see a cycle that runs through one.
        self._array = None if any(map(gc.is_tracked, nodes)) else np.fromiter(nodes, object, len(nodes))

    def of(self, vertices: Array) -> list[Any]:
        """Return the nodes with these numbers."""
        if self._array is None:
            return list(map(self.nodes.__getitem__, vertices.tolist()))
        return self._array.take(vertices).tolist()

    def stand_for(self, keys: list[Any], vertices: Array) -> bool:
        """Tell whether each key is interchangeable with the label of its vertex."""
        if self._plain_kind and list(map(type, keys)).count(self._plain_kind) == len(keys):
            return True
        labels = self.of(vertices)
        distinct = list(map(is_not, keys, labels))
        return all(map(interchangeable, compress(keys, distinct), compress(labels, distinct)))
