"""The crossover: the density from which the claim holds. The paper says that it is p."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from arcbench.rules.control import SHORTFALL
from arcbench.rules.verdict import HOLDS, MACHINE_LIMITED

_KEYS = ["series", "algorithm", "method", "threads"]
_FOUND = ["density", "density_low", "density_high", "sparsest", "densest", "evidence"]


def crossovers(judged: pd.DataFrame) -> pd.DataFrame:
    """A row for each series, algorithm, method and thread count. NaN stands for beyond the `densest` graph.

    `density` is where the median speed-up last rises through the required one. The ends of its interval are where the
    ends of the speed-up's interval do; the low end also allows for capacity that the machine withheld.
    """
    rows = [(*key, *_crossover(group)) for key, group in judged.groupby(_KEYS)]
    return pd.DataFrame(rows, columns=[*_KEYS, *_FOUND]).astype({"evidence": bool})


def _crossover(cases: pd.DataFrame) -> tuple[float, float, float, float, float, bool]:
    measured = cases["density"].min(), cases["density"].max(), bool(cases["evidence"].all())
    # That the machine ran out of cores or bandwidth on a denser graph does not undo a crossover.
    held = cases.loc[cases["verdict"] == HOLDS, "density"].min()
    cases = cases[~((cases["verdict"] == MACHINE_LIMITED) & (cases["density"] > held))].sort_values("density")
    hopeful = cases["potential_high"].mask(cases["on_cpu"] < SHORTFALL).fillna(math.inf)
    density, required = cases["density"].to_numpy(), cases["required"].to_numpy()
    middle, low, high = (
        _last_rise(density, 1 / required - (1 / speedups).to_numpy())
        for speedups in (cases["speedup"], hopeful, cases["speedup_low"].fillna(0))
    )
    return middle, low, high, *measured


def _last_rise(density: NDArray[np.float64], margin: NDArray[np.float64]) -> float:
    """Where the margin turns positive for good.

    It is a difference of times. The barriers' share of those falls as 1/density, so it is interpolated in that.
    """
    if not (short := np.flatnonzero(margin < 0)).size:
        return float(density[0])
    below = short[-1]
    if not (denser := np.flatnonzero(density > density[below])).size:
        return math.nan
    # A graph with several sources has several rows, and the worst counts.
    before, after = (margin[density == density[at]].min() for at in (below, denser[0]))
    way = 1.0 if math.isinf(before) else before / (before - after)
    return float(1 / ((1 - way) / density[below] + way / density[denser[0]]))
