"""When a ratio of new to old is a regression, and where in a line of commits it begins. Plain functions on numbers.

Each round gives one ratio, and the estimate is their median with the 95% interval that is valid at every look. The
threshold's *loss* is its excess over 1, taken on a log scale: twice the loss of 1.1 is 1.21.
"""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from arcbench.stats.intervals import LEVEL, MIN_ROUNDS, MIN_SEQUENTIAL_ROUNDS, Estimate, median_interval

MOST_ROUNDS = 40
REGRESSION, UNDECIDED, OK, IMPROVEMENT = "regression", "undecided", "ok", "improvement"
WITHOUT, WITH, BETWEEN = "without", "with", "between"  # of a commit: how much of a regression it has
_LEAD, _CONFIRMING_LEAD = 2, 3  # rounds
_LITTLE, _MOST = 0.25, 0.7  # shares of a regression's loss
_MOST_PLACING_ROUNDS = 24


class Decision(NamedTuple):
    verdict: str
    ratio: Estimate  # from the rounds up to the one that decided

    @property
    def wants_a_round(self) -> bool:
        return self.verdict == UNDECIDED and self.ratio.rounds < MOST_ROUNDS


def judge(ratio: Estimate, threshold: float) -> str:
    """Apply the gate's rule to an estimate.

    It is a regression if its whole interval is past the threshold. It passes if its median is within the threshold and
    its interval rules out twice that loss.
    """
    if ratio.low > threshold:
        return REGRESSION
    if ratio.median <= threshold and ratio.high < threshold**2:
        return IMPROVEMENT if ratio.median < 1 / threshold and ratio.high < 1 else OK
    return UNDECIDED


def passes_early(ratios: Sequence[float], threshold: float) -> bool:
    """Tell whether rounds that are too few for an interval make more of them a waste.

    They do if two more of them show under half the threshold's loss than are past the threshold. An apparent
    improvement is worth its interval, and goes on.
    """
    lead = sum(ratio <= threshold**0.5 for ratio in ratios) - sum(ratio > threshold for ratio in ratios)
    return len(ratios) < MIN_SEQUENTIAL_ROUNDS and lead >= _LEAD and median(ratios) >= 1 / threshold


def decide(ratios: Sequence[float], threshold: float) -> Decision:
    """Look after each round, in the order measured, and return the first decision."""
    for rounds in range(1, len(ratios) + 1):
        ratio = median_interval(ratios[:rounds], sequential=True)
        verdict = OK if passes_early(ratios[:rounds], threshold) else judge(ratio, threshold)
        if verdict != UNDECIDED:
            break
    return Decision(verdict, ratio)


def decide_step(ratios: Sequence[float], threshold: float) -> Decision:
    """Apply the rule both ways round, so that an improvement needs as much proof as a regression."""
    forwards, backwards = decide(ratios, threshold), decide([1 / ratio for ratio in ratios], threshold)
    if forwards.verdict == REGRESSION:
        return forwards
    if backwards.verdict == REGRESSION:
        return Decision(IMPROVEMENT, median_interval(ratios[: backwards.ratio.rounds], sequential=True))
    verdict = UNDECIDED if UNDECIDED in (forwards.verdict, backwards.verdict) else OK
    return Decision(verdict, median_interval(ratios, sequential=True))


def place(ratios: Sequence[float], regression: float, threshold: float) -> str | None:
    """Tell how much of a regression of this size a commit has, or return None if that needs more rounds.

    BETWEEN stands for a part of it, and for too much noise to tell.
    """
    ratio = median_interval(ratios, sequential=True)
    little, half, most = min(regression**_LITTLE, threshold), regression**0.5, regression**_MOST
    if ratio.median < little and ratio.high < half:
        return WITHOUT
    if ratio.median > most and ratio.low > half:
        return WITH
    return BETWEEN if len(ratios) >= _MOST_PLACING_ROUNDS or little < ratio.low <= ratio.high < most else None


def brings(ratios: Sequence[float], regression: float, threshold: float) -> bool | None:
    """Tell from a commit's ratios to its parent whether it brings a known regression, or None if that needs rounds.

    The regression is proved already, so a few rounds that show most of it will do. Ruling it out takes an interval.
    """
    if sum(1 if ratio > regression**0.5 else -1 for ratio in ratios) >= _CONFIRMING_LEAD:
        return True
    found = place(ratios, regression, threshold)
    return None if found is None else found == WITH


def unpaired_ratio(old: Sequence[float], new: Sequence[float]) -> Estimate:
    """Estimate the ratio of two runs that did not alternate, with Welch's interval on the logarithms."""
    from scipy.stats import ttest_ind

    before, after = np.log(old), np.log(new)
    ratio, rounds = math.exp(after.mean() - before.mean()), min(len(old), len(new))
    if rounds < MIN_ROUNDS:
        return Estimate(ratio, math.nan, math.nan, rounds)
    if before.var() + after.var() < 1e-20 or np.array_equal(before, after):
        return Estimate(ratio, ratio, ratio, rounds)
    # Each side is shifted to start at zero, since SciPy warns of a constant that is not zero, as memory often is.
    test = ttest_ind(after - after[0], before - before[0], equal_var=False)
    low, high = np.exp(np.add(test.confidence_interval(LEVEL), after[0] - before[0]))
    return Estimate(ratio, float(low), float(high), rounds)
