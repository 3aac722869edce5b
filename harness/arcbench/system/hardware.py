"""The CPUs, and what this process uses of them and of the memory.

A function returns None, or nothing, for what this system does not tell.
"""

import ctypes
import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from arcbench.system.topology import Cpu

_PROC, _SYS = Path("/proc"), Path("/sys")


def _read(path: Path) -> str:
    """Return the text of one of Linux's kernel files, which is empty if there is no such file."""
    try:
        return path.read_text(errors="replace").strip() if sys.platform != "win32" else ""
    except OSError:
        return ""


def other_threads_run() -> bool | None:
    """Tell whether another thread of this process is on a CPU or wants one. Only Linux tells."""
    states = [_read(status).rpartition(") ")[2][:1] for status in (_PROC / "self" / "task").glob("*/stat")]
    return states.count("R") > 1 if any(states) else None


def can_pin() -> bool:
    """Tell whether threads can be tied to CPUs.

    macOS has no such call. Windows has one, but a thread does not inherit its creator's CPUs there, so numba's threads
    and a plug-in's would stay free while ours were pinned.
    """
    return hasattr(os, "sched_setaffinity")


def pin_thread(cpus: Iterable[int]) -> set[int]:
    """Keep the calling thread, and all that it starts, on these CPUs, if the system can. Return those it had."""
    if not hasattr(os, "sched_setaffinity"):
        return set()
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cpus)
    return before


def release_freed_memory() -> None:
    """Hand the memory that this process has freed back to the system. Only GNU's C library needs to be asked."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def can_measure_peak_memory() -> bool:
    """Tell whether the peak of resident memory over a stretch of code can be found. Only Linux restarts that count."""
    return peak_memory() is not None and os.access(_PROC / "self" / "clear_refs", os.W_OK)


def restart_peak_memory() -> int | None:
    """Lower this process's peak of resident memory to its present size, and return that in bytes."""
    if can_measure_peak_memory():
        with suppress(OSError):
            (_PROC / "self" / "clear_refs").write_text("5")
            return peak_memory()
    return None


def peak_memory() -> int | None:
    """Return the most bytes of resident memory that this process has had since `restart_peak_memory`."""
    found = re.search(r"VmHWM:\s*(\d+) kB", _read(_PROC / "self" / "status"))
    return 1024 * int(found[1]) if found else None


def cpu_name() -> str:
    """Return the processor's name, with its model number where a virtual machine may give several one name."""
    fields = dict(re.findall(r"^([^:\n]+?)\s*: *(.*)$", _read(_PROC / "cpuinfo").partition("\n\n")[0], re.MULTILINE))
    if {"model name", "cpu family", "model"} <= fields.keys():
        return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"
    if "CPU part" in fields:
        return f"{platform.machine()} (part {fields['CPU part']})"
    return _sysctl("machdep.cpu.brand_string").rstrip(b"\0").decode() or platform.processor() or platform.machine()


def governor(cpus: Iterable[int]) -> str | None:
    """Return the policy by which Linux sets these CPUs' clocks, or several joined by commas if they differ."""
    found = {_read(_cpu_folder(number) / "cpufreq" / "scaling_governor") for number in cpus}
    return ", ".join(sorted(found - {""})) or None


def huge_pages() -> str | None:
    """Return Linux's setting for transparent huge pages: always, madvise or never."""
    found = re.search(r"\[(\w+)\]", _read(_SYS / "kernel" / "mm" / "transparent_hugepage" / "enabled"))
    return found[1] if found else None


def describe_cpus(allowed: Sequence[int]) -> list[Cpu]:
    """Describe the logical CPUs with these numbers. The list is empty if the system does not tell their cores."""
    return _linux_cpus(allowed) or _macos_cpus()


def _cpu_folder(number: int) -> Path:
    return _SYS / "devices" / "system" / "cpu" / f"cpu{number}"


def _numbers(path: Path) -> list[int]:
    """Read a kernel file that lists numbers and ranges, such as 0-3,8."""
    ranges = re.findall(r"(\d+)(?:-(\d+))?", _read(path))
    return [number for first, last in ranges for number in range(int(first), int(last or first) + 1)]


def _linux_cpus(allowed: Sequence[int]) -> list[Cpu]:
    cpus, kinds = [], _linux_kinds(allowed)
    for number in allowed:
        folder = _cpu_folder(number)
        # Core ids repeat between the dies of a socket, but a core's first CPU is unique.
        if not (siblings := _numbers(folder / "topology" / "thread_siblings_list")):
            return []
        socket = min(_numbers(folder / "topology" / "physical_package_id"), default=None)
        node = min((int(link.name.removeprefix("node")) for link in folder.glob("node[0-9]*")), default=None)
        caches = [(_numbers(cache / "level"), _numbers(cache / "shared_cpu_list")) for cache in folder.glob("cache/i*")]
        sharing = max(caches)[1] if caches else []
        cpus.append(Cpu(number, siblings[0], socket, kinds[number], node, min(sharing, default=None)))
    return cpus


def _linux_kinds(allowed: Sequence[int]) -> dict[int, int]:
    """Rank each CPU's kind of core, by Intel's list of efficiency cores or else by the scheduler's capacities."""
    if efficient := _numbers(_SYS / "devices" / "cpu_atom" / "cpus"):
        return {number: int(number in efficient) for number in allowed}
    capacities = {number: max(_numbers(_cpu_folder(number) / "cpu_capacity"), default=1) for number in allowed}
    kinds, rank, fastest = {}, 0, max(capacities.values())
    for number in sorted(allowed, key=lambda number: -capacities[number]):
        if capacities[number] < 0.9 * fastest:  # cores of one kind differ by a few per cent
            rank, fastest = rank + 1, capacities[number]
        kinds[number] = rank
    return kinds


def _sysctl(name: str) -> bytes:
    from arcelim._internal import sysctl  # late, since loading numba would slow every command's start

    return sysctl(name) or b""


def _macos_cpus() -> list[Cpu]:
    """macOS tells only how many CPUs each performance level has, so their numbers here are ours."""

    def count(name: str) -> int:
        return int.from_bytes(_sysctl(f"hw.{name}"), sys.byteorder)

    cpus: list[Cpu] = []
    socket = 0 if count("packages") == 1 else None
    for kind in range(count("nperflevels")):
        logical, physical = count(f"perflevel{kind}.logicalcpu"), count(f"perflevel{kind}.physicalcpu")
        sharing = count(f"perflevel{kind}.cpusperl3") or count(f"perflevel{kind}.cpusperl2")
        first = len(cpus)
        for i in range(logical):
            cache = first + i // sharing if sharing else None
            cpus.append(Cpu(first + i, first + i * physical // logical, socket, kind, None, cache))
    return cpus
