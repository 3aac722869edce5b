"""Spend pairs of processes on cases until each has its verdict."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import median
from typing import Any

from arcbench.errors import InputError
from arcbench.gate import rule
from arcbench.gate.findings import MEMORY, Quantity, Ratio, Subject, threshold_for
from arcbench.gate.pairs import Pair, SideFailed
from arcbench.gate.turns import Effort, Reading
from arcbench.measure.progress import Progress

Job = dict[str, Any]
Jobs = dict[Subject, Job]
# From the readings so far, their threshold and the number of quantities in the race, to a verdict, or to
# rule.PENDING or rule.EVIDENT.
Decide = Callable[[Quantity, Sequence[Reading], float, int], str]

# The most that unsteady turns may take: for each case, or shared among the cases of a pair if that is more.
_CASE_SECONDS, _PAIR_SECONDS = 0.15, 4.0
_LATE_PAIR_SECONDS = 1.0  # doubt that outlasts many pairs is due to the processes, which no further turn averages


@dataclass
class Outcome:
    ratios: list[Ratio] = field(default_factory=list)
    failed: dict[Subject, SideFailed] = field(default_factory=dict)
    unpaired: list[Subject] = field(default_factory=list)  # cases that only the new side has
    stopped: str = ""  # why no case could be tried


class Race:
    """Every case gets the first pairs. Later pairs take only the cases that are still in doubt.

    One regression fails a run, so of the cases with evident losses only the quickest goes on to prove one.
    """

    def __init__(
        self,
        jobs: dict[Subject, tuple[Job, Job]],
        new_pair: Callable[[], Pair],
        threshold: float,
        decide: Decide,
        progress: Progress,
        title: str = "",
    ) -> None:
        self._jobs, self._new_pair, self._threshold, self._decide = dict(jobs), new_pair, threshold, decide
        self._progress, self._title = progress, f"{title}, pair" if title else "Pair"
        self._readings: dict[Subject, dict[str, list[Reading]]] = defaultdict(lambda: defaultdict(list))
        self._verdicts: dict[tuple[Subject, str], str] = {}
        self._failed: dict[Subject, SideFailed] = {}
        self._excused: set[Subject] = set()
        self._pairs = Counter[Subject]()

    def run(self, rng: random.Random) -> Outcome:
        doubtful, number = list(self._jobs), 0
        graphs = list(dict.fromkeys(subject.graph for subject in doubtful))
        while doubtful:
            number += 1
            # Graph by graph, from the end of this list. The kernels are then loaded before a large graph needs them.
            waiting = sorted(rng.sample(doubtful, len(doubtful)), key=lambda subject: -graphs.index(subject.graph))
            while waiting:
                self._use_a_pair(waiting, number, len(doubtful))
            comparisons = sum(len(self._readings[subject]) for subject in self._jobs)
            for subject in doubtful:
                self._judge(subject, comparisons)
            doubtful = self._still_in_doubt()
        return Outcome([self._ratio(*key) for key in self._verdicts], self._failed)

    def _still_in_doubt(self) -> list[Subject]:
        def cases(verdict: str) -> list[Subject]:
            return list(dict.fromkeys(subject for (subject, _), one in self._verdicts.items() if one == verdict))

        if cases(rule.SLOWER):
            for (subject, measure), verdict in self._verdicts.items():
                self._verdicts[subject, measure] = rule.beside_a_regression(verdict, self._pairs[subject])
        quickest = sorted(cases(rule.EVIDENT), key=self._seconds)[:1]
        return list(dict.fromkeys(cases(rule.PENDING) + quickest))

    def _seconds(self, subject: Subject) -> float:
        return sum(readings[0].new for measure, readings in self._readings[subject].items() if measure != MEMORY)

    def _use_a_pair(self, waiting: list[Subject], number: int, total: int) -> None:
        """Until all are measured, or a side fails."""
        self._progress.update(f"{self._title} {number}: {total} case(s) open", len(self._jobs) - total, len(self._jobs))
        seconds = max(_CASE_SECONDS, (_PAIR_SECONDS if number <= rule.MANY_PAIRS else _LATE_PAIR_SECONDS) / total)
        with self._new_pair() as pair:
            try:
                pair.survey()
            except SideFailed as failure:
                raise InputError(f"a worker that started before no longer does ({failure}). Run again.") from None
            try:
                while waiting:
                    subject = waiting[-1]
                    effort = Effort(seconds, partial(self._open_threshold, subject))
                    first, memory = self._pairs[subject] % 2, self._is_open(subject, MEMORY)
                    for measure, reading in pair.measure(self._jobs[subject], first, memory, effort).items():
                        if self._is_open(subject, measure):
                            self._readings[subject][measure].append(reading)
                    self._pairs[waiting.pop()] += 1
            except SideFailed as failure:
                if failure.hit_a_limit and subject not in self._excused:  # it may have been the machine
                    self._excused.add(subject)
                else:
                    del self._jobs[waiting.pop()]
                    for measure in self._readings.pop(subject, {}):
                        self._verdicts.pop((subject, measure), None)
                    self._failed[subject] = failure

    def _is_open(self, subject: Subject, measure: str) -> bool:
        return self._verdicts.get((subject, measure), rule.PENDING) in (rule.PENDING, rule.EVIDENT)

    def _open_threshold(self, subject: Subject, measure: str, amount: float) -> float:
        if not self._is_open(subject, measure):
            return math.inf
        searches = self._readings[subject].get("search")
        return threshold_for(measure, amount, self._threshold, searches[0].old if searches else 0)

    def _judge(self, subject: Subject, comparisons: int) -> None:
        """A verdict, once reached, stands with its readings, even if the case goes on for another phase."""
        for measure, readings in self._readings[subject].items():
            if self._is_open(subject, measure):
                threshold = self._open_threshold(subject, measure, median(one.old for one in readings))
                verdict = self._decide(Quantity(subject, measure), readings, threshold, comparisons)
                self._verdicts[subject, measure] = verdict

    def _ratio(self, subject: Subject, measure: str) -> Ratio:
        old, new, ratios = zip(*self._readings[subject][measure], strict=True)
        evidence, verdict = rule.paired(ratios), self._verdicts[subject, measure]
        low, high = evidence.bounds(rule.ALPHA / 2)
        return Ratio(subject, measure, median(old), median(new), evidence.ratio, low, high, len(ratios), verdict)
