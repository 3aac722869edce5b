"""One round of a task: its cases alternate search by search, in one process for each version of the code.

A *pass* gives each case one timed search, all from the same source. The cases of one method follow each other, since
their ratio is the speed-up. All else is in seeded order.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from arcbench.measure.process import Failure
from arcbench.measure.rows import Outcome
from arcbench.measure.workers import Workers
from arcbench.plan.cases import Case, Version

_LONG_TASK_SECONDS = 30


class Passes(NamedTuple):
    """A task gets passes until they have taken `seconds`. Only a very long one has fewer than `fewest`."""

    fewest: int = 3
    most: int = 16
    seconds: float = 0.05


@dataclass(frozen=True)
class Task:
    """Cases of one source and algorithm whose times are divided by each other, and how much to measure of them."""

    cases: Sequence[Case]
    searches: Passes = field(default_factory=Passes)
    preparations: Passes | None = None  # passes that only prepare. Without them, the first use is timed.
    with_memory: bool = True
    with_warm_up: bool = True


class Start(NamedTuple):
    """What the workers need to begin a task."""

    versions: Mapping[str, Version]  # by name
    arguments: dict[str, Any]  # of the worker's `begin_task`
    time_limit: float  # for each case


class _CaseFailed(Exception):
    def __init__(self, case: Case, failure: Failure) -> None:
        self.case, self.failure = case, failure


def measure_task(
    task: Task, start: Start, workers: Workers, seed: int, note: Callable[[str], None]
) -> dict[Case, Outcome]:
    """Measure the task's cases, and leave it open in the workers.

    A failure ends the worker, whose memory may be damaged. The task then starts again without the case, since times
    that are divided by each other must be taken together.
    """
    failed: dict[Case, Outcome] = {}
    while task.cases:
        try:
            return _Attempt(task, start, workers, random.Random(seed)).run() | failed
        except _CaseFailed as error:
            workers.close()  # another version's reply may be unread
            note(f"{error.case}: {error.failure.status}: {error.failure}")
            failed[error.case] = Outcome(error.failure.status, error.failure.reason)
            task = replace(task, cases=[case for case in task.cases if case not in failed])
    return failed


@dataclass
class _Attempt:
    task: Task
    start: Start
    workers: Workers
    rng: random.Random
    used: dict[Case, float] = field(default_factory=lambda: defaultdict(float))

    def run(self) -> dict[Case, Outcome]:
        task = self.task
        self._begin()
        outcomes = {case: self._use_first(case) for case in self._in_turn()}
        for turn in self._turns(task.searches):
            for case in self._in_turn():
                outcomes[case].add(self._ask(case, "time_case", turn=turn, with_warm_up=task.with_warm_up))
        # These come last, so that no search needs a new warm-up after a preparation.
        for _ in self._turns(task.preparations) if task.preparations else ():
            for case in self._in_turn():
                outcomes[case].add(self._ask(case, "time_preparation"))
        return outcomes

    def _begin(self) -> None:
        """Have the workers of all versions load the graph at once, and wait until each has."""
        first_cases = {case.version: case for case in reversed(self.task.cases)}
        for name in first_cases:
            self.workers.send(self.start.versions[name], "begin_task", **self.start.arguments)
        for name, case in first_cases.items():
            try:
                self.workers.receive(self.start.versions[name])
            except Failure as failure:
                if name:  # other versions may load it, so the graph is not to blame
                    raise _CaseFailed(case, failure) from None
                raise

    def _use_first(self, case: Case) -> Outcome:
        """Prepare and search once, which loads the case's kernels and shows its peak memory."""
        job = self.start.versions[case.version].methods[case.method].job(case.algorithm, case.threads)
        wanted = {"timed": self.task.preparations is None, "with_memory": self.task.with_memory}
        return Outcome(**self._ask(case, "prepare_case", **wanted, **job))

    def _in_turn(self) -> list[Case]:
        methods = defaultdict(list)
        for case in self.task.cases:
            methods[case.method].append(case)
        groups = self.rng.sample(list(methods.values()), len(methods))
        return [case for group in groups for case in self.rng.sample(group, len(group))]

    def _turns(self, passes: Passes) -> Iterator[int]:
        began = self.workers.busy_seconds
        for turn in range(passes.most):
            yield turn
            allowed = _LONG_TASK_SECONDS if turn + 1 < passes.fewest else passes.seconds
            if self.workers.busy_seconds - began > allowed:
                break

    def _ask(self, case: Case, action: str, /, **arguments: Any) -> Any:
        version, before = self.start.versions[case.version], self.workers.busy_seconds
        self.workers.send(version, action, key=str(case), **arguments)
        try:
            value = self.workers.receive(version, self.start.time_limit, self.used[case])
        except Failure as failure:
            raise _CaseFailed(case, failure) from None
        self.used[case] += self.workers.busy_seconds - before
        return value
