"""What this process may use: memory, CPU time, and a folder for caches."""

import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs
import psutil

from arcbench.errors import InputError
from arcelim._internal import cgroup_values


def usable_memory() -> int:
    """Return the bytes of memory, lowered to the limit of a container or a batch job."""
    limits = cgroup_values("memory.max") + cgroup_values("memory.limit_in_bytes", "memory")
    return min([psutil.virtual_memory().total, *(int(limit) for limit in limits if limit.isdigit())])


def watch_steal() -> Callable[[], float]:
    """Return a function for the share of the CPU time wanted since now that a virtual machine's host withheld."""

    def seconds() -> tuple[float, float]:
        times = psutil.cpu_times()
        return getattr(times, "steal", 0.0), times.user + getattr(times, "nice", 0.0) + times.system

    before = seconds()

    def share() -> float:
        stolen, used = (now - then for now, then in zip(seconds(), before, strict=True))
        return stolen / (stolen + used) if stolen > 0 else 0.0

    return share


def cache_folder() -> Path:
    """Return the folder where downloads, parsed graphs and the gate's builds are kept. It may not exist yet."""
    if chosen := os.environ.get("ARCBENCH_CACHE"):
        return Path(chosen).absolute()
    usual = platformdirs.user_cache_path("arcbench", appauthor=False)
    return usual if is_writable(usual) else _temporary_cache()


def kernel_cache_environment() -> dict[str, str]:
    """Return the variable that lets workers share compiled kernels, if numba would find no folder for them itself."""
    if os.environ.get("NUMBA_CACHE_DIR") or any(
        map(is_writable, (platformdirs.user_cache_path(), Path(__file__).parent))
    ):
        return {}
    return {"NUMBA_CACHE_DIR": str(cache_folder() / "kernels")}


def is_writable(folder: Path) -> bool:
    """Tell whether this process can write to a folder, or create it if it does not exist."""
    existing = next(place for place in (folder, *folder.parents) if os.path.exists(place))  # noqa: PTH110
    return folder.is_absolute() and existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)


def _temporary_cache() -> Path:
    """Create and return this user's folder among the temporary files, for a container whose home is read-only."""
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
