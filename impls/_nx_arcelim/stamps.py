"""Tell in constant time whether a row of a networkx graph has changed.

networkx clears a graph's cache only after a change has succeeded: not inside a bulk change, after one that failed, or
after a direct edit. So each row gets a *stamp*. Up to Python 3.13 that is the dictionary's version tag (PEP 509).
Later ones have no tag, and the stamp is the length and the last entry, which takes longer to fetch. That suffices
because a dictionary appends each new key, and networkx gives each new edge a new object as its value.

The kernels read dictionaries by their addresses, so they hold the GIL. A *slot* is a position in a dictionary as
`PyDict_Next` and Python's iterators count it, deleted entries included.
"""

import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from arcelim._runtime.jit import Array, Kernel, step

GIVEN, STOPPED = range(2)
_ROW, _TAG, _SIZE, _LAST, _LAST_SLOT = range(5)
_AHEAD = 64  # steps
_HAS_TAGS = sys.version_info < (3, 14)
_HEAD = object.__basicsize__  # in a `PyDictObject`, the length and the tag come next


def _holding_gil(function: Kernel) -> Kernel:
    compiled: Any = step(function)
    compiled.targetoptions["nogil"] = False
    return compiled


@intrinsic
def _pointer(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], arguments[0].type.as_pointer())

    return types.CPointer(types.intp)(types.intp), generate


@intrinsic
def _dict_next(_: Any, address: Any, slot: Any) -> Any:
    """Find the first entry from `slot` on. Return the slot after it, and the addresses of its key and value, or 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero = arguments[1].type(0)
        cells = [cgutils.alloca_once_value(builder, value) for value in (arguments[1], zero, zero)]
        kind = ir.FunctionType(ir.IntType(32), [zero.type, *(cell.type for cell in cells)])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "PyDict_Next"), [arguments[0], *cells])
        return context.make_tuple(builder, signature.return_type, [builder.load(cell) for cell in cells])

    return types.UniTuple(types.intp, 3)(types.intp, types.intp), generate


@_holding_gil
def _stamp(table: Array, offsets: Array, slots: Array) -> None:
    """Complete the stamps in `table`, and list the slot after each entry of each row."""
    for row in range(len(table)):
        stamp, slot = table[row, 0], 0
        for at in range(offsets[row], offsets[row + 1]):
            slots[at] = slot = _dict_next(stamp[_ROW], slot)[0]
        stamp[_TAG], stamp[_LAST_SLOT] = _pointer(stamp[_ROW] + _HEAD)[1], slot - 1


@_holding_gil
def _fits(table: Array, vertex: int) -> bool:
    for side in range(table.shape[1]):
        row, size = table[vertex, side, _ROW], table[vertex, side, _SIZE]
        if _pointer(row + _HEAD)[0] != size or (_HAS_TAGS and _pointer(row + _HEAD)[1] != table[vertex, side, _TAG]):
            return False
        if size and not _HAS_TAGS:
            slot = table[vertex, side, _LAST_SLOT]
            after, _, value = _dict_next(row, slot)
            if after != slot + 1 or value != table[vertex, side, _LAST] or _dict_next(row, after)[1]:
                return False
    return True


@_holding_gil
def unchanged(table: Array, vertices: Array) -> bool:
    """Tell whether the rows of these vertices fit their stamps. `table[v]` has a stamp for each row of v."""
    same = True
    for vertex in vertices:
        same &= _fits(table, vertex)
    return same


@_holding_gil
def watch(whole: Array, table: Array, link: Array, steps: Array, progress: Array) -> Iterator[bool]:
    """Check each step of a `lazy.Batch` when it is due, and yield for each result, until something has changed.

    The stamps in `whole[0]` are checked at every step. The caller must keep all arguments alive.
    """
    for i in range(steps.shape[1]):
        vertex, last, opened, gives = steps[0, i], steps[1, i], steps[2, i], steps[3, i]
        same = not progress[STOPPED] and _fits(whole, 0) and (opened < 0 or _fits(table, opened))
        if i % _AHEAD == 0:  # checking later rows too brings them into the processor's cache all at once
            for later in steps[2 if opened >= 0 else 0, i : i + _AHEAD]:
                same &= later < 0 or _fits(table, later)
        while same and vertex >= 0:
            same = _fits(table, vertex)
            vertex = -1 if vertex == last else link[vertex]
        if not same:
            progress[STOPPED] = True
            return
        if gives:
            progress[GIVEN] += 1
            yield True


class Stamps:
    """The stamps of some dictionaries. It keeps each object alive whose address is in `table`."""

    def __init__(self, rows: list[dict[Any, Any]]) -> None:
        self.rows, self._lasts = rows, [next(reversed(row.values()), None) for row in rows]
        self.table = np.empty((len(rows), 1, 5), np.intp)
        for column, values in ((_ROW, map(id, rows)), (_SIZE, map(len, rows)), (_LAST, map(id, self._lasts))):
            self.table[:, 0, column] = np.fromiter(values, np.intp)
        self.offsets = np.append(0, self.table[:, 0, _SIZE].cumsum())
        self._slots = np.empty(self.offsets[-1], np.int32)
        _stamp(self.table, self.offsets, self._slots)

    def resume(self, number: int, given: int) -> Iterator[Any]:
        """Go on as an iterator would that gave this many keys of a row while the row fitted its stamp."""
        row, size = self.rows[number], self.table[number, 0, _SIZE]
        if unchanged(self.table, np.array([number], np.uint32)):
            yield from islice(row, given, None)
            return
        slot = self._slots[self.offsets[number] + given - 1] if given else 0
        now, keys = Stamps([row]), list(row)
        while len(row) == size:
            if not unchanged(now.table, np.zeros(1, np.uint32)):
                now, keys = Stamps([row]), list(row)
            if (at := now._slots.searchsorted(slot, "right")) == size:
                return
            if given == size:
                raise RuntimeError("dictionary keys changed during iteration")
            slot, given = now._slots[at], given + 1
            yield keys[at]
        raise RuntimeError("dictionary changed size during iteration")
