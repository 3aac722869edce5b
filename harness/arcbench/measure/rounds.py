"""One round of a task: its cases alternate search by search, in one process for each version of the code.

A *pass* gives each case one timed search, all from the same source. The cases of one method follow each other, since
their ratios decide the verdict, and a case on several threads has its control run before and after it. All else is in
seeded order.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import mean
from typing import Any, NamedTuple, TypeVar

from arcbench.measure.process import Failure
from arcbench.measure.rows import Outcome, Passes
from arcbench.measure.workers import Workers
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Version
from arcbench.rules.control import wants_a_pass
from arcbench.rules.verdict import stand_in

T = TypeVar("T")

# Refilling the caches takes little of a search of so many seconds, and takes two versions of a case equally long. So in
# the gate the search before it is warm-up enough. An experiment compares unlike methods, and warms up every search.
_LONG_SEARCH = 0.02


class FirstUse(NamedTuple):
    """A case's first preparation and search, which load its kernels and show its peak memory."""

    samples: Sequence[float] = ()  # of the preparation
    search_seconds: float = 0
    peak_bytes: int | None = None
    chosen: str = ""  # the method that ran, if the case chooses one


@dataclass(frozen=True)
class Task:
    cases: Sequence[Case]
    versions: Mapping[str, Version]  # by name
    controlled: frozenset[Case]
    judged: frozenset[Case]
    preparing: frozenset[Case]  # those whose preparation is timed in every pass, and not only at first
    with_memory: frozenset[Case]  # those whose peak memory is wanted
    begin: dict[str, Any]  # the arguments of the worker's `begin_task`
    seed: int
    effort: estimates.Effort
    preparation_effort: estimates.Effort | None  # for passes that only prepare, after the others
    time_limit: float  # for each case, and apart from that for its control
    is_late: Callable[[], bool]


class OutOfTime(Exception):
    """The run's budget ended in the middle of a round, which is then given up."""


class _CaseFailed(Exception):
    def __init__(self, case: Case, in_control: bool, failure: Failure) -> None:
        self.case, self.in_control, self.failure = case, in_control, failure


def measure_task(task: Task, workers: Workers, note: Callable[[str], None]) -> dict[Case, Outcome]:
    """Measure the task's cases, and leave it open in the workers.

    A failure ends the worker, whose memory may be damaged. The task then starts again without the case or its
    control, since times that are divided by each other must be taken together.
    """
    failed: dict[Case, Outcome] = {}
    while task.cases:
        try:
            return _Attempt(task, workers, random.Random(task.seed)).run() | failed
        except _CaseFailed as error:
            workers.close()  # another version's reply may be unread
            if error.in_control:
                note(f"{error.case} has no control in this round: {error.failure.reason}")
            else:
                note(f"{error.case}: {error.failure.status}: {error.failure}")
                failed[error.case] = Outcome(error.failure.status, error.failure.reason)
            cases = [case for case in task.cases if case not in failed]
            task = replace(task, cases=cases, controlled=task.controlled - {error.case})
    return failed


