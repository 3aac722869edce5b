"""Describe this machine, and choose CPUs for pinned threads."""

import platform

import psutil

from arcbench.results.manifest import Machine
from arcbench.system import hardware
from arcbench.system.host import usable_memory
from arcbench.system.topology import Cpu, Topology, in_order_of_use
from arcbench.text.digests import digest
from arcelim._internal import allowed_cpus, cache_sizes, usable_cores

# What a system may be unable to give, and what that means for a run. Reports quote these sentences.
_CONSEQUENCES = {
    "pinning": "Threads were not pinned, although the config asks for it.",
    "peak memory": "The peak of memory was not measured.",
    "thread states": "It could not be seen when OpenMP's threads had stopped spinning after a search.",
    "physical cores": "Hardware threads could not be told from physical cores, so each counts as a core.",
    "sockets": "The sockets are unknown, so all cores count as being on one.",
    "kinds of core": "It is unknown whether some cores are slower than others.",
    "cache sizes": "The sizes of the caches are unknown.",
}


def topology() -> list[Cpu]:
    """List the allowed CPUs in the order in which threads get them."""
    allowed = allowed_cpus()
    return in_order_of_use(hardware.describe_cpus(allowed) or _counted_cpus(allowed) or [Cpu(n, n) for n in allowed])


def _counted_cpus(allowed: list[int]) -> list[Cpu]:
    """Spread the CPUs over psutil's number of cores, which is of use only if we may run on the whole machine."""
    cores = psutil.cpu_count(logical=False)
    if not cores or len(allowed) != psutil.cpu_count():
        return []
    return [Cpu(number, index % cores) for index, number in enumerate(allowed)]


def placement() -> list[int] | None:
    """Return the CPU for each pinned thread, or None if this system cannot pin threads."""
    return [cpu.number for cpu in topology()[: usable_cores()]] if hardware.can_pin() else None


def describe_machine(pin: bool) -> Machine:
    """Make the manifest's record of this machine, without the calibration, which a worker has to measure."""
    cpus = topology()[: usable_cores()]
    counted = Topology.of(cpus)
    return Machine(
        cpu=hardware.cpu_name(),
        system=f"{platform.system()} {platform.machine()}",
        cores=counted.hardware_threads,
        physical_cores=counted.physical_cores,
        sockets=counted.sockets,
        cache_bytes=sorted(filter(None, cache_sizes())),
        memory_bytes=usable_memory(),
        threading_layer="",
        placement=placement() if pin else None,
        hardware_threads_from=counted.physical_cores + 1 if counted.physical_cores < len(cpus) else None,
        second_socket_from=next((count for count, cpu in enumerate(cpus, 1) if cpu.socket != cpus[0].socket), None),
        topology=counted,
        governor=hardware.governor(cpu.number for cpu in cpus),
        huge_pages=hardware.huge_pages(),
        missing=_missing(cpus, pin),
    )


def _missing(cpus: list[Cpu], pin: bool) -> dict[str, str]:
    """Name what this system cannot give, each with its consequence."""
    allowed = allowed_cpus()
    given = {
        "pinning": hardware.can_pin() or not pin,
        "peak memory": hardware.can_measure_peak_memory(),
        "thread states": hardware.other_threads_run() is not None,
        "physical cores": bool(hardware.describe_cpus(allowed) or _counted_cpus(allowed)),
        "sockets": cpus[0].socket is not None,
        "kinds of core": cpus[0].kind is not None,
        "cache sizes": any(cache_sizes()),
    }
    return {name: sentence for name, sentence in _CONSEQUENCES.items() if not given[name]}


def kind_of(machine: Machine) -> str:
    """Return a short digest that is the same for machines that are alike enough to share a run."""
    alike = machine.model_dump(include={"cpu", "system", "cores", "physical_cores", "sockets", "cache_bytes"})
    return digest(alike)[:8]
