"""A graph as kernels see it."""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.jit import Array


class CSR(NamedTuple):
    """Compressed sparse rows: the arcs of u lead to `indices[indptr[u]:indptr[u + 1]]`, which is the *row* of u.

    `indices` is unsigned, so that numba tests no index for being negative.
    """

    indptr: Array
    indices: Array


def index_type(count: int) -> type[np.unsignedinteger]:
    """Return the narrower of the two index types that can count to `count`."""
    return np.uint32 if count < 2**32 else np.uint64
