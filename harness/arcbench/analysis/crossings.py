"""The density from which a speed-up stays above a mark: the break-even above 1, the crossover above the required one."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from arcbench.analysis.verdicts import EVIDENCE, HOLDS, MACHINE_LIMITED, SHORT_ON_CPU

KEYS = ["series", "algorithm", "method", "threads"]
_DENSITIES = ["density", "density_low", "density_high", "density_below", "density_above", "sparsest", "densest"]
# The columns that show how the crossover moves with the threshold.
_THRESHOLDS = {"at_50": 0.5, "at_70": 0.7, "at_80": 0.8, "at_90": 0.9}


def break_evens(speedups: pd.DataFrame) -> pd.DataFrame:
    """Find from which density p threads are faster than one. `held` says whether any case surely was."""
    rows = [(*key, *_crossing(own, 1), (own["speedup_low"] > 1).any()) for key, own in speedups.groupby(KEYS)]
    return _table(rows, [])


def crossovers(judged: pd.DataFrame) -> pd.DataFrame:
    """Find from which density the claim holds. `held` says whether any case did."""
    rows = []
    for key, own in judged.groupby(KEYS):
        holds = own["verdict"] == HOLDS
        # That the machine ran out of cores or bandwidth on a denser graph does not undo a crossover.
        kept = own[~((own["verdict"] == MACHINE_LIMITED) & (own["density"] > own.loc[holds, "density"].min()))]
        others = (_last_rise(kept, kept["speedup"] / (share * kept["promised"])) for share in _THRESHOLDS.values())
        rows.append((*key, *_crossing(kept, kept["required"])[:-1], own["density"].max(), holds.any(), *others))
    return _table(rows, list(_THRESHOLDS))


def _table(rows: list[tuple[object, ...]], further: list[str]) -> pd.DataFrame:
    kinds = dict.fromkeys(KEYS, "str") | {"threads": "int64"} | dict.fromkeys(_DENSITIES, "float64") | {"held": "bool"}
    table = pd.DataFrame(rows, columns=[*kinds, *further]).astype(kinds)
    return table.assign(evidence=table["method"].isin(EVIDENCE))


def _crossing(cases: pd.DataFrame, mark: pd.Series | float) -> tuple[float, ...]:
    """Return `_DENSITIES` for the cases of one series. NaN means beyond the densest graph.

    The crossing is where the median last rises through the mark. The ends of its interval are where the ends of the
    speed-up's interval do.
    """
    # Threads that had to share their CPUs set no upper limit on the speed-up.
    high = cases["speedup_high"].mask(cases["on_cpu"] < SHORT_ON_CPU).fillna(math.inf)
    found = [_last_rise(cases, each / mark) for each in (cases["speedup"], high, cases["speedup_low"].fillna(0))]
    measured = cases["density"]
    above = measured >= found[0]
    return *found, measured[~above].max(), measured[above].min(), measured.min(), measured.max()


def _last_rise(cases: pd.DataFrame, ratios: pd.Series) -> float:
    """Return the density from which the ratios stay at 1 or more, by a straight line on logarithmic axes."""
    worst = ratios.groupby(cases["density"]).min()  # a graph may have several sources
    densities: NDArray[np.float64] = worst.index.to_numpy()
    short = np.flatnonzero(worst < 1)
    if not short.size:
        return float(densities[0])
    if short[-1] + 1 == worst.size:
        return math.nan
    (sparser, denser), (before, after) = (each[short[-1] : short[-1] + 2] for each in (densities, worst.to_numpy()))
    way = 1.0 if before == 0 else math.log(before) / math.log(before / after)
    return float(min(denser, sparser * (denser / sparser) ** way))
