"""Compile the harness's own loops, with a disk cache wherever one can be written."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from arcbench.text.digests import digest_files
from arcelim._internal import KernelCache

Kernel = Callable[..., Any]


def kernel(function: Kernel) -> Kernel:
    """Compile a function with numba, and cache its code unless both the install and the home folder are read-only.

    The cache watches only the function's own file, so a kernel must not call one from another file.
    """
    # The library's cache survives a damaged file. It tells versions of a function apart by the qualified name alone.
    function.__qualname__ += f"_{digest_files([Path(inspect.getfile(function))])}"
    compiled = numba.njit(function)
    with suppress(RuntimeError):  # numba found no folder to write to
        compiled._cache = KernelCache(function)
    return compiled
