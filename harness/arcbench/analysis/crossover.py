"""The crossover: the density from which the speed-up reaches the required one. The paper says that it is p."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from arcbench.rules.control import SHORTFALL
from arcbench.rules.verdict import HOLDS, MACHINE_LIMITED

KEYS = ["series", "algorithm", "method", "threads"]
# The columns that show how the crossover moves with the threshold.
THRESHOLDS = {"at_50": 0.5, "at_70": 0.7, "at_80": 0.8, "at_90": 0.9}
_DENSITIES = ["density", "density_low", "density_high", "density_below", "density_above", "sparsest", "densest"]


def crossovers(judged: pd.DataFrame) -> pd.DataFrame:
    """Find the crossover of each series, algorithm, method and thread count. NaN means beyond the `densest` graph.

    `density` is where the median speed-up last rises through the required one, and the ends of its interval are where
    the ends of the speed-up's interval do. `density_below` and `density_above` are the measured densities on either
    side. `held` says whether any of the cases held, which a median alone does not show.
    """
    judged = judged.sort_values("density", kind="stable")
    columns = {name: judged[name].to_numpy() for name in judged}
    rows = [
        dict(zip(KEYS, key, strict=True)) | _crossover({name: values[at] for name, values in columns.items()})
        for key, at in sorted(judged.groupby(KEYS).indices.items())
    ]
    kinds = {"threads": int, **dict.fromkeys([*_DENSITIES, *THRESHOLDS], float), "held": bool, "evidence": bool}
    return pd.DataFrame(rows, columns=[*KEYS[:-1], *kinds]).astype(kinds)


def _crossover(cases: Mapping[str, NDArray]) -> dict[str, float | bool]:
    """Find one crossover, from the columns of its cases in rising order of density."""
    measured, holds = cases["density"], cases["verdict"] == HOLDS
    # That the machine ran out of cores or bandwidth on a denser graph does not undo a crossover.
    kept = ~((cases["verdict"] == MACHINE_LIMITED) & (measured > measured[holds].min(initial=math.inf)))
    # Threads that had to share their CPUs set no upper limit on the speed-up.
    unbounded = np.isnan(cases["speedup_high"]) | (cases["on_cpu"] < SHORTFALL)

    def rise(speedup: NDArray, required: NDArray = cases["required"]) -> float:
        with np.errstate(divide="ignore"):
            return _last_rise(measured[kept], (1 / required - 1 / speedup)[kept])

    density = rise(cases["speedup"])
    below, above = measured[~(measured >= density)], measured[measured >= density]
    return {
        "density": density,
        "density_low": rise(np.where(unbounded, math.inf, cases["speedup_high"])),
        "density_high": rise(np.nan_to_num(cases["speedup_low"])),
        "density_below": below[-1] if below.size else math.nan,
        "density_above": above[0] if above.size else math.nan,
        "sparsest": measured[0],
        "densest": measured[-1],
        "held": holds.any(),
        "evidence": cases["evidence"].all(),
    } | {name: rise(cases["speedup"], share * cases["promised"]) for name, share in THRESHOLDS.items()}


def _last_rise(density: NDArray[np.float64], margin: NDArray[np.float64]) -> float:
    """Return the density from which the margin stays positive, or NaN if the last margin is negative.

    The margin is a difference of times. The barriers' part of those falls as 1/density, so it is interpolated in that.
    """
    if not (short := np.flatnonzero(margin < 0)).size:
        return float(density[0])
    below = short[-1]
    if not (denser := np.flatnonzero(density > density[below])).size:
        return math.nan
    # A graph with several sources has several rows, and the worst counts.
    before, after = (margin[density == density[at]].min() for at in (below, denser[0]))
    if math.isinf(before):
        return float(density[denser[0]])
    way = before / (before - after)
    return float(min(density[denser[0]], 1 / ((1 - way) / density[below] + way / density[denser[0]])))
