"""Where caches go when the home folder is read-only, as it is in many containers."""

import os
import stat
import tempfile
from pathlib import Path

from arcbench.errors import InputError


def is_writable(folder: Path) -> bool:
    """Tell whether this process can write to a folder, or create it if it does not exist."""
    existing = next(place for place in (folder, *folder.parents) if os.path.exists(place))  # noqa: PTH110
    return existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)


def user_cache() -> Path | None:
    """Return the folder for the caches of all of the user's programs, or None if it cannot be written."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
    except RuntimeError:  # the user has no home folder
        return None
    return folder if is_writable(folder) else None


def temporary_cache() -> Path:
    """Create and return this user's folder among the system's temporary files. Later runs get the same one."""
    if not hasattr(os, "getuid"):  # on Windows, each user has a temporary folder
        return Path(tempfile.gettempdir(), "arcbench")
    folder = Path(tempfile.gettempdir(), f"arcbench-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Compiled code is loaded from it, so nobody else may have made it, or be able to write to it.
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise InputError(
            f"the home folder is read-only, and {folder} is not yours alone. Set ARCBENCH_CACHE to a folder for caches."
        )
    return folder
