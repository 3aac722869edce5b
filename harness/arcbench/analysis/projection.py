"""What the replay expects of more cores than were measured: a band between two sets of assumptions.

                  upper edge                       lower edge
barrier           grows as log p (a tree)          grows as p (one shared counter)
memory bandwidth  grows in proportion to p         stays at the highest measured
"""

import numpy as np
import pandas as pd

from arcbench.analysis.cases import TASK
from arcbench.analysis.cost_model import MODEL, densest, errors
from arcbench.results.manifest import Calibration
from arcbench.results.table import CASE
from arcbench.rules.verdict import AT_BEST, promised

# The least that a search has to move for each arc: an in-arc entry, and its two links or its bit.
LIST_BYTES, PACKED_BYTES = 8, 4.25
_PARTS = ["seconds", "work", "meetings", "arc_seconds", "visit_seconds", "reached", "arcs_reached"]


def project(
    parts: pd.DataFrame, checked: pd.DataFrame, calibration: Calibration | None, threshold: float
) -> pd.DataFrame:
    """A row for each replayed number of `cores`, on each series' densest graph.

    `low` and `high` bound the speed-up, and `no_barrier` is what it would be if meetings were free. `needed_barrier` is
    the slowest barrier with which the claim holds on that graph, and `needed_at_claim` the same at m/n = p. They are
    negative where even a free one is too slow. `barrier_low` and `barrier_high` are what the band assumes.
    """
    most = checked[checked["threads"] == checked.groupby(MODEL)["threads"].transform("max")]
    anchors = most.groupby(MODEL, as_index=False).agg(anchor=("threads", "max"), barrier=("barrier_seconds", "median"))
    rows = densest(parts).groupby(CASE, as_index=False)[_PARTS].median().merge(anchors, on=MODEL)
    rows = rows[rows["threads"] >= rows["anchor"]].merge(errors(checked), on=MODEL)
    p, anchor, one, meetings = rows["threads"], rows["anchor"], rows["seconds"], rows["meetings"]
    work, arc, visit = rows["work"] * one, rows["arc_seconds"], rows["visit_seconds"]
    fast, slow = rows["barrier"] * np.log(p) / np.log(anchor), rows["barrier"] * (p - 1) / (anchor - 1)

    moved = np.where(rows["method"] == AT_BEST, PACKED_BYTES, LIST_BYTES) * rows["arcs_reached"]
    transfer = moved / max(calibration.bytes_per_second) if calibration else np.inf
    # A graph that fits in the caches may already be searched faster than memory would allow.
    transfer = np.minimum(transfer, work.where(p == anchor).groupby([rows[key] for key in CASE[:-1]]).transform("max"))
    required = threshold * promised(rows["arcs_reached"], rows["reached"], p)
    # At m/n = p a thread has one arc for each visit, and the time of a visit includes one.
    at_claim = (visit + (p - 1) * arc) / (threshold * promised(p, 1, p)) - visit
    return rows[[*TASK, "method", "trusted"]].assign(
        cores=p,
        low=one / (np.fmax(work, transfer) + meetings * slow),
        high=one / (work + meetings * fast),
        base_seconds=one,
        required=required,
        no_barrier=one / work,
        meetings=meetings,
        barrier_low=fast,
        barrier_high=slow,
        needed_barrier=(one / required - work) / meetings,
        needed_at_claim=at_claim.where(rows["method"] != AT_BEST),
    )
