"""The seam between what schedules measurements and what takes them.

A run learns of its machine only through a `Testbed`: the machine's description, its clock and its workers. So a test
can drive a whole run, gate or bisection with a testbed whose workers make their timings up.
"""

import random
import time
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import psutil

from arcbench.measure.machine import describe_machine
from arcbench.measure.process import Worker
from arcbench.results.manifest import Machine

_BUSY_PERCENT = 50


class WorkerHandle(Protocol):
    """A process that answers the requests listed in `worker/__main__.py`, as `process.Worker` describes."""

    last_seconds: float
    last_compiling_seconds: float
    on_compiling: Callable[[], None]

    @property
    def closed(self) -> bool: ...
    def close(self) -> None: ...
    def send(self, action: str, /, **arguments: Any) -> None: ...
    def receive(self, time_limit: float, used: float = 0) -> Any: ...


class Testbed:
    """This machine."""

    __test__ = False  # pytest would take it for a class of tests

    def describe(self, pin: bool) -> Machine:
        return describe_machine(pin)

    def now(self) -> float:
        """Return the seconds since some fixed moment."""
        return time.monotonic()

    def start_worker(self, environment: Mapping[str, str], memory_limit: int) -> WorkerHandle:
        return Worker(environment, memory_limit)

    def idle_cpus(self, cpus: list[int], count: int) -> list[int]:
        """Choose so many neighbouring CPUs, idle ones if possible, and otherwise at random.

        Two gates in two containers of one host see the same CPUs, and must not both take the first ones.
        """
        if len(cpus) <= count:
            return cpus
        load = dict(enumerate(psutil.cpu_percent(0.1, percpu=True)))
        groups = [cpus[first : first + count] for first in range(0, len(cpus) - count + 1, count)]
        random.SystemRandom().shuffle(groups)
        return min(groups, key=lambda group: sum(load.get(cpu, 0) > _BUSY_PERCENT for cpu in group))
