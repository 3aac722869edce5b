"""Compile kernels, with a disk cache that cannot serve stale code.

numba's cache watches only the file that defines a function, so a kernel would go on running the old
version of a helper that it inlined from another file. It names cache entries by the function's qualified
name, so we append to that name a digest of the options and of every arcelim file the kernel's file imports.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from arcelim._runtime.cache import KernelCache
from arcelim._runtime.system import at_fork

Array = NDArray[Any]
Kernel = Callable[..., Any]
# Casts inside kernels. An unsigned index spares numba's test for a negative one.
i64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
u64: Callable[[Any], Any] = np.uint64

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (arcelim[\w.]*) import ", re.MULTILINE)
# Nothing in these modules ends up in compiled code, so a change to them outdates no kernel.
_NEVER_COMPILED = (b"arcelim._runtime.cache", b"arcelim._runtime.system")

# A child that was forked while another thread compiled would wait for that thread for ever.
at_fork(
    before=global_compiler_lock.acquire,
    after_in_parent=global_compiler_lock.release,
    after_in_child=global_compiler_lock.release,
)


@cache
def _digest(module: str) -> bytes:
    """Hash the source of a module and of all the arcelim modules that it imports."""
    source = _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = b"".join(_digest(name.decode()) for name in _IMPORT.findall(source) if name not in _NEVER_COMPILED)
    return hashlib.sha256(source + imported).digest()


def _compile(function: Kernel, **options: Any) -> Kernel:
    stamp = hashlib.sha256(_digest(function.__module__) + repr(options).encode()).hexdigest()[:10]
    function.__qualname__ += f"_{stamp}"
    options |= {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
        compiled._cache = KernelCache(function)
    return compiled


def kernel(function: Kernel) -> Kernel:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True, forceinline=False)


def step(function: Kernel) -> Kernel:
    """Compile a function that allocates nothing, for inlining into its callers.

    It keeps no reference counts. Those are atomic writes to an array's header, which cost more than a
    short loop does and which threads would fight over. So a step may return an array only to another
    step: a kernel would release a reference that was never taken.
    """
    return _compile(function, _nrt=False, forceinline=True)


def parallel_kernel(function: Kernel) -> Kernel:
    """Compile a function whose `prange` loops run on numba's threading layer."""
    return _compile(function, _nrt=True, forceinline=False, parallel=True)
