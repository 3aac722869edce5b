"""Writes that survive a crash, and the lock on a folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from arcbench.errors import InputError
from arcbench.system import despite_readers, sync_folder

__all__ = ["InUse", "locked", "remove", "sync_folder", "write_atomically"]


class InUse(InputError):
    """Another process holds a folder's lock."""


def write_atomically(path: Path, text: str) -> None:
    """Write a file so that, after a crash, it holds either all of its old content or all of the new."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        despite_readers(lambda: draft.replace(path))
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def remove(path: Path) -> None:
    """Delete a file that another process may be reading, so that it stays deleted after a crash."""
    despite_readers(path.unlink)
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
