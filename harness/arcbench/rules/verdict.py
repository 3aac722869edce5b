"""The verdict on one case: does it reach the speed-up that the paper's bound promises?"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from arcbench.results.manifest import Machine
from arcbench.rules.control import NEARLY, SHORTFALL, Reading, set_aside
from arcbench.rules.intervals import Estimate, median_interval
from arcelim._internal import REGISTRY, names_with

DEFAULT_THRESHOLD = 0.8
HOLDS, FAILS, MACHINE_LIMITED, INCONCLUSIVE = VERDICTS = ("holds", "fails", "machine-limited", "inconclusive")
EVIDENCE = tuple(names_with("paper"))  # the methods whose times are evidence about the paper
[AT_BEST] = names_with("variant")
JUDGED = (*EVIDENCE, AT_BEST)  # of the built-in methods


class Judgement(NamedTuple):
    verdict: str
    speedup: Estimate
    potential: Estimate  # the speed-up at the machine's full capacity
    capacity: float  # medians of the rounds that count
    share: float
    on_cpu: float
    set_aside: set[int]


def promised(arcs: float, vertices: float, threads: float) -> float:
    """Return the speed-up if an arc and a visit each take one step, and only the arcs are shared out."""
    return (arcs + vertices) / (arcs / threads + vertices)


def is_judged(method: str, plugin: bool) -> bool:
    """Tell whether a method gets verdicts. Our other parallel ones skip most arcs, so the bound promises nothing."""
    return plugin or method in JUDGED


def is_covered(threads: int, density: float, machine: Machine | None) -> bool:
    """Whether the claim is about this many threads. The hardware threads of one core are not processors."""
    if machine and threads > min(machine.cores, machine.physical_cores):
        return False
    return 1 < threads <= density


def judge(readings: Sequence[Reading], threads: int, required: float, sequential: bool) -> Judgement:
    """Give one case its verdict, from all its rounds."""
    return _judge(tuple(readings), threads, required, sequential)


@lru_cache(maxsize=4096)  # a sweep asks about every case again after each round
def _judge(readings: tuple[Reading, ...], threads: int, required: float, sequential: bool) -> Judgement:
    aside = set_aside(readings, threads, sequential)
    kept = [reading for reading in readings if reading.round not in aside]
    speedup = median_interval([reading.speedup for reading in kept], sequential)
    potential = median_interval([reading.potential(threads) for reading in kept], sequential)
    controls = np.array([reading[2:] for reading in kept]).reshape(-1, 3)
    capacity, share, on_cpu = (median_interval(column).median for column in controls.T)
    below = speedup.high < required
    if not speedup.has_interval:
        verdict = INCONCLUSIVE
    elif speedup.low >= required:
        verdict = HOLDS
    elif on_cpu < SHORTFALL:
        # A thread that has to share its CPU holds up all others at every barrier, far beyond the lost capacity.
        verdict = MACHINE_LIMITED
    elif capacity < NEARLY * threads and (potential.low >= required or (below and potential.median >= required)):
        verdict = MACHINE_LIMITED
    else:
        verdict = FAILS if potential.high < required else INCONCLUSIVE
    return Judgement(verdict, speedup, potential, capacity, share, on_cpu, aside)


def stand_in(method: str) -> str:
    """Name the method whose searches are run side by side in the control of this one.

    Only the two on a team can start p searches at once without the GIL. For any other, the one that uses memory most
    like it finds the capacity, and its own search of the thinned graph gives the time alone.
    """
    return (method in REGISTRY and REGISTRY[method].control) or AT_BEST
