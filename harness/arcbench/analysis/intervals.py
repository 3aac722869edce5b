"""The median over rounds, with an interval that assumes no distribution.

Each round falls below the true median with probability 1/2, whatever the noise looks like. So the chance
that the k-th smallest and the k-th largest round enclose it is binomial: the sign test, inverted.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import binom

LEVEL = 0.95
MIN_ROUNDS = 6  # the whole range of 5 rounds covers the median only 93.75% of the time


class Estimate(NamedTuple):
    """`low` and `high` are NaN if there are too few rounds for an interval."""

    median: float
    low: float
    high: float
    rounds: int

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)


def median_interval(values: ArrayLike, level: float = LEVEL) -> Estimate:
    """The median of one value a round. Rounds that are NaN are left out."""
    ordered = np.sort(np.asarray(values, dtype=float))
    ordered = ordered[~np.isnan(ordered)]
    rounds = len(ordered)
    median = float(np.median(ordered)) if rounds else math.nan
    rank = _rank(rounds, level)
    if rank == 0:
        return Estimate(median, math.nan, math.nan, rounds)
    return Estimate(median, float(ordered[rank - 1]), float(ordered[-rank]), rounds)


def paired_ratio(numerators: ArrayLike, denominators: ArrayLike, level: float = LEVEL) -> Estimate:
    """The median ratio of two lists of times, whose i-th entries come from the same round."""
    above, below = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    if above.shape != below.shape:
        raise ValueError(f"Paired times must be equally many, not {above.size} and {below.size}.")
    return median_interval(above / below, level)


def median_intervals(rows: pd.DataFrame, keys: Sequence[str], column: str) -> pd.DataFrame:
    """`median_interval` for all groups at once: `keys`, `column`, `column_low`, `column_high`, `rounds`."""
    rows = rows.dropna(subset=[column]).sort_values([*keys, column])
    groups = rows.groupby(list(keys), sort=False).size().reset_index(name="rounds")
    values, size = rows[column].to_numpy(dtype=float), groups["rounds"].to_numpy(dtype=int)
    start = np.cumsum(size) - size
    rank = np.array([_rank(int(rounds), LEVEL) for rounds in size], dtype=int)
    inward = np.maximum(rank - 1, 0)
    groups[column] = (values[start + (size - 1) // 2] + values[start + size // 2]) / 2
    groups[f"{column}_low"] = np.where(rank > 0, values[start + inward], np.nan)
    groups[f"{column}_high"] = np.where(rank > 0, values[start + size - 1 - inward], np.nan)
    return groups


@cache
def _rank(rounds: int, level: float) -> int:
    """The largest k whose interval has at least the level's coverage, or 0 if there is none."""
    if rounds < MIN_ROUNDS:
        return 0
    return int(np.count_nonzero(2 * binom.cdf(np.arange(rounds), rounds, 0.5) <= 1 - level))
