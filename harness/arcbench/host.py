"""What this process may use: memory, CPU time, and a folder for caches."""

import os
from collections.abc import Callable
from pathlib import Path

import psutil

from arcbench.caches import is_writable, temporary_cache, user_cache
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
    usual = user_cache()
    return usual / "arcbench" if usual else temporary_cache()


def kernel_cache_environment() -> dict[str, str]:
    """Return the variable that lets workers share compiled kernels, if numba would find no folder for them itself."""
    if os.environ.get("NUMBA_CACHE_DIR") or user_cache() or is_writable(Path(__file__).parent):
        return {}
    return {"NUMBA_CACHE_DIR": str(cache_folder() / "kernels")}
