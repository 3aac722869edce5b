"""What this process may use: memory, and a folder for caches."""

import os
from pathlib import Path

import psutil

from arcelim._runtime.cores import cgroup_values


def usable_memory() -> int:
    """Bytes of memory, lowered to the limit of a container or a batch job."""
    limits = cgroup_values("memory.max") + cgroup_values("memory.limit_in_bytes", "memory")
    return min([psutil.virtual_memory().total, *(int(limit) for limit in limits if limit.isdigit())])


def cache_folder() -> Path:
    """Where downloads, parsed graphs and the gate's builds are kept. It may not exist yet."""
    if chosen := os.environ.get("ARCBENCH_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "arcbench"
