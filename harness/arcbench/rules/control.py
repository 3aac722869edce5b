"""What the control says about the machine.

The control of a search on p threads is p independent one-thread searches, started together, each with 1/p of the
arcs. It shows what the machine gives to p threads that never wait for each other.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcbench.rules.intervals import MIN_ROUNDS, MIN_SEQUENTIAL_ROUNDS

SHORTFALL = 0.85  # less than this share of the usual capacity, or of a CPU's time, is much less
NEARLY = 0.92  # of a capacity is as good as all of it
_FULL_PASSES, _MOST_PASSES = 3, 24


class Reading(NamedTuple):
    """One round of a case on several threads. All but the first two are NaN without a control."""

    round: int
    speedup: float  # over the same method on one thread
    capacity: float  # the cores' worth that the control got
    share: float  # the control's time over the method's
    on_cpu: float  # the share of the time for which the least favoured busy thread had a CPU

    def potential(self, threads: int) -> float:
        """The speed-up had the machine given its full capacity.

        The part of the method's time that the control accounts for shrinks with it. The rest is the method's own.
        """
        if not self.capacity < threads:
            return self.speedup
        return max(self.speedup, self.speedup / (self.share * self.capacity / threads + max(0.0, 1 - self.share)))


def best_passes(capacities: Sequence[float], threads: int) -> list[int]:
    """The passes that a round's figures come from: those in which the machine gave nearly the most that it did.

    The host of a virtual machine slows one core or another for a fraction of a second at a time.
    """
    best = min(max(capacities, default=0), threads)
    return [at for at, capacity in enumerate(capacities) if capacity >= NEARLY * best]


def wants_a_pass(capacities: Sequence[float], threads: int) -> bool:
    """Whether a round should wait longer for the machine's full capacity."""
    full = sum(capacity >= NEARLY * threads for capacity in capacities)
    return full < _FULL_PASSES and len(capacities) < _MOST_PASSES


def set_aside(readings: Sequence[Reading], threads: int, sequential: bool) -> set[int]:
    """The rounds in which the machine gave much less than usual, the worst first while enough others remain.

    Only the control decides, never the method's own time. A sequential sweep replaces such rounds.
    """
    controlled = [reading for reading in readings if not math.isnan(reading.capacity)]
    room = min(len(controlled) // 2, len(readings) - (MIN_SEQUENTIAL_ROUNDS if sequential else MIN_ROUNDS))
    if room <= 0:
        return set()
    return set(poor_rounds(controlled, threads)[:room])


def poor_rounds(readings: Sequence[Reading], threads: int) -> list[int]:
    """The worst first. What is usual is the upper quartile, so that a slow spell may last for most of a run."""
    given = np.array([(min(reading.capacity, threads), reading.on_cpu) for reading in readings]).reshape(-1, 2)
    if not len(given):
        return []
    of_usual = (given / np.quantile(given, 0.75, axis=0)).min(axis=1)
    return [readings[at].round for at in np.argsort(of_usual, kind="stable") if of_usual[at] < SHORTFALL]
