"""How the two sides of a pair take turns on a case, and when they have taken enough.

Where a host takes CPU time away, most noise is from turn to turn, and a turn costs a hundredth of a new pair. So
turns go on until their ratios are steady. That looks at the scatter alone, never at which side leads, so identical
sides stay as likely to give a log ratio of x as of -x.
"""

import math
import time
from collections.abc import Callable, Mapping
from itertools import count
from statistics import median, stdev
from typing import NamedTuple

# Each side is first as often as second, so a steady drift cancels.
_BLOCKS = (0, 1, 1, 0), (1, 0, 0, 1)
_LONG_BLOCK_SECONDS = 0.06  # turns this long are averages already, and one block may do
_TURN_SECONDS = 0.002
_LONG, _MOST_LONG_TURNS = 0.01, 3  # the seconds from which one call is a turn, and how many of those a side takes
_GROUPS = {"prepare": ("prepare",), "search": ("reset", "search")}  # the phases that can be measured apart
_STEADY = 1 / 3  # the standard error to reach, as a share of the threshold's loss

Turn = Mapping[str, float]  # seconds by phase


class Reading(NamedTuple):
    old: float
    new: float
    ratio: float


class Effort(NamedTuple):
    seconds: float  # after which no further block of turns starts
    threshold: Callable[[str, float], float]  # of a phase with this time; infinite if its verdict is in


def measure_phases(
    turn: Callable[[int, list[str], float], Turn], first_use: tuple[Turn, Turn], first: int, effort: Effort
) -> dict[str, Reading]:
    """`turn(side, phases, seconds)` repeats phases for that long, or runs them once. "search" includes the reset."""
    old, new = first_use
    readings = {what: Reading(old[what], new[what], new[what] / old[what]) for what in old if what in new}
    short = []
    for group, phases in _GROUPS.items():
        firsts: list[Turn] = [{phase: side[phase] for phase in phases} for side in first_use]
        if min(sum(one.values()) for one in firsts) > _LONG:
            readings |= take_long_turns(lambda side: turn(side, [group], 0), firsts, first, effort)  # noqa: B023
        else:
            short.append(group)
    # A short preparation is repeated with the search, since where small arrays land in memory affects every search.
    if any(math.isfinite(effort.threshold(phase, old[phase])) for group in short for phase in _GROUPS[group]):
        readings |= take_turns(lambda side: turn(side, short, _TURN_SECONDS), first, effort)
    return readings


def take_long_turns(turn: Callable[[int], Turn], firsts: list[Turn], first: int, effort: Effort) -> dict[str, Reading]:
    """Compare the least times of a few single calls. A call this long is seldom undisturbed, and never too quick."""
    old, new = sides = [[one] for one in firsts]

    def is_settled(phase: str) -> bool:
        """The sides agree with each other, or each agrees with itself."""
        before, after = (sorted(one[phase] for one in side) for side in sides)
        close = effort.threshold(phase, min(before[0], after[0])) ** 0.5
        if min(before[0], after[0]) < _LONG:  # a short reset is not worth a long search
            return True
        repeats = len(before) > 1 and before[1] <= close * before[0] and after[1] <= close * after[0]
        return repeats or 1 / close <= after[0] / before[0] <= close

    while len(old) < _MOST_LONG_TURNS and not all(map(is_settled, old[0])):
        first = 1 - first
        for side in (first, 1 - first):
            sides[side].append(turn(side))
    least = {phase: [min(one[phase] for one in side) for side in sides] for phase in new[0]}
    return {phase: Reading(before, after, after / before) for phase, (before, after) in least.items()}


def take_turns(
    turn: Callable[[int], Turn], first: int, effort: Effort, clock: Callable[[], float] = time.monotonic
) -> dict[str, Reading]:
    """`turn(side)` measures the old side, 0, or the new one. Return a reading for each phase."""
    old, new = sides = list[Turn](), list[Turn]()
    began = clock()
    for block in count():
        for side in _BLOCKS[block % 2]:
            sides[side ^ first].append(turn(side ^ first))
        spent = clock() - began
        if block == 0 and spent < _LONG_BLOCK_SECONDS:
            continue
        if spent >= effort.seconds or all(_is_steady(old, new, phase, effort) for phase in old[0]):
            break
    return {
        phase: Reading(_typical(old, phase), _typical(new, phase), math.exp(median(_log_ratios(old, new, phase))))
        for phase in old[0]
    }


def _typical(turns: list[Turn], phase: str) -> float:
    return median(turn[phase] for turn in turns)


def _log_ratios(old: list[Turn], new: list[Turn], phase: str) -> list[float]:
    return [math.log(after[phase] / before[phase]) for before, after in zip(old, new, strict=True)]


def _is_steady(old: list[Turn], new: list[Turn], phase: str, effort: Effort) -> bool:
    loss = math.log(effort.threshold(phase, _typical(old + new, phase)))
    return stdev(_log_ratios(old, new, phase)) / math.sqrt(len(old)) <= _STEADY * loss
