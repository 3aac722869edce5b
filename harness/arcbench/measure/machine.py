"""Describe this machine, and choose CPUs for pinned threads."""

import os
import platform
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from arcbench.digests import digest
from arcbench.errors import InputError
from arcbench.host import usable_memory
from arcbench.results.manifest import Machine
from arcelim._runtime.cores import allowed_cpus, usable_cores

_CPUS = Path("/sys/devices/system/cpu")


class Cpu(NamedTuple):
    """The fields are in the order by which CPUs are handed out."""

    hardware_thread: int  # 0 for the first on its core
    socket: int
    core: int
    number: int


def topology() -> list[Cpu]:
    """The allowed CPUs: one of each physical core, socket by socket, and only then their siblings."""
    cpus, on_core = [], Counter[tuple[int, int]]()
    for number in allowed_cpus():
        socket, core = 0, number
        with suppress(OSError, ValueError):
            folder = _CPUS / f"cpu{number}" / "topology"
            socket = int((folder / "physical_package_id").read_text())
            # Core ids repeat between the dies of a socket, but a core's first CPU is unique.
            core = int(re.split("[,-]", (folder / "thread_siblings_list").read_text())[0])
        cpus.append(Cpu(on_core[socket, core], socket, core, number))
        on_core[socket, core] += 1
    return sorted(cpus)


def describe_machine(pin: bool) -> Machine:
    """All but what a worker has to measure."""
    if pin and not hasattr(os, "sched_setaffinity"):
        raise InputError("'pin: true' needs Linux")
    cpus = topology()[: usable_cores()]
    counts = list(enumerate(cpus, start=1))
    return Machine(
        cpu=_cpu_name(),
        system=f"{platform.system()} {platform.machine()}",
        cores=len(cpus),
        physical_cores=sum(cpu.hardware_thread == 0 for cpu in cpus),
        sockets=len({cpu.socket for cpu in cpus}),
        cache_bytes=_cache_sizes(cpus[0].number),
        memory_bytes=usable_memory(),
        threading_layer="",
        placement=[cpu.number for cpu in cpus] if pin else None,
        hardware_threads_from=next((count for count, cpu in counts if cpu.hardware_thread), None),
        second_socket_from=next((count for count, cpu in counts if cpu.socket != cpus[0].socket), None),
    )


def kind_of(machine: Machine) -> str:
    """Machines of one kind may share a run."""
    return digest(machine.model_dump(include={"cpu", "system", "cores", "physical_cores", "sockets", "cache_bytes"}))[
        :8
    ]


def _cpu_name() -> str:
    with suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        fields = dict(re.findall(r"^([^:\n]+?)\s*: *(.*)$", first, re.MULTILINE))
        # A virtual machine may give several generations one name.
        if {"model name", "cpu family", "model"} <= fields.keys():
            return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"
        if "CPU part" in fields:
            return f"{platform.machine()} (part {fields['CPU part']})"
    return platform.processor() or platform.machine()


def _cache_sizes(cpu: int) -> list[int]:
    sizes = []
    for folder in (_CPUS / f"cpu{cpu}" / "cache").glob("index*"):
        with suppress(OSError, ValueError):
            if (folder / "type").read_text().strip() != "Instruction":
                sizes.append(1024 * int((folder / "size").read_text().strip().removesuffix("K")))
    return sorted(sizes)
