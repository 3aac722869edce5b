"""How many cores this process can really use."""

import os
from contextlib import suppress
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def cgroup_values(file: str, controller: str = "") -> list[str]:
    """The content of `file` in this process's control group and in those above it.

    `controller` names a version 1 hierarchy; the default is the unified one of version 2.
    """
    values = []
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for folder in (own, *own.parents):
                    with suppress(OSError):
                        values.append((_CGROUPS / controller / folder / file).read_text().strip())
    return values


def allowed_cpus() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def usable_cores() -> int:
    """The CPUs in the affinity mask, lowered to the whole cores that a cgroup quota pays for."""
    quotas = [value.split() for value in cgroup_values("cpu.max")]
    version_1 = cgroup_values("cpu.cfs_quota_us", "cpu"), cgroup_values("cpu.cfs_period_us", "cpu")
    quotas += [list(pair) for pair in zip(*version_1, strict=False)]
    paid = [max(1, int(quota) // int(period)) for quota, period in quotas if quota.isdigit()]
    return min([len(allowed_cpus()), *paid])
