"""Folders that outlast a gate run. Each is named by its content, so none can be stale."""

import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from arcbench.host import cache_folder

_KEPT = 24  # folders, by last use
_IN_USE_SECONDS = 24 * 3600  # another run may still need a younger one


def place(name: str) -> Path:
    return cache_folder() / "gate" / name


def kept_folder(name: str, fill: Callable[[Path], object]) -> Path:
    """`fill` creates the folder that it is given, and is called only if this one is missing."""
    folder = place(name)
    folder.parent.mkdir(parents=True, exist_ok=True)
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
            fill(Path(scratch, "tree"))
            try:
                Path(scratch, "tree").rename(folder)
            except OSError:
                if not folder.is_dir():  # or else another run was quicker
                    raise
    folder.touch()
    return folder


def prune() -> None:
    with suppress(FileNotFoundError):  # there is none yet, or another run is pruning
        by_use = sorted((folder.stat().st_mtime, folder) for folder in place("").iterdir())
        for used, folder in by_use[:-_KEPT]:
            if used < time.time() - _IN_USE_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
