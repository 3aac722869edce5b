"""Large arrays that cost few page faults.

On Linux, numpy asks for transparent huge pages for an array of 4 MiB or more. Only the aligned stretches within it get
them, and the small pages at its two ends take a thousand faults, which is longer than it takes to fill the array.
Aligning it may cost up to one huge page of memory.
"""

import numpy as np
from numpy.typing import DTypeLike

from arcelim._runtime.jit import Array

_HUGE_PAGE = 2**21
_MOST_PADDING = 1 / 16  # of the array, to complete its last huge page


def aligned_empty(length: int, kind: DTypeLike) -> Array:
    """Return an uninitialised array that starts on a huge page if it can fill one."""
    size = int(length) * np.dtype(kind).itemsize
    if size < _HUGE_PAGE:
        return np.empty(length, kind)
    padding = -size % _HUGE_PAGE
    block = np.empty(_HUGE_PAGE + size + padding * (padding <= _MOST_PADDING * size), np.uint8)
    start = -block.ctypes.data % _HUGE_PAGE
    return block[start : start + size].view(kind)
