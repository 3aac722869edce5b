"""When a ratio of new to old is a regression. Plain functions on numbers.

The gate has one ratio from each pair of processes. If the two versions are the same, a pair's log ratio is as
likely to be x as -x, whatever the noise. That is all that Wilcoxon's signed-rank bounds assume.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from arcbench.rules.intervals import MIN_ROUNDS

ALPHA = 0.05
MANY_PAIRS, MOST_PAIRS = 24, 48
_LENIENT_LOOKS = 12, MANY_PAIRS  # few, as each can pass a true loss
_LEAD = 2  # pairs
SLOWER, UNDECIDED, FINE, FASTER = "regression", "undecided", "ok", "improvement"
PENDING = "pending"
EVIDENT = "evident"  # pending too, unless another ratio has failed the run


@dataclass(frozen=True)
class Evidence:
    """An estimate of a ratio. `bounds(alpha)` are those below and above which it lies with that chance each."""

    ratio: float
    bounds: Callable[[float], tuple[float, float]]


@cache
def _chances(pairs: int) -> NDArray[np.float64]:
    """The chance that the signed-rank statistic is at most 0, 1, 2, ..."""
    chance = np.ones(1)
    for rank in range(1, pairs + 1):
        chance = (np.pad(chance, (0, rank)) + np.pad(chance, (rank, 0))) / 2
    return np.cumsum(chance)


def paired(ratios: Sequence[float]) -> Evidence:
    """The Hodges-Lehmann estimate: the median of the geometric means of every two ratios."""
    logs = np.log(ratios)
    means = np.exp(np.sort(np.add.outer(logs, logs)[np.triu_indices(logs.size)]) / 2)

    def bounds(alpha: float) -> tuple[float, float]:
        inward = int(np.searchsorted(_chances(logs.size), alpha, side="right"))
        return (float(means[inward - 1]), float(means[-inward])) if inward else (0.0, math.inf)

    return Evidence(float(np.median(means)), bounds)


def unpaired(old: Sequence[float], new: Sequence[float]) -> Evidence:
    """Welch's bounds on the logarithms. Ranks of so few rounds could never be certain among many cases."""
    before, after = np.log(old), np.log(new)
    shift = float(after.mean() - before.mean())

    def bounds(alpha: float) -> tuple[float, float]:
        if min(before.size, after.size) < MIN_ROUNDS:
            return 0.0, math.inf
        spreads = np.array([logs.var(ddof=1) / logs.size for logs in (before, after)])
        if spreads.sum() < 1e-20 or np.array_equal(before, after):
            return math.exp(shift), math.exp(shift)
        freedom = spreads.sum() ** 2 / (spreads**2 / (np.array([before.size, after.size]) - 1)).sum()
        margin = -stdtrit(freedom, alpha) * math.sqrt(spreads.sum())
        return math.exp(shift - margin), math.exp(shift + margin)

    return Evidence(math.exp(shift), bounds)


def judge(evidence: Evidence, threshold: float, comparisons: int, final: bool) -> str:
    """PENDING asks for more pairs, and is never the answer if `final`."""
    if evidence.ratio > threshold and evidence.bounds(ALPHA / comparisons)[0] > 1:
        return SLOWER
    high = evidence.bounds(ALPHA)[1]
    if high <= threshold:
        return FASTER if evidence.ratio < 1 / threshold and evidence.bounds(ALPHA / 2)[1] < 1 else FINE
    # Near 1, and with one and a half times the threshold's loss ruled out, more pairs would change nothing.
    if evidence.ratio <= threshold**0.5 and evidence.bounds(ALPHA / 5)[1] <= threshold**1.5:
        return FINE
    if not final:
        return PENDING
    # With all measured that is worth it, a ratio within the threshold passes if twice that loss is ruled out.
    return FINE if evidence.ratio <= threshold and high <= threshold**2 else UNDECIDED


def is_plainly_fine(ratios: Sequence[float], threshold: float) -> bool:
    """Whether the first few pairs, which are too few for bounds, make more of them a waste.

    A pair counts for the new code if it shows under half the threshold's loss, and against it past the threshold.
    """
    lead = sum(ratio <= threshold**0.5 for ratio in ratios) - sum(ratio > threshold for ratio in ratios)
    calm = all(threshold**-2 <= ratio <= threshold**2 for ratio in ratios)
    return lead >= _LEAD and calm and paired(ratios).ratio >= 1 / threshold  # an improvement is worth its interval


def is_evident(ratios: Sequence[float], threshold: float, comparisons: int) -> bool:
    """Whether a loss is sure enough to be named beside a regression. It never fails a run by itself."""
    evidence = paired(ratios)
    return evidence.bounds(ALPHA / 2)[0] > threshold or judge(evidence, threshold, comparisons, final=False) == SLOWER


def beside_a_regression(verdict: str, pairs: int) -> str:
    """The verdict on a ratio, once another has failed the run and no more pairs can change that."""
    if verdict == EVIDENT:
        return SLOWER
    return UNDECIDED if verdict == PENDING and pairs >= MANY_PAIRS else verdict


def decide(ratios: Sequence[float], threshold: float, comparisons: int) -> str:
    """The verdict after these pairs, in the order measured. A regression must show again in pairs of its own."""
    if any(is_plainly_fine(ratios[:pairs], threshold) for pairs in range(min(len(ratios) + 1, MIN_ROUNDS))):
        return FINE
    pairs = MIN_ROUNDS
    while pairs <= len(ratios):
        final = pairs in _LENIENT_LOOKS or pairs >= MOST_PAIRS
        verdict = judge(paired(ratios[:pairs]), threshold, comparisons, final)
        if verdict == SLOWER:
            if len(ratios) < pairs + MIN_ROUNDS:
                return PENDING
            again = paired(ratios[pairs : pairs + MIN_ROUNDS])
            if again.ratio > threshold and again.bounds(ALPHA)[0] > 1:
                return SLOWER
            if pairs >= MOST_PAIRS:
                return UNDECIDED
            pairs += MIN_ROUNDS
        elif verdict == PENDING or (verdict == UNDECIDED and pairs < MOST_PAIRS):
            pairs += 1
        else:
            return verdict
    return PENDING
