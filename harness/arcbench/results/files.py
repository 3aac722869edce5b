"""Writes that survive a crash, and the lock on a folder."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from arcbench.errors import InputError


class InUse(InputError):
    """Another process holds a folder's lock."""


def sync_folder(folder: Path) -> None:
    """Write a folder's list of files to the disk. Windows cannot open a folder, and journals that list by itself."""
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _despite_readers(change: Callable[[], object]) -> None:
    """Replace or delete a file. Windows refuses that while a reader or a virus scanner has it open."""
    for _ in range(100 if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            change()
            return
        time.sleep(0.05)
    change()


def write_atomically(path: Path, text: str) -> None:
    """Write a file so that, after a crash, it holds either all of its old content or all of the new."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        _despite_readers(lambda: draft.replace(path))
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def remove(path: Path) -> None:
    """Delete a file that another process may be reading, so that it stays deleted after a crash."""
    _despite_readers(path.unlink)
    sync_folder(path.parent)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, or raise `InUse`. The system releases it however the process ends."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise InUse(f"another run is using {folder}. Wait for it, or choose another --results.") from None
    with held:
        yield
