"""What this process may use: memory, CPU time, and a folder for caches."""

import os
from collections.abc import Callable
from pathlib import Path

import psutil

from arcelim._runtime.cores import cgroup_values


def usable_memory() -> int:
    """Bytes of memory, lowered to the limit of a container or a batch job."""
    limits = cgroup_values("memory.max") + cgroup_values("memory.limit_in_bytes", "memory")
    return min([psutil.virtual_memory().total, *(int(limit) for limit in limits if limit.isdigit())])


def watch_steal() -> Callable[[], float]:
    """Return a function for the share of the CPU time wanted since now that a virtual machine's host withheld."""

    def seconds() -> tuple[float, float]:
        times = psutil.cpu_times()
        return getattr(times, "steal", 0.0), times.user + times.nice + times.system

    before = seconds()

    def share() -> float:
        stolen, used = (now - then for now, then in zip(seconds(), before, strict=True))
        return stolen / (stolen + used) if stolen > 0 else 0.0

    return share


def cache_folder() -> Path:
    """Where downloads, parsed graphs and the gate's builds are kept. It may not exist yet."""
    if chosen := os.environ.get("ARCBENCH_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "arcbench"
