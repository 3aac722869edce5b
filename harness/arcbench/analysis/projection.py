"""What the cost model expects of more cores than were measured: a band between two sets of assumptions.

                  upper edge                       lower edge
barrier           grows as log p (a tree)          grows as p (one shared counter)
memory bandwidth  grows in proportion to p         stays at the highest measured
"""

import numpy as np
import pandas as pd

from arcbench.analysis.cost_model import CostModel
from arcbench.results.manifest import Calibration

MAX_CORES = 256
BYTES_PER_ARC = 16  # an in-arc entry and two links: the least that a search has to move


def obstacle(model: CostModel, calibration: Calibration | None) -> str:
    """Why this model supports no projection, or "" if it does."""
    most = model.fit.shape.threads[-1]
    if not model.trusted:
        return "the model predicts left-out graphs badly"
    if most == 1 or model.fit.shape.threads[0] != 1:
        return "it takes timings on one thread and on several"
    if most >= MAX_CORES:
        return f"{MAX_CORES} threads were measured"
    if calibration is None:
        return "the machine's memory bandwidth was not calibrated"
    return ""


def project(model: CostModel, calibration: Calibration) -> pd.DataFrame:
    """The band of the speed-up over one thread, on the densest graph of the model's series."""
    cases = model.cases[model.cases["series"] == model.series] if model.series else model.cases
    case = cases.loc[(cases["arcs_reached"] / cases["reached"]).idxmax()]
    arcs, vertices, most = case["arcs_reached"], case["reached"], model.fit.shape.threads[-1]
    cores = np.array([most, *(2**i for i in range(MAX_CORES.bit_length()) if 2**i > most)])

    arc_time = float(model.fit.arc_seconds(arcs, case["series"])[0]) * arcs
    alone, together = model.fit.visit_seconds([1, most])
    calibrated = calibration.prange_seconds if model.method == "elimination" else calibration.barrier_seconds
    barrier = max(together - alone, float(np.interp(most, calibration.threads, calibrated)))
    # A graph that fits in the caches may already be searched faster than memory would allow.
    transfer = min(BYTES_PER_ARC * arcs / max(calibration.bytes_per_second), arc_time / most)

    def speedup(barrier_growth: np.ndarray, bandwidth_growth: np.ndarray | float) -> np.ndarray:
        visits = (together + barrier * (barrier_growth - 1)) * vertices
        seconds = np.maximum(arc_time / cores, transfer / bandwidth_growth) + visits
        return (arc_time + alone * vertices) / seconds

    return pd.DataFrame(
        {
            "graph": case["graph"],
            "source": case["source"],
            "algorithm": model.algorithm,
            "method": model.method,
            "cores": cores,
            "low": speedup((cores - 1) / (most - 1), 1.0),
            "high": speedup(np.log(cores) / np.log(most), cores / most),
            "base_seconds": arc_time + alone * vertices,
        }
    )
