"""The density from which a speed-up stays above 1, the break-even, or above the required one, the crossover."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from arcbench.analysis.verdicts import EVIDENCE, HOLDS, MACHINE_LIMITED, SHORT_ON_CPU

_Cases = NDArray[Any]  # records, or one field of them

KEYS = ["series", "algorithm", "method", "threads"]
_DENSITIES = ["density", "density_low", "density_high", "density_below", "density_above", "sparsest", "densest"]
# The columns that show how the crossover moves with the threshold.
_THRESHOLDS = {"at_50": 0.5, "at_70": 0.7, "at_80": 0.8, "at_90": 0.9}


def break_evens(speedups: pd.DataFrame) -> pd.DataFrame:
    """Find from which density p threads are faster than one. `held` says whether any case surely was."""
    return _table([(*key, *_crossing(own, 1), (own["speedup_low"] > 1).any()) for key, own in _series(speedups)], [])


def crossovers(judged: pd.DataFrame) -> pd.DataFrame:
    """Find from which density the claim holds. `held` says whether any case did."""
    rows = []
    for key, own in _series(judged):
        holds, densities = own["verdict"] == HOLDS, own["density"]
        # That the machine ran out of cores or bandwidth on a denser graph does not undo a crossover.
        kept = own[~((own["verdict"] == MACHINE_LIMITED) & (densities > densities[holds].min(initial=math.inf)))]
        others = (_last_rise(kept, kept["speedup"] / (share * kept["promised"])) for share in _THRESHOLDS.values())
        rows.append((*key, *_crossing(kept, kept["required"])[:-1], densities[-1], holds.any(), *others))
    return _table(rows, list(_THRESHOLDS))


def _series(rows: pd.DataFrame) -> Iterator[tuple[Any, _Cases]]:
    """Yield each value of `KEYS` with its cases, in rising order of density."""
    rows = rows.sort_values("density", kind="stable")
    records = rows.to_records(index=False)
    return ((key, records[places]) for key, places in sorted(rows.groupby(KEYS).indices.items()))


def _table(rows: list[tuple[object, ...]], further: list[str]) -> pd.DataFrame:
    kinds = dict.fromkeys(KEYS, "str") | {"threads": "int64"} | dict.fromkeys(_DENSITIES, "float64") | {"held": "bool"}
    table = pd.DataFrame(rows, columns=[*kinds, *further]).astype(kinds)
    return table.assign(evidence=table["method"].isin(EVIDENCE))


def _crossing(cases: _Cases, mark: _Cases | float) -> tuple[float, ...]:
    """Return `_DENSITIES` for the cases of one series. NaN means beyond the densest graph.

    The crossing is where the median last rises through the mark. The ends of its interval are where the ends of the
    speed-up's interval do.
    """
    # Threads that had to share their CPUs set no upper limit on the speed-up.
    high = np.where(np.isnan(cases["speedup_high"]) | (cases["on_cpu"] < SHORT_ON_CPU), math.inf, cases["speedup_high"])
    found = [_last_rise(cases, each / mark) for each in (cases["speedup"], high, np.nan_to_num(cases["speedup_low"]))]
    measured = cases["density"]
    below, above = measured[~(measured >= found[0])], measured[measured >= found[0]]
    return *found, max(below, default=math.nan), min(above, default=math.nan), measured[0], measured[-1]


def _last_rise(cases: _Cases, ratios: _Cases) -> float:
    """Return the density from which the ratios stay at 1 or more, by a straight line on logarithmic axes."""
    densities, firsts = np.unique(cases["density"], return_index=True)
    worst = np.minimum.reduceat(ratios, firsts)  # a graph may have several sources
    short = np.flatnonzero(worst < 1)
    if not short.size:
        return float(densities[0])
    if short[-1] + 1 == worst.size:
        return math.nan
    (sparser, denser), (before, after) = (each[short[-1] : short[-1] + 2] for each in (densities, worst))
    way = 1.0 if before == 0 else math.log(before) / (math.log(before) - math.log(after))
    return float(min(denser, sparser * (denser / sparser) ** way))
