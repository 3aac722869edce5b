"""Store compiled kernels so that processes can share a folder, and no setting gets another's code.

numba numbers a function's files and lists them in an index. Two processes that compile different signatures at once
take the same number, and the index may then name the wrong code. Here a file is named by what it holds, so there is
no index, and the last writer of a file writes what the first did. A file starts with a checksum, because
damaged machine code would crash every process that loads it; a file that fails the check is compiled again.
"""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

# The settings of numba that change the code it makes. Its own key has the CPU's name and features.
_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DEBUG_ARRAY_OPT_RUNTIME",
    "DEBUG_JIT",
    "DEBUG_NRT",
    "DISABLE_INTEL_SVML",
    "ENABLE_AVX",
    "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _modules_of(kind: Any) -> set[str]:
    """Name the modules that define the named tuples within a signature or a type."""
    own = {kind.instance_class.__module__} if isinstance(kind, numba.types.BaseNamedTuple) else set()
    members = kind if isinstance(kind, tuple | numba.types.BaseTuple) else getattr(kind, "args", ())
    return own.union(*map(_modules_of, members))


class _Files(IndexDataCacheFile):
    """The cache files of one function, one for each signature, processor and set of numba's settings."""

    def __init__(self, folder: str, stem: str) -> None:
        super().__init__(folder, stem, source_stamp=None)  # the stem has a digest of the source
        self._stem = stem

    def _name(self, key: Any) -> str:
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        # A named tuple prints without its module. After a move, the old file would name one that is gone.
        modules = sorted(_modules_of(key[0]))
        described = repr((key, modules, settings, numba.__version__))
        return f"{self._stem}.{hashlib.sha256(described.encode()).hexdigest()[:16]}.nbc"

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        # A full disk costs the next process a compilation, and no more.
        with suppress(OSError), self._open_for_write(self._data_path(self._name(key))) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def load(self, key: Any) -> Any:
        try:
            with Path(self._data_path(self._name(key))).open("rb") as file:
                checksum, content = file.read(_CHECKSUM_BYTES), file.read()
        except OSError:
            return None
        if hashlib.sha256(content).digest() != checksum:
            return None
        stored_key, data = pickle.loads(content)
        return data if stored_key == key else None  # two types can print alike


class KernelCache(FunctionCache):
    """numba's cache of one function, kept in checksummed files that need no index."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, self._impl.filename_base)
