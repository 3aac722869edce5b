"""All that the library needs from the operating system, on Linux, macOS and Windows."""

import ctypes
import os
import struct
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

# numba's OpenMP layer is GNU's on Linux, which ends a forked child that uses it after its parent did.
OPENMP_SURVIVES_FORK = sys.platform != "linux"

_CPUS = Path("/sys/devices/system/cpu")
_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def at_fork(**handlers: Callable[[], object]) -> None:
    """Register handlers as `os.register_at_fork` does. Windows has no fork, so they never run there."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(**handlers)


def c_functions() -> dict[str, int]:
    """Return the addresses of the system's functions that kernels call, by their POSIX names."""
    if sys.platform == "win32":
        found = {
            "sched_yield": ctypes.WinDLL("kernel32").SwitchToThread,
            "timespec_get": ctypes.CDLL("ucrtbase")["_timespec64_get"],
        }
    else:
        libc = ctypes.CDLL(None)
        found = {"sched_yield": libc.sched_yield, "timespec_get": libc.timespec_get}
    return {name: ctypes.cast(function, ctypes.c_void_p).value or 0 for name, function in found.items()}


def allowed_cpus() -> list[int]:
    """Return the numbers of the logical CPUs on which this process may run."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    every = list(range(os.cpu_count() or 1))
    if sys.platform == "win32" and len(every) <= 64:  # a mask covers only one group of 64 processors
        own, whole, this_process = ctypes.c_size_t(), ctypes.c_size_t(), ctypes.c_void_p(-1)
        ctypes.WinDLL("kernel32").GetProcessAffinityMask(this_process, ctypes.byref(own), ctypes.byref(whole))
        return [cpu for cpu in range(64) if own.value >> cpu & 1] or every
    return every


def pin_thread(cpus: Iterable[int]) -> None:
    """Keep the calling thread on these CPUs, if the system lets us. Only Linux does."""
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, cpus)


def cgroup_values(file: str, controller: str = "") -> list[str]:
    """Return the content of `file` in this process's Linux control group and in those above it.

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


def cpu_quota() -> int | None:
    """Return how many whole cores a container's CPU quota pays for, or None if there is no quota."""
    quotas = [value.split() for value in cgroup_values("cpu.max")]
    version_1 = cgroup_values("cpu.cfs_quota_us", "cpu"), cgroup_values("cpu.cfs_period_us", "cpu")
    quotas += [list(pair) for pair in zip(*version_1, strict=False)]
    return min((max(1, int(quota) // int(period)) for quota, period in quotas if quota.isdigit()), default=None)


@cache
def cache_sizes() -> tuple[int | None, int | None, int | None]:
    """Return the bytes of one core's data caches of levels 1, 2 and 3, with None for one that is unknown or absent.

    A shared cache counts whole. Where cores differ, this is the first one, or a performance core on macOS.
    """
    sizes = _sysfs_cache_sizes() or _sysctl_cache_sizes() or _windows_cache_sizes()
    return sizes.get(1) or None, sizes.get(2) or None, sizes.get(3) or None


def _sysfs_cache_sizes() -> dict[int, int]:
    sizes = {}
    for folder in (_CPUS / f"cpu{allowed_cpus()[0]}" / "cache").glob("index*"):
        with suppress(OSError, ValueError):
            if (folder / "type").read_text().strip() != "Instruction":
                kibibytes = int((folder / "size").read_text().strip().removesuffix("K"))
                sizes[int((folder / "level").read_text())] = 1024 * kibibytes
    return sizes


def _sysctl_cache_sizes() -> dict[int, int]:
    sizes = {}
    for level, name in enumerate(("l1dcachesize", "l2cachesize", "l3cachesize"), start=1):
        # On Apple silicon the plain names describe the efficiency cores.
        if value := sysctl(f"hw.perflevel0.{name}") or sysctl(f"hw.{name}"):
            sizes[level] = int.from_bytes(value, sys.byteorder)
    return sizes


def _windows_cache_sizes() -> dict[int, int]:
    relation_cache, instruction_cache = 2, 1
    sizes: dict[int, int] = {}
    for record in processor_records(relation_cache):
        level, size, kind = struct.unpack_from("<B3xII", record)
        if kind != instruction_cache:
            sizes.setdefault(level, size)
    return sizes


def sysctl(name: str) -> bytes | None:
    """Return the raw value of one of macOS's kernel variables, or None if this system has no such variable."""
    if sys.platform == "darwin":
        value, size = ctypes.create_string_buffer(256), ctypes.c_size_t(256)
        if ctypes.CDLL(None).sysctlbyname(name.encode(), value, ctypes.byref(size), None, ctypes.c_size_t(0)) == 0:
            return value.raw[: size.value]
    return None


def processor_records(relation: int) -> list[bytes]:
    """Return the bodies of Windows' `GetLogicalProcessorInformationEx` records of one kind; elsewhere, none."""
    records: list[bytes] = []
    if sys.platform == "win32":
        query, size = ctypes.WinDLL("kernel32").GetLogicalProcessorInformationEx, ctypes.c_uint32()
        query(relation, None, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        rest = buffer.raw if query(relation, buffer, ctypes.byref(size)) else b""
        while rest:
            _, length = struct.unpack_from("<II", rest)
            records.append(rest[8:length])
            rest = rest[length:]
    return records
