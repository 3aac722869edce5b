"""Spend pairs of processes on the cases of a gate run until each has its verdict."""

import math
import random
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from arcbench.analysis.intervals import MIN_ROUNDS
from arcbench.gate import rule
from arcbench.gate.findings import MEMORY, Comparison, Ratio, Subject, threshold_for
from arcbench.gate.pairs import NEW, Pair, SideFailed
from arcbench.gate.turns import Effort, Reading
from arcbench.measure.progress import Progress

Jobs = dict[Subject, dict[str, Any]]

# The most that unsteady turns may take: for each case, or shared among the cases of a pair if that is more.
_CASE_SECONDS, _PAIR_SECONDS = 0.15, 4.0
_LATE_PAIR_SECONDS = 1.0  # doubt that outlasts many pairs is due to the processes, which no further turn averages


class Race:
    """Every case gets the first pairs. Later pairs take only the cases that are still in doubt."""

    def __init__(
        self, old: Jobs, new: Jobs, new_pair: Callable[[], Pair], found: Comparison, progress: Progress
    ) -> None:
        self._jobs = {subject: (old[subject], job) for subject, job in new.items() if subject in old}
        self._only_new = {subject: job for subject, job in new.items() if subject not in old}
        self._new_pair, self._found, self._progress = new_pair, found, progress
        self._readings: dict[Subject, dict[str, list[Reading]]] = defaultdict(lambda: defaultdict(list))
        self._verdicts: dict[tuple[Subject, str], str] = {}

    def run(self, rng: random.Random) -> None:
        doubtful, number = list(self._jobs), 0
        while doubtful:
            number += 1
            waiting = rng.sample(doubtful, len(doubtful))
            while waiting:
                self._use_a_pair(waiting, number, len(doubtful))
            comparisons = sum(len(self._readings[subject]) for subject in self._jobs)
            doubtful = [
                subject for subject in doubtful if subject in self._jobs and self._in_doubt(subject, comparisons)
            ]
        self._verify_new_cases()
        self._found.ratios += [self._ratio(*key) for key in self._verdicts if key[0] in self._jobs]

    def _use_a_pair(self, waiting: list[Subject], number: int, total: int) -> None:
        """Until all are measured, or a side fails."""
        which = f"{number} of at least {MIN_ROUNDS}" if number <= MIN_ROUNDS else f"{number}, for the doubtful cases"
        self._progress.update(f"Pair {which}: {total} case(s)", number - 1, max(number, MIN_ROUNDS))
        seconds = max(_CASE_SECONDS, (_PAIR_SECONDS if number <= rule.MANY_PAIRS else _LATE_PAIR_SECONDS) / total)
        with self._new_pair() as pair:
            subject = waiting[-1]
            try:
                pair.survey()
                while waiting:
                    subject = waiting[-1]
                    effort = Effort(seconds, partial(self._open_threshold, subject))
                    memory = self._is_open(subject, MEMORY)
                    for measure, reading in pair.measure(self._jobs[subject], number % 2, memory, effort).items():
                        self._readings[subject][measure].append(reading)
                    waiting.pop()
            except SideFailed as failure:
                waiting.pop()
                _, job = self._jobs.pop(subject)
                if failure.side == NEW:
                    self._found.failures.append(f"{subject}: {failure}")
                else:
                    self._only_new[subject] = job
                    self._found.added.append(f"{subject} (in the base: {failure})")

    def _is_open(self, subject: Subject, measure: str) -> bool:
        return self._verdicts.get((subject, measure), rule.PENDING) == rule.PENDING

    def _open_threshold(self, subject: Subject, phase: str, seconds: float) -> float:
        return threshold_for(phase, seconds, self._found.threshold) if self._is_open(subject, phase) else math.inf

    def _in_doubt(self, subject: Subject, comparisons: int) -> bool:
        """A verdict, once reached, stands, even if the case goes on being measured for another phase."""
        for measure, readings in self._readings[subject].items():
            if self._is_open(subject, measure):
                threshold = threshold_for(measure, median(one.old for one in readings), self._found.threshold)
                self._verdicts[subject, measure] = rule.decide([one.ratio for one in readings], threshold, comparisons)
        return any(self._is_open(subject, measure) for measure in self._readings[subject])

    def _verify_new_cases(self) -> None:
        waiting = list(self._only_new)
        while waiting:
            with self._new_pair() as pair:
                try:
                    while waiting:
                        subject = waiting.pop()
                        pair.ask(NEW, "time", **self._only_new[subject])
                except SideFailed as failure:
                    self._found.failures.append(f"{subject}: {failure}")

    def _ratio(self, subject: Subject, measure: str) -> Ratio:
        old, new, ratios = zip(*self._readings[subject][measure], strict=True)
        evidence, verdict = rule.paired(ratios), self._verdicts[subject, measure]
        low, high = evidence.bounds(rule.ALPHA / 2)
        return Ratio(subject, measure, median(old), median(new), evidence.ratio, low, high, len(ratios), verdict)
