"""Let the versions that the gate compares share each compiled kernel whose source they share.

numba keeps a function's code in a folder named after the path of its file, and each version has other paths. This
locator names the folder after the file's content. The library adds to each kernel's name a digest of the files that it
imports, so a change in one of those still compiles it anew.
"""

import os
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import UserProvidedCacheLocator

from arcbench.system.plugins import OUR_PACKAGES
from arcbench.text.digests import digest, digest_files

FOLDER_VARIABLE = "ARCBENCH_SHARED_KERNELS"


def sharing(folder: Path) -> dict[str, str]:
    """Return the environment of a worker that keeps our kernels in this folder, and others in `NUMBA_CACHE_DIR`."""
    locators = f"{__name__}.{ContentLocator.__name__},UserProvidedCacheLocator"
    return {"NUMBA_CACHE_LOCATOR_CLASSES": locators, FOLDER_VARIABLE: str(folder)}


@cache
def _folder(module: str, file: str) -> str:
    folder = Path(os.environ[FOLDER_VARIABLE], digest(module, digest_files([Path(file)])))
    folder.mkdir(parents=True, exist_ok=True)
    os.utime(folder)  # unused folders are pruned
    return str(folder)


class ContentLocator(UserProvidedCacheLocator):
    def __init__(self, py_func: Any, py_file: str) -> None:
        super().__init__(py_func, py_file)
        self._cache_path = _folder(py_func.__module__, py_file)

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        is_ours = py_func.__module__.partition(".")[0] in OUR_PACKAGES
        return super().from_function(py_func, py_file) if is_ours else None