@dataclass
class _Attempt:
    task: Task
    workers: Workers
    rng: random.Random
    used: dict[tuple[Case, bool], float] = field(default_factory=lambda: defaultdict(float))
    first_use: dict[Case, FirstUse] = field(default_factory=dict)
    passes: dict[Case, Passes] = field(default_factory=lambda: defaultdict(Passes))
    on_cpu: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))  # by thread count
    latest: dict[tuple[str, int], float] = field(default_factory=dict)  # capacities since which no search has run

    def run(self) -> dict[Case, Outcome]:
        self._begin()
        self._use_first()
        methods = defaultdict(list)
        for case in self.task.cases:
            methods[case.method].append(case)
        self._probe_cpus()
        spent = dict.fromkeys(methods, 0.0)
        for turn in self._turns(self.task.effort):
            for method in self._shuffled(list(methods)):
                spent[method] += self._pass(methods[method], turn)
        for method in self._shuffled(list(methods)):
            while spent[method] < estimates.METHOD_SECONDS and self._wants_a_pass(methods[method]):
                spent[method] += self._pass(methods[method], len(self.passes[methods[method][0]].times["search"]))
        if self.task.preparation_effort:
            self._time_preparations(self.task.preparation_effort)
        self._probe_cpus()
        return {case: self._outcome(case) for case in self.task.cases}

    def _begin(self) -> None:
        """Have the workers of all versions load the graph at once, and wait until each has."""
        first_cases = {case.version: case for case in reversed(self.task.cases)}
        for name in first_cases:
            self.workers.send(self.task.versions[name], "begin_task", **self.task.begin)
        try:
            for name in first_cases:
                self.workers.receive(self.task.versions[name])
        except Failure as failure:
            if name:  # other versions may load it, so the graph is not to blame
                raise _CaseFailed(first_cases[name], False, failure) from None
            raise

    def _use_first(self) -> None:
        """Give each case its first use. The gate does not time it, so the versions of our one-thread cases overlap."""
        cases = self._shuffled(self.task.cases)
        jobs = {case: self.task.versions[case.version].methods[case.method] for case in cases}
        can_overlap = all(case.version and case.threads == 1 and not jobs[case].plugin for case in cases)
        at_once = can_overlap and len(cases) <= len(self.task.begin["placement"] or ())
        for group in [cases] if at_once else [[case] for case in cases]:
            for cpu, case in enumerate(group):
                wanted = {"timed": not case.version, "with_memory": case in self.task.with_memory, "cpu": cpu}
                self._send(
                    case, "prepare_case", key=str(case), **wanted, **jobs[case].job(case.algorithm, case.threads)
                )
            for case in group:
                self.first_use[case] = FirstUse(**self._receive(case, False))

    def _shuffled(self, items: Sequence[T]) -> list[T]:
        return self.rng.sample(items, len(items))

    def _ask(self, case: Case, in_control: bool, action: str, /, **arguments: Any) -> Any:
        self._send(case, action, **arguments)
        return self._receive(case, in_control)

    def _send(self, case: Case, action: str, /, **arguments: Any) -> None:
        if self.task.is_late():
            raise OutOfTime
        self.workers.send(self.task.versions[case.version], action, **arguments)

    def _receive(self, case: Case, in_control: bool) -> Any:
        version, before = self.task.versions[case.version], self.workers.busy_seconds
        try:
            value = self.workers.receive(version, self.task.time_limit, self.used[case, in_control])
        except Failure as failure:
            raise _CaseFailed(case, in_control, failure) from None
        self.used[case, in_control] += self.workers.busy_seconds - before
        return value

    def _pass(self, cases: list[Case], turn: int) -> float:
        """Time each case of one method once, and return the seconds that this took."""
        began = self.workers.busy_seconds
        controlled = self._shuffled([case for case in cases if case in self.task.controlled])
        others = [case for case in cases if case not in self.task.controlled]
        if not controlled:
            self._time(others, turn)
        for case in controlled:
            probe, key = (stand_in(case.method), case.threads), str(case)
            before = self.latest.get(probe) or self._ask(case, True, "capacity_once", key=key)
            self._time([case, *others], turn)
            others = []
            found = self._ask(case, True, "control_once", key=key, with_preparation=case in self.task.preparing)
            self.latest = {probe: found["capacity"]}
            self.passes[case].add_control(found | {"capacity": min(before, found["capacity"])})
        return self.workers.busy_seconds - began

    def _time(self, cases: list[Case], turn: int) -> None:
        self.latest = {}
        warm = all(case.version and self._latest_search(case) > _LONG_SEARCH for case in cases)
        for case in self._shuffled(cases):
            wanted = {"with_preparation": case in self.task.preparing, "with_warm_up": not warm}
            self.passes[case].add_times(self._ask(case, False, "time_case", key=str(case), turn=turn, **wanted))

    def _latest_search(self, case: Case) -> float:
        return self.passes[case].times.get("search", [self.first_use[case].search_seconds])[-1]

    def _time_preparations(self, effort: estimates.Effort) -> None:
        """Give the cases passes that only prepare, so that no search needs a new warm-up after one."""
        for _ in self._turns(effort):
            for case in self._shuffled(self.task.cases):
                self.passes[case].add_times(self._ask(case, False, "time_preparation", key=str(case)))

    def _turns(self, effort: estimates.Effort) -> Iterator[int]:
        """Count passes for as long as the effort allows."""
        began = self.workers.busy_seconds
        for turn in range(effort.most_passes):
            yield turn
            few = turn + 1 < effort.fewest_passes
            if self.workers.busy_seconds - began > (estimates.LONG_TASK_SECONDS if few else effort.seconds):
                break

    def _wants_a_pass(self, cases: list[Case]) -> bool:
        judged = (case for case in cases if case in self.task.judged and case in self.task.controlled)
        return any(wants_a_pass(self.passes[case].capacities, case.threads) for case in judged)

    def _probe_cpus(self) -> None:
        self.latest = {}
        for threads, case in sorted({case.threads: case for case in sorted(self.task.controlled)}.items()):
            self.on_cpu[threads].append(self._ask(case, True, "probe_cpus", threads=threads))

    def _outcome(self, case: Case) -> Outcome:
        samples, _, peak_bytes, chosen = self.first_use[case]
        own, alone = self.passes[case], self.passes.get(case._replace(threads=1))
        on_cpu = mean(self.on_cpu[case.threads]) if case in self.task.controlled else math.nan
        figures: dict[str, dict[str, float]] = {
            phase: own.figures(phase, alone, case.threads) | {"on_cpu": on_cpu}
            for phase in (("prepare", "search") if case in self.task.preparing else ("search",))
            if case.threads > 1
        }
        times = {"prepare": list(samples)} | own.times
        return Outcome("ok", "", times, peak_bytes, chosen, figures, own.capacities, own.controls)
