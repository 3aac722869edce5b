"""One round of a task: its cases alternate search by search in one process.

A *pass* gives each case one timed search, all from the same source. The cases of one method follow each other, since
their ratios decide the verdict, and their controls run before and after them. All else is in seeded order.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from statistics import mean, median
from typing import Any

from arcbench.measure.process import Failure, Worker
from arcbench.measure.rows import Outcome
from arcbench.plan import estimates
from arcbench.plan.cases import Case
from arcbench.rules.control import best_passes, wants_a_pass
from arcbench.rules.verdict import stand_in


@dataclass(frozen=True)
class Task:
    jobs: Mapping[Case, dict[str, Any]]
    controlled: frozenset[Case]
    judged: frozenset[Case]
    begin: dict[str, Any]  # the arguments of the worker's `begin_task`
    seed: int
    time_limit: float  # for each case, and apart from that for its control


class _Broke(Exception):
    def __init__(self, case: Case, in_control: bool, failure: Failure) -> None:
        self.case, self.in_control, self.failure = case, in_control, failure


def measure_task(task: Task, worker: Callable[[], Worker], note: Callable[[str], None]) -> dict[Case, Outcome]:
    """`worker` gives the running worker or a new one, and the task is left open in it.

    A failure ends the worker, whose memory may be damaged. The task then starts again without the case or its
    control, since times that are divided by each other must come from one process.
    """
    failed: dict[Case, Outcome] = {}
    while task.jobs:
        try:
            return _Attempt(task, worker(), random.Random(task.seed)).run() | failed
        except _Broke as broke:
            if broke.in_control:
                note(f"{broke.case} has no control in this round: {broke.failure.reason}")
            else:
                failed[broke.case] = Outcome(broke.failure.status, broke.failure.reason)
            jobs = {case: job for case, job in task.jobs.items() if case not in failed}
            task = replace(task, jobs=jobs, controlled=task.controlled - {broke.case})
    return failed


def _probe(case: Case) -> tuple[str, int]:
    """Cases that have the same find their capacity by the same searches."""
    return stand_in(case.method), case.threads


@dataclass
class _Attempt:
    task: Task
    worker: Worker
    rng: random.Random
    used: dict[tuple[Case, bool], float] = field(default_factory=lambda: defaultdict(float))
    samples: dict[Case, dict[str, list[float]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    latest: dict[tuple[str, int], float] = field(default_factory=dict)  # capacities since which no search has run

    def run(self) -> dict[Case, Outcome]:
        self.worker.ask("begin_task", **self.task.begin)
        prepared = {
            case: self._ask(case, False, "prepare_case", key=str(case), **self.task.jobs[case])
            for case in self._shuffled(list(self.task.jobs))
        }
        methods = defaultdict(list)
        for case in self.task.jobs:
            methods[case.method].append(case)
        self._probe_cpus()
        spent = dict.fromkeys(methods, 0.0)
        for turn in range(estimates.MOST_PASSES):
            for method in self._shuffled(list(methods)):
                spent[method] += self._pass(methods[method], turn)
            few = turn + 1 < estimates.FEWEST_PASSES
            if sum(spent.values()) > (estimates.LONG_TASK_SECONDS if few else estimates.TASK_SECONDS):
                break
        for method in self._shuffled(list(methods)):
            while spent[method] < estimates.METHOD_SECONDS and self._wants_a_pass(methods[method]):
                spent[method] += self._pass(methods[method], len(self.samples[methods[method][0]]["search"]))
        self._probe_cpus()
        return {case: self._outcome(case, **prepared[case]) for case in self.task.jobs}

    def _shuffled(self, items: list[Any]) -> list[Any]:
        return self.rng.sample(items, len(items))

    def _ask(self, case: Case, in_control: bool, action: str, **arguments: Any) -> Any:
        self.worker.send(action, **arguments)
        try:
            value = self.worker.receive(self.task.time_limit, self.used[case, in_control])
        except Failure as failure:
            raise _Broke(case, in_control, failure) from None
        self.used[case, in_control] += self.worker.last_seconds
        return value

    def _pass(self, cases: list[Case], turn: int) -> float:
        """Of the cases of one method. Return the seconds that it took."""
        began, controlled = sum(self.used.values()), [case for case in cases if case in self.task.controlled]
        before = {
            case: self.latest.get(_probe(case)) or self._ask(case, True, "capacity_once", key=str(case))
            for case in controlled
        }
        for case in self._shuffled(cases):
            self._keep(case, self._ask(case, False, "search_once", key=str(case), turn=turn, controlled=case in before))
        self.latest = {}
        for case in reversed(controlled):
            found = self._ask(case, True, "control_once", key=str(case))
            self.latest[_probe(case)] = found["capacity"]
            self._keep(case, found | {"capacity": min(before[case], found["capacity"])})
        return sum(self.used.values()) - began

    def _keep(self, case: Case, found: dict[str, float]) -> None:
        for name, value in found.items():
            self.samples[case][name].append(value)

    def _wants_a_pass(self, cases: list[Case]) -> bool:
        capacities = {case: self.samples[case]["capacity"] for case in self.task.judged & self.task.controlled}
        return any(wants_a_pass(capacities[case], case.threads) for case in cases if case in capacities)

    def _probe_cpus(self) -> None:
        self.latest = {}
        for threads in sorted({case.threads for case in self.task.controlled}):
            cases = sorted(case for case in self.task.controlled if case.threads == threads)
            on_cpu = self._ask(cases[0], True, "probe_cpus", threads=threads)
            for case in cases:
                self._keep(case, {"on_cpu": on_cpu})

    def _outcome(self, case: Case, samples: list[float], peak_bytes: int | None, chosen: str) -> Outcome:
        own, alone = self.samples[case], self.samples.get(case._replace(threads=1))
        series = {name: own[name] for name in ("capacity", "barrier_seconds")}
        series["share"] = [control / search for control, search in zip(own["control"], own["search"], strict=False)]
        if case.threads > 1 and alone:
            series["speedup"] = [one / search for one, search in zip(alone["search"], own["search"], strict=True)]
        passes = best_passes(own["capacity"], case.threads) or range(len(own["search"]))
        control = {name: median(values[at] for at in passes) for name, values in series.items() if values}
        if own["on_cpu"]:
            control["on_cpu"] = mean(own["on_cpu"])
        phases = {"prepare": samples, "reset": own["reset"], "search": own["search"]}
        return Outcome(samples=phases, peak_bytes=peak_bytes, chosen=chosen, control=control)
