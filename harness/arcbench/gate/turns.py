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
_LONG_TURNS_SECONDS = 0.25  # for one turn of each side; then the next pair has the other order
_STEADY = 1 / 3  # the standard error to reach, as a share of the threshold's loss

Turn = Mapping[str, float]  # seconds by phase


class Reading(NamedTuple):
    old: float
    new: float
    ratio: float


class Effort(NamedTuple):
    seconds: float  # after which no further block of turns starts
    threshold: Callable[[str, float], float]  # of a phase with this time; infinite if its verdict is in


def take_turns(
    turn: Callable[[int], Turn], first: int, effort: Effort, clock: Callable[[], float] = time.monotonic
) -> dict[str, Reading]:
    """`turn(side)` measures the old side, 0, or the new one. Return a reading for each phase."""
    old, new = sides = list[Turn](), list[Turn]()
    began = clock()
    for block in count():
        for side in _BLOCKS[block % 2]:
            sides[side ^ first].append(turn(side ^ first))
            if len(old) == len(new) == 1 and clock() - began >= max(effort.seconds, _LONG_TURNS_SECONDS):
                break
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
