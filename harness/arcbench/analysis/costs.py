"""What an arc and a visit cost: the least-squares fit of a m'/p + b(p) n' to the measured times of a series."""

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from arcbench.analysis.crossings import KEYS

_LEAST_DENSITIES = 3  # two would fit any two costs


def fitted_costs(cases: pd.DataFrame) -> pd.DataFrame:
    """Give each series, algorithm and method the cost of an arc, and for each p that of a visit and their ratio `k`.

    Relative errors are minimised, so that sparse graphs count as much as dense ones. `error` is the median of those.
    The paper assumes k = 1. The arcs take half of the time at the density p k, which is `extrapolated` if no graph on
    one side of it was measured.
    """
    rows = []
    for key, own in cases.dropna(subset="reached").groupby(KEYS[:-1]):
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
    return pd.DataFrame(rows, columns=[*KEYS, "k", "arc_seconds", "visit_seconds", "error", "extrapolated"])
