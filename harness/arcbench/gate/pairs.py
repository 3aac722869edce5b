"""A pair of fresh workers, one of each version, that take turns on each case."""

import os
import re
from collections.abc import Mapping
from typing import Any, Self

from arcbench.errors import InputError
from arcbench.gate.turns import Effort, Reading, Turn, measure_phases
from arcbench.gate.versions import Version
from arcbench.measure.machine import topology
from arcbench.measure.process import Failure, Worker, worker_environment

OLD, NEW = 0, 1
# OpenMP's threads must stop spinning soon after a turn, for the other side needs their cores.
_SHORT_SPINS = {"GOMP_SPINCOUNT": "20000", "KMP_BLOCKTIME": "1"}
_PARTICULARS = re.compile(r"/\S+|\d+")  # paths and line numbers, which differ between the sides

Offered = dict[str, dict[str, list[bool]]]  # by algorithm and method: whether it is ordered, and parallel


class SideFailed(Exception):
    def __init__(self, side: int, status: str, reason: str) -> None:
        super().__init__(f"{status}: {reason}")
        self.side, self.status, self.reason = side, status, reason

    @property
    def hit_a_limit(self) -> bool:
        """Then the cause may be the machine or the config, and not the code."""
        return self.status in ("timeout", "out-of-memory")

    @property
    def cannot_load(self) -> bool:
        """A plug-in's file is there, but fails. One that only lacks the class is merely older than that."""
        return self.reason.startswith("loading ")

    def is_like(self, other: "SideFailed") -> bool:
        """Whether both versions stop in one way, for which the change between them is not to blame."""
        if self.hit_a_limit or other.hit_a_limit:
            return self.hit_a_limit and other.hit_a_limit
        return self.status == other.status == "crashed" and _PARTICULARS.sub("", self.reason) == _PARTICULARS.sub(
            "", other.reason
        )


class Pair:
    """Both sides are pinned to the same CPUs, since two virtual CPUs can differ in speed for minutes."""

    def __init__(self, versions: tuple[Version, Version], threads: int, memory_limit: int, time_limit: float) -> None:
        self._versions, self._memory_limit, self._time_limit = versions, memory_limit, time_limit
        self._placement = [cpu.number for cpu in topology()] if hasattr(os, "sched_setaffinity") else None
        environment = worker_environment(threads, self._placement) | _SHORT_SPINS
        self._workers = [Worker(environment | version.environment, memory_limit) for version in versions]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()

    def ask(self, side: int, action: str, /, **arguments: Any) -> Any:
        self._workers[side].send(action, **arguments)
        return self._receive(side)

    def ask_both(self, action: str, /, **arguments: Any) -> list[Any]:
        """At once, so only for what is not timed."""
        for worker in self._workers:
            worker.send(action, **arguments)
        return [self._receive(side) for side in (OLD, NEW)]

    def _receive(self, side: int) -> Any:
        try:
            return self._workers[side].receive(self._time_limit)
        except Failure as failure:
            raise SideFailed(side, failure.status, failure.reason) from None
        except InputError as error:  # a plug-in that this version lacks
            raise SideFailed(side, "crashed", str(error)) from None

    def survey(self) -> list[Offered]:
        """The methods of each side, once it has shown that it runs its own library and its own cache."""
        surveys = self.ask_both("survey")
        for found, version in zip(surveys, self._versions, strict=True):
            if (found["library"], found["kernels"]) != (str(version.library), version.environment["NUMBA_CACHE_DIR"]):
                raise InputError(f"the worker for {version.label} loaded arcelim from {found['library']} instead")
        return [found["methods"] for found in surveys]

    def _open(self, side: int, job: Mapping[str, Any], memory: bool) -> Turn:
        self.ask(side, "load", folder=job["folder"], placement=self._placement)
        return dict(self.ask(side, "open_case", memory=memory, spare_bytes=self._memory_limit // 4, **job))

    def check(self, side: int, job: Mapping[str, Any]) -> None:
        """Run a case on one side, for its answers alone."""
        self._open(side, job, memory=False)
        self.ask(side, "take_turn", phases=["search"])

    def measure(
        self, jobs: tuple[Mapping[str, Any], Mapping[str, Any]], first: int, memory: bool, effort: Effort
    ) -> dict[str, Reading]:
        """By phase, and for "memory" if it is asked for and known."""

        def turn(side: int, phases: list[str], seconds: float) -> Turn:
            return dict(self.ask(side, "take_turn", phases=phases, seconds=seconds))

        opened = {side: self._open(side, jobs[side], memory) for side in (first, 1 - first)}
        return measure_phases(turn, (opened[OLD], opened[NEW]), first, effort)
