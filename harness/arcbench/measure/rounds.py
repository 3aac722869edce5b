"""One round of a task: its cases alternate search by search in one process.

A *pass* gives each case one timed search, all from the same source, and each case on several threads its control.
The cases of one method follow each other, since their ratios decide the verdict. All else is in seeded order.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

from arcbench.measure.process import Failure, Worker
from arcbench.measure.rows import Outcome
from arcbench.plan.cases import Case
from arcbench.plan.estimates import FEWEST_PASSES, LONG_TASK_SECONDS, MOST_PASSES, TASK_SECONDS


@dataclass(frozen=True)
class Task:
    jobs: Mapping[Case, dict[str, Any]]
    controlled: frozenset[Case]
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
            return _Attempt(task, worker()).run() | failed
        except _Broke as broke:
            if broke.in_control:
                note(f"{broke.case} has no control in this round: {broke.failure.reason}")
            else:
                failed[broke.case] = Outcome(broke.failure.status, broke.failure.reason)
            jobs = {case: job for case, job in task.jobs.items() if case not in failed}
            task = replace(task, jobs=jobs, controlled=task.controlled - {broke.case})
    return failed


@dataclass
class _Attempt:
    task: Task
    worker: Worker
    used: dict[tuple[Case, bool], float] = field(default_factory=lambda: defaultdict(float))
    samples: dict[Case, dict[str, list[float]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))

    def run(self) -> dict[Case, Outcome]:
        rng, cases = random.Random(self.task.seed), list(self.task.jobs)
        self.worker.ask("begin_task", **self.task.begin)
        prepared = {
            case: self._ask(case, False, "prepare_case", key=str(case), **self.task.jobs[case])
            for case in rng.sample(cases, len(cases))
        }
        preparing = sum(self.used.values())
        for turn in range(MOST_PASSES):
            self._pass(turn, rng)
            if sum(self.used.values()) - preparing > (LONG_TASK_SECONDS if turn + 1 < FEWEST_PASSES else TASK_SECONDS):
                break
        return {case: self._outcome(case, **prepared[case]) for case in cases}

    def _ask(self, case: Case, in_control: bool, action: str, **arguments: Any) -> Any:
        self.worker.send(action, **arguments)
        try:
            value = self.worker.receive(self.task.time_limit, self.used[case, in_control])
        except Failure as failure:
            raise _Broke(case, in_control, failure) from None
        self.used[case, in_control] += self.worker.last_seconds
        return value

    def _pass(self, turn: int, rng: random.Random) -> None:
        controlled = sorted(self.task.controlled)
        steps = [*((case, False) for case in self.task.jobs), *((case, True) for case in controlled)]
        rng.shuffle(steps)
        methods = sorted({case.method for case in self.task.jobs})
        rng.shuffle(methods)
        for case, in_control in sorted(steps, key=lambda step: methods.index(step[0].method)):
            if in_control:
                found = self._ask(case, True, "control_once", key=str(case))
            else:
                found = self._ask(case, False, "search_once", key=str(case), turn=turn, controlled=case in controlled)
            for name, value in found.items():
                self.samples[case][name].append(value)
        if turn < FEWEST_PASSES:
            for threads, case in {case.threads: case for case in controlled}.items():
                on_cpu = self._ask(case, True, "probe_cpus", threads=threads)
                for each in controlled:
                    self.samples[each]["on_cpu"] += [on_cpu] * (each.threads == threads)

    def _outcome(self, case: Case, samples: list[float], peak_bytes: int | None, chosen: str) -> Outcome:
        own, alone = self.samples[case], self.samples.get(case._replace(threads=1))
        series = {name: own[name] for name in ("capacity", "on_cpu", "barrier_seconds")}
        series["share"] = [control / search for control, search in zip(own["control"], own["search"], strict=False)]
        if case.threads > 1 and alone:
            series["speedup"] = [one / search for one, search in zip(alone["search"], own["search"], strict=True)]
        control = {name: median(values) for name, values in series.items() if values}
        phases = {"prepare": samples, "reset": own["reset"], "search": own["search"]}
        return Outcome(samples=phases, peak_bytes=peak_bytes, chosen=chosen, control=control)
