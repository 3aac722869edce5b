"""The median over rounds, with an interval that assumes no distribution.

Each round falls below the true median with probability 1/2, whatever the noise looks like. So the chance
that the k-th smallest and the k-th largest round enclose it is binomial: the sign test, inverted.

The gate stops as soon as an interval looks decisive, which would make such an interval miss too often. For it there are
*sequential* intervals, which are wider: with 95% probability they enclose the median after every number of rounds at
once, and so also wherever the gate stops.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

LEVEL = 0.95
MIN_ROUNDS = 6  # the whole range of 5 rounds covers the median only 93.75% of the time
MIN_SEQUENTIAL_ROUNDS = 7


class Estimate(NamedTuple):
    """`low` and `high` are NaN if there are too few rounds for an interval."""

    median: float
    low: float
    high: float
    rounds: int

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)


def median_interval(values: ArrayLike, sequential: bool = False) -> Estimate:
    """The median of one value a round. Rounds that are NaN are left out."""
    ordered = np.sort(np.asarray(values, dtype=float))
    ordered = ordered[~np.isnan(ordered)]
    rounds = len(ordered)
    median = float(ordered[(rounds - 1) // 2] + ordered[rounds // 2]) / 2 if rounds else math.nan
    rank = _rank(rounds, sequential)
    if rank == 0:
        return Estimate(median, math.nan, math.nan, rounds)
    return Estimate(median, float(ordered[rank - 1]), float(ordered[-rank]), rounds)


def median_intervals(rows: pd.DataFrame, keys: Sequence[str], column: str) -> pd.DataFrame:
    """`median_interval` for all groups at once: `keys`, `column`, `column_low`, `column_high`, `rounds`."""
    rows = rows.dropna(subset=[column]).sort_values([*keys, column])
    groups = rows.groupby(list(keys), sort=False).size().reset_index(name="rounds")
    values, size = rows[column].to_numpy(dtype=float), groups["rounds"].to_numpy(dtype=int)
    start = np.cumsum(size) - size
    rank = np.array([_rank(int(rounds), False) for rounds in size], dtype=int)
    inward = np.maximum(rank - 1, 0)
    groups[column] = (values[start + (size - 1) // 2] + values[start + size // 2]) / 2
    groups[f"{column}_low"] = np.where(rank > 0, values[start + inward], np.nan)
    groups[f"{column}_high"] = np.where(rank > 0, values[start + size - 1 - inward], np.nan)
    return groups


@cache
def _rank(rounds: int, sequential: bool) -> int:
    """The largest k whose interval has the coverage, or 0 if there is none."""
    if sequential:
        return _sequential_ranks(max(64, 1 << rounds.bit_length()))[rounds]
    below = np.cumsum([math.comb(rounds, k) / 2**rounds for k in range(rounds)])
    return int(np.count_nonzero(2 * below <= 1 - LEVEL))


@cache
def _sequential_ranks(most: int) -> list[int]:
    """The rank for each number of rounds. Each is as large as the chance of a miss up to then allows.

    That chance may grow from 1.7% at 7 rounds towards 5%. It is computed exactly: `unmissed[j]` is the probability
    that j rounds lie below the median and that no interval so far has missed it.
    """
    ranks, unmissed = [0], np.ones(1)
    for rounds in range(1, most + 1):
        unmissed = np.convolve(unmissed, [0.5, 0.5])
        allowed = (1 - LEVEL) * (1 - (5 / rounds) ** 1.2) - (1 - unmissed.sum())
        rank = max(ranks[-1], int(np.count_nonzero(2 * np.cumsum(unmissed) <= allowed)))
        unmissed[:rank] = unmissed[rounds + 1 - rank :] = 0
        ranks.append(rank)
    return ranks


def middle_pair(first: ArrayLike, second: ArrayLike) -> tuple[float, float]:
    """Return the pair of times whose ratio is the median of all pairs', or the geometric means of the middle two."""
    pairs = np.column_stack((first, second)).astype(float)
    by_ratio = pairs[np.argsort(pairs[:, 0] / pairs[:, 1], kind="stable")]
    one, other = np.sqrt(by_ratio[(len(pairs) - 1) // 2] * by_ratio[len(pairs) // 2])
    return float(one), float(other)
