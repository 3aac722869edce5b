"""A pair of fresh workers, one of each version, that take turns on each case."""

import os
from collections.abc import Mapping
from statistics import geometric_mean, median
from typing import Any, NamedTuple, Self

from arcbench.errors import InputError
from arcbench.gate.findings import MEMORY
from arcbench.gate.versions import Version
from arcbench.measure.machine import topology
from arcbench.measure.process import Failure, Worker, worker_environment

OLD, NEW = 0, 1
# Each side is first as often as second, so a steady drift cancels.
_TURNS = (0, 1, 1, 0, 1, 0, 0, 1)
_TURN_SECONDS = 0.002


class SideFailed(Exception):
    def __init__(self, side: int, status: str, reason: str) -> None:
        super().__init__(f"{status}: {reason}")
        self.side, self.status = side, status


class Reading(NamedTuple):
    old: float
    new: float
    ratio: float


class Pair:
    """Both sides are pinned to the same CPUs, since two virtual CPUs can differ in speed for minutes."""

    def __init__(self, versions: tuple[Version, Version], threads: int, memory_limit: int, time_limit: float) -> None:
        self._versions, self._time_limit = versions, time_limit
        self._placement = [cpu.number for cpu in topology()] if hasattr(os, "sched_setaffinity") else None
        environment = worker_environment(threads, self._placement)
        self._workers = [Worker(environment | version.environment, memory_limit) for version in versions]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()

    def ask(self, side: int, action: str, /, **arguments: Any) -> Any:
        try:
            return self._workers[side].ask(action, self._time_limit, **arguments)
        except Failure as failure:
            raise SideFailed(side, failure.status, failure.reason) from None
        except InputError as error:  # a plug-in that this version lacks
            raise SideFailed(side, "crashed", str(error)) from None

    def survey(self, side: int) -> dict[str, dict[str, list[bool]]]:
        """The methods of one side, once it has shown that it runs its own library and its own cache."""
        found, version = self.ask(side, "survey"), self._versions[side]
        if (found["library"], found["kernels"]) != (str(version.library), version.environment["NUMBA_CACHE_DIR"]):
            raise InputError(f"the worker for {version.label} loaded arcelim from {found['library']} instead")
        methods: dict[str, dict[str, list[bool]]] = found["methods"]
        return methods

    def measure(self, jobs: tuple[Mapping[str, Any], Mapping[str, Any]], first: int) -> dict[str, Reading]:
        """By phase, and MEMORY where it is known."""
        peaks: list[int | None] = [None, None]
        for side in (first, 1 - first):
            self.ask(side, "load", folder=jobs[side]["folder"], placement=self._placement)
            peaks[side] = self.ask(side, "open_case", **jobs[side])
        turns: tuple[list[dict[str, float]], ...] = ([], [])
        for turn in _TURNS:
            side = turn ^ first
            turns[side].append(self.ask(side, "take_turn", seconds=_TURN_SECONDS))
        readings = {}
        for phase in turns[OLD][0]:
            old, new = ([turn[phase] for turn in side] for side in turns)
            middle = sorted(after / before for before, after in zip(old, new, strict=True))[1:-1]
            readings[phase] = Reading(median(old), median(new), geometric_mean(middle))
        old_peak, new_peak = peaks
        if old_peak and new_peak:
            readings[MEMORY] = Reading(old_peak, new_peak, new_peak / old_peak)
        return readings
