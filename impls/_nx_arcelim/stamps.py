"""Tell in constant time whether a row of a networkx graph has changed.

networkx clears a graph's cache only after a change has succeeded: not inside a bulk change, after one that failed, or
after a direct edit. But a dictionary appends each new key, and networkx gives each new edge a new object as its value.
So a row is unchanged if it has its old length and still ends in its old last value. These two are its *stamp*.

The kernels read dictionaries by their addresses, with Python's `PyDict_Size` and `PyDict_Next`, so they hold the GIL.
A *slot* is a position in a dictionary as `PyDict_Next` and Python's iterators count it, deleted entries included.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from arcelim._runtime.jit import Array, Kernel, step

_ROW, _SIZE, _LAST, _LAST_SLOT, _OUTER, _ROW_SLOT = range(6)  # `_OUTER` is the dictionary that holds the row
GIVEN, STOPPED = range(2)
_size = types.ExternalFunction("PyDict_Size", types.intp(types.intp))


def _holding_gil(function: Kernel) -> Kernel:
    compiled: Any = step(function)
    compiled.targetoptions["nogil"] = False
    return compiled


@intrinsic
def _dict_next(_: Any, address: Any, slot: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero = arguments[1].type(0)
        cells = [cgutils.alloca_once_value(builder, value) for value in (arguments[1], zero, zero)]
        kind = ir.FunctionType(ir.IntType(32), [zero.type, *(cell.type for cell in cells)])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "PyDict_Next"), [arguments[0], *cells])
        return context.make_tuple(builder, signature.return_type, [builder.load(cell) for cell in cells])

    return types.UniTuple(types.intp, 3)(types.intp, types.intp), generate


@_holding_gil
def _entry(address: int, slot: int) -> tuple[int, int, int]:
    """Find the first entry from `slot` on. Return the slot after it, and the addresses of its key and value, or 0."""
    return _dict_next(address, slot)


@_holding_gil
def _list_slots(addresses: Array, offsets: Array, slots: Array) -> None:
    for row in range(addresses.size):
        slot = 0
        for at in range(offsets[row], offsets[row + 1]):
            slot = _entry(addresses[row], slot)[0]
            slots[at] = slot - 1


@_holding_gil
def _is_unchanged(table: Array, vertex: int) -> bool:
    for side in range(table.shape[1]):
        stamp = table[vertex, side]
        if _size(stamp[_ROW]) != stamp[_SIZE] or _entry(stamp[_OUTER], stamp[_ROW_SLOT])[2] != stamp[_ROW]:
            return False
        after, _, value = _entry(stamp[_ROW], stamp[_LAST_SLOT])
        if stamp[_SIZE] and (value != stamp[_LAST] or after != stamp[_LAST_SLOT] + 1 or _entry(stamp[_ROW], after)[1]):
            return False
    return True


@_holding_gil
def unchanged(table: Array, vertices: Array) -> bool:
    """Tell whether the rows of these vertices fit their stamps. `table[v]` has a stamp for each row of v."""
    for vertex in vertices:  # noqa: SIM110, as numba compiles no `all`
        if not _is_unchanged(table, vertex):
            return False
    return True


@_holding_gil
def watch(whole: Array, table: Array, link: Array, steps: Array, progress: Array) -> Iterator[bool]:
    """Check the rows of each of `lazy.Batch`'s steps when it is due, and yield for each result until one has changed.

    The first two stamps of `whole` are checked at every step. The caller must keep all arguments alive.
    """
    for i in range(steps.shape[1]):
        vertex, last, opened, gives = steps[0, i], steps[1, i], steps[2, i], steps[3, i]
        same = _size(whole[0, 0, _ROW]) > 0 and _is_unchanged(whole, 1) and (opened < 0 or _is_unchanged(table, opened))
        while same and vertex >= 0:
            same = _is_unchanged(table, vertex)
            vertex = -1 if vertex == last else link[vertex]
        if progress[STOPPED] or not same:
            progress[STOPPED] = 1
            return
        if gives:
            progress[GIVEN] += 1
            yield True


def _addresses(objects: list[Any]) -> Array:
    return np.fromiter(map(id, objects), np.intp, len(objects))


def _slots(rows: list[dict[Any, Any]]) -> tuple[Array, Array]:
    """Return the offset of each row, and the slots of all entries, with a spare one at the end."""
    offsets = np.cumsum([0, *map(len, rows)])
    slots = np.zeros(offsets[-1] + 1, np.int32)
    _list_slots(_addresses(rows), offsets, slots)
    return offsets, slots


class Stamps:
    """The stamps of the rows in a dictionary. It keeps each object alive whose address is in `table`."""

    def __init__(self, outer: dict[Any, dict[Any, Any]]) -> None:
        self._outer, self.rows = outer, list(outer.values())
        self._lasts = [next(reversed(row.values()), None) for row in self.rows]
        self.offsets, self._slots = _slots(self.rows)
        rows, lasts, last_slots = _addresses(self.rows), _addresses(self._lasts), self._slots[self.offsets[1:] - 1]
        columns = rows, np.diff(self.offsets), lasts, last_slots, np.full_like(rows, id(outer)), _slots([outer])[1][:-1]
        self.table = np.stack(columns, axis=1).reshape(len(rows), 1, len(columns))

    def resume(self, number: int, given: int) -> Iterator[Any]:
        """Go on as an iterator would that gave this many keys of a row while the row fitted its stamp."""
        row, size = self.rows[number], self.table[number, 0, _SIZE]
        if unchanged(self.table, np.array([number], np.uint32)):
            yield from islice(row, given, None)
            return
        slot = int(self._slots[self.offsets[number] + given - 1]) + 1 if given else 0
        keys: dict[int, Any] = {}
        while len(row) == size:
            slot, key, _ = _entry(id(row), slot)
            if not key:
                return
            if given == size:
                raise RuntimeError("dictionary keys changed during iteration")
            if key not in keys:
                keys = {id(node): node for node in row}
            given += 1
            yield keys[key]
        raise RuntimeError("dictionary changed size during iteration")
