"""How a machine's logical CPUs are grouped into cores, sockets, NUMA nodes and caches."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self


class Cpu(NamedTuple):
    """A logical CPU. CPUs that share a core, a socket, a node or a cache have the same value there; None is unknown."""

    number: int
    core: int
    socket: int | None = None
    kind: int | None = None  # less for a faster kind of core
    numa_node: int | None = None
    cache_group: int | None = None  # of the last level


@dataclass(frozen=True)
class Topology:
    """The CPUs that a run may use, counted over the whole machine.

    Two sockets of 24 cores with 2 hardware threads each are `Topology(2, 48, 96)`. A laptop with 4 performance and 6
    efficiency cores is `Topology(1, 10, 10, kinds=(4, 6))`.
    """

    sockets: int
    physical_cores: int
    hardware_threads: int
    kinds: tuple[int, ...] = ()  # the physical cores of each kind, fastest first; empty if unknown
    numa_nodes: int | None = None
    cache_groups: int | None = None  # sets of cores that share a last-level cache

    def __post_init__(self) -> None:
        if not 1 <= self.sockets <= self.physical_cores <= self.hardware_threads:
            raise ValueError("each socket needs a core, and each core a hardware thread")
        if self.kinds and sum(self.kinds) != self.physical_cores:
            raise ValueError(f"the kinds of core add up to {sum(self.kinds)}, and not to {self.physical_cores}")

    @classmethod
    def of(cls, cpus: Sequence[Cpu]) -> Self:
        """Count the groups that these CPUs form. CPUs on unknown sockets are taken to share one."""
        kinds = Counter(kind for kind in {cpu.core: cpu.kind for cpu in cpus}.values() if kind is not None)
        cores = len({cpu.core for cpu in cpus})
        return cls(
            sockets=_distinct(cpu.socket for cpu in cpus) or 1,
            physical_cores=cores,
            hardware_threads=len(cpus),
            kinds=tuple(kinds[kind] for kind in sorted(kinds)) if kinds.total() == cores else (),
            numa_nodes=_distinct(cpu.numa_node for cpu in cpus),
            cache_groups=_distinct(cpu.cache_group for cpu in cpus),
        )


def _distinct(values: Iterable[int | None]) -> int | None:
    found = set(values)
    return None if None in found else len(found)


def in_order_of_use(cpus: Iterable[Cpu]) -> list[Cpu]:
    """Sort CPUs as threads get them: one of each core, fast kinds first and socket by socket, then their siblings."""
    keyed, on_core = [], Counter[int]()
    for cpu in sorted(cpus, key=lambda cpu: cpu.number):
        keyed.append(((on_core[cpu.core], cpu.kind or 0, cpu.socket or 0, cpu.number), cpu))
        on_core[cpu.core] += 1
    return [cpu for _, cpu in sorted(keyed)]
