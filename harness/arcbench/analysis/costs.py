"""What an arc and a visit cost: the least-squares fit of a m'/p + b(p) n' to the measured times of a series."""

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from arcbench.analysis.crossings import KEYS
from arcbench.results.table import CASE
from arcbench.stats.intervals import median_intervals

_LEAST_DENSITIES = 3  # two would fit any two costs


def fitted_costs(cases: pd.DataFrame, rounds: pd.DataFrame) -> pd.DataFrame:
    """Give each series, algorithm and method the cost of an arc, and for each p that of a visit and their ratio `k`.

    The costs are fitted to the median times, and the interval of `k` comes from a fit to each round's.
    """
    cases = cases.dropna(subset="reached")
    in_rounds = cases.drop(columns="search").merge(rounds[[*CASE, "round", "search"]], on=CASE)
    intervals = median_intervals(_fits(in_rounds, [*KEYS[:-1], "round"]), KEYS, "k")
    return _fits(cases, KEYS[:-1]).merge(intervals[[*KEYS, "k_low", "k_high"]], on=KEYS, how="left")


def _fits(times: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Minimise relative errors, so that sparse graphs count as much as dense ones. `error` is the median of those.

    The paper assumes k = 1. The arcs take half of the time at the density p k, which is `extrapolated` if no graph on
    one side of it was measured.
    """
    rows = []
    for key, own in times.groupby(keys):
        if own.groupby("threads")["density"].nunique().min() < _LEAST_DENSITIES:
            continue
        counts = sorted(set(own["threads"]))
        work = [own["arcs_reached"] / own["threads"], *(own["reached"] * (own["threads"] == p) for p in counts)]
        shares = np.column_stack(work) / own[["search"]].to_numpy()
        scale = shares.max(axis=0)
        arc, *visits = costs = nnls(shares / scale, np.ones(len(own)))[0] / scale
        errors = pd.Series(abs(shares @ costs - 1), own.index).groupby(own["threads"]).median()
        for p, visit in zip(counts, visits, strict=True):
            k = visit / arc if arc and visit else np.nan
            rows.append((*key, p, k, arc, visit, errors[p], not own["density"].min() <= p * k <= own["density"].max()))
    return pd.DataFrame(rows, columns=[*keys, "threads", "k", "arc_seconds", "visit_seconds", "error", "extrapolated"])
