"""Folders that outlast a run of the gate. Each is named by its content, so none can be stale."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from arcbench.system.host import cache_folder

_MOST_VERSIONS, _MOST_COMPILED_FILES = 24, 400  # that are kept, by last use
_IN_USE_SECONDS = 24 * 3600  # another run may still need a younger one


def kernels_folder() -> Path:
    """Return where all versions keep their compiled kernels."""
    return cache_folder() / "gate-kernels"


def cached_folder(name: str, fill: Callable[[Path], object]) -> Path:
    """Return the folder of this name. If it is missing, `fill` is first called to create it, under another path."""
    folder = cache_folder() / "gate" / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
            fill(Path(scratch, "tree"))
            try:
                Path(scratch, "tree").rename(folder)
            except OSError:
                if not folder.is_dir():  # or else another run was quicker
                    raise
    os.utime(folder)
    return folder


def prune() -> None:
    """Delete the folders that have gone unused for longest."""
    for parent, most in ((cache_folder() / "gate", _MOST_VERSIONS), (kernels_folder(), _MOST_COMPILED_FILES)):
        with suppress(FileNotFoundError):  # there is none yet, or another run is pruning
            by_use = sorted((folder.stat().st_mtime, folder) for folder in parent.iterdir())
            for used, folder in by_use[:-most]:
                if used < time.time() - _IN_USE_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)
