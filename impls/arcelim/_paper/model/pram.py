"""A PRAM that counts the steps of what runs on it, for several numbers of processors at once.

A program calls `item` as it begins each item of a `par`, and `barrier` at its end. A `par` over k items takes
ceil(k / p) steps. What the algorithms do does not depend on p, so one execution gives the counts for every p.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcelim._runtime.jit import Array, step

ITEMS, BARRIERS, WORK = range(3)


class Pram(NamedTuple):
    processors: Array
    steps: Array  # for each number of processors
    counts: Array  # ITEMS begun in the running `par`, or 0; BARRIERS so far; and WORK, the steps on one processor


def new_pram(processors: Sequence[int]) -> Pram:
    return Pram(np.array(processors, np.int64), np.zeros(len(processors), np.int64), np.zeros(3, np.int64))


@step
def item(pram: Pram) -> None:
    pram.counts[ITEMS] += 1


@step
def barrier(pram: Pram) -> None:
    """End a `par`."""
    items = pram.counts[ITEMS]
    for i, p in enumerate(pram.processors):
        pram.steps[i] += (items + p - 1) // p
    pram.counts[WORK] += items
    pram.counts[BARRIERS] += 1
    pram.counts[ITEMS] = 0


@step
def sequential_step(pram: Pram) -> None:
    for i in range(pram.steps.size):
        pram.steps[i] += 1
    pram.counts[WORK] += 1


@step
def barrier_with_prefix_sum(pram: Pram) -> None:
    """End a `par` whose processors add up their results, in rounds that each double the reach."""
    for i, p in enumerate(pram.processors):
        reach = 1
        while reach < min(p, pram.counts[ITEMS]):
            pram.steps[i] += 1
            reach *= 2
    barrier(pram)
