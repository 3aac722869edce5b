"""Where on a line of commits a loss begins. Plain functions on numbers.

A commit is compared with the base, and placed by the share of the whole loss that it has, on a log scale.
"""

from collections.abc import Sequence

from arcbench.gate import rule
from arcbench.rules.intervals import MIN_ROUNDS

WITHOUT, WITH, BETWEEN, BROKEN = "without", "with", "between", "broken"
_LITTLE, _MOST = 0.25, 0.7  # shares of the loss

Places = Sequence[str | None]  # None where nothing is known. The first is WITHOUT, and the last WITH.


def place(ratios: Sequence[float], loss: float, threshold: float) -> str:
    """BETWEEN stands for a part of the loss, and for too much noise to tell. rule.PENDING asks for more pairs."""
    if len(ratios) < MIN_ROUNDS:
        return rule.PENDING
    evidence = rule.paired(ratios)
    low, high = evidence.bounds(rule.ALPHA / 2)
    little, half, most = min(loss**_LITTLE, threshold), loss**0.5, loss**_MOST
    if evidence.ratio < little and high < half:
        return WITHOUT
    if evidence.ratio > most and low > half:
        return WITH
    return BETWEEN if len(ratios) >= rule.MANY_PAIRS or little < low <= high < most else rule.PENDING


def bracket(places: Places) -> tuple[int, int]:
    """The first commit known to have the loss, after the last one before it that is known not to."""
    first_with = places.index(WITH)
    return max(index for index in range(first_with) if places[index] == WITHOUT), first_with


def next_probe(places: Places) -> int | None:
    """The commit to measure next, if any can narrow the bracket. Around commits BETWEEN, both ends are sought."""
    low, high = bracket(places)
    between = [index for index in range(low, high) if places[index] == BETWEEN]
    for start, end in [(low, between[0]), (between[-1], high)] if between else [(low, high)]:
        if unknown := [index for index in range(start, end) if places[index] is None]:
            return unknown[len(unknown) // 2]
    return None
