"""What the replay expects of more cores than were measured: a range between two sets of assumptions.

                    upper end                          lower end
our barrier         costs the same for each stage      costs the same for each flag that a thread reads
numba's prange      grows as log p                     grows as p
memory bandwidth    grows in proportion to p           stays at the highest measured
the replay's error  in the search's favour             against it
"""

import numpy as np
import pandas as pd

from arcbench.analysis.cases import TASK
from arcbench.analysis.cost_model import MODEL, densest, errors
from arcbench.results.manifest import Calibration
from arcbench.results.table import CASE
from arcbench.rules.verdict import EVIDENCE, promised
from arcelim._internal import REGISTRY, names_with

# The least that a search has to move for each arc: an in-arc entry, and its two links or its bit.
LIST_BYTES, PACKED_BYTES = 8, 4.25
_RADIX = 4  # of the library's dissemination barrier
_PARTS = ["seconds", "work", "meetings", "arc_seconds", "visit_seconds", "reached", "arcs_reached"]


def flags_by_stage(threads: int) -> list[int]:
    """List how many other threads' flags a thread reads in each stage of the library's barrier."""
    flags, stride = [], 1
    while stride < threads:
        flags.append(len(range(stride, min(_RADIX * stride, threads), stride)))
        stride *= _RADIX
    return flags


def project(
    parts: pd.DataFrame, checked: pd.DataFrame, calibration: Calibration | None, threshold: float
) -> pd.DataFrame:
    """Project each series' densest graph to every replayed number of `cores` beyond those in `checked`.

    It starts from one measured cost, `barrier_measured`, that of a barrier on the most threads, `from_threads`. The
    speed-up ranges from `low` to `high`, for barriers from `barrier_high` to `barrier_low`, and is `no_barrier` if they
    are free. `needed_barrier` is the slowest barrier with which the claim holds on that graph, and `needed_at_claim`
    the same at m/n = p. They are negative where even a free one is too slow.
    """
    starts = errors(checked).sort_values("threads").drop_duplicates(MODEL, keep="last")
    rows = densest(parts).groupby(CASE, as_index=False)[_PARTS].median()
    rows = rows.merge(starts.rename(columns={"threads": "from_threads"}), on=MODEL)
    rows["work"] *= rows["seconds"]
    rows["transfer"] = _transfer_seconds(rows, calibration)
    rows = rows[rows["threads"] > rows["from_threads"]]

    p, one, work, barriers = rows["threads"], rows["seconds"], rows["work"], rows["meetings"]
    growth = [_growth(*each) for each in zip(rows["method"], rows["from_threads"], p, strict=True)]
    cheap, dear = (rows["barrier_seconds"] * factor for factor in np.reshape(growth, (-1, 2)).T)
    error = 1 + rows["held_out_error"]
    required = threshold * promised(rows["arcs_reached"], rows["reached"], p)
    # At m/n = p a thread has one arc for each visit, and the time of a visit includes one.
    arc, visit = rows["arc_seconds"], rows["visit_seconds"]
    at_claim = (visit + (p - 1) * arc) / (threshold * promised(p, 1, p)) - visit
    return rows[[*TASK, "method", "trusted", "from_threads"]].assign(
        cores=p,
        low=one / (np.fmax(work, rows["transfer"]) + barriers * dear) / error,
        high=one / (work + barriers * cheap) * error,
        base_seconds=one,
        required=required,
        no_barrier=one / work,
        meetings=barriers,
        barrier_measured=rows["barrier_seconds"],
        barrier_low=cheap,
        barrier_high=dear,
        needed_barrier=(one / required - work) / barriers,
        needed_at_claim=at_claim.where(rows["method"].isin(EVIDENCE)),
    )


def score(
    parts: pd.DataFrame, checked: pd.DataFrame, calibration: Calibration | None, threshold: float
) -> pd.DataFrame:
    """Project from each method's fewest threads alone, and set the range against the speed-ups measured on more.

    `inside` says whether the measured median lies in the range, and `miss` is the factor by which it lies outside.
    """
    fewest = checked[checked["threads"] == checked.groupby(MODEL)["threads"].transform("min")]
    rows = project(parts, fewest, calibration, threshold).rename(columns={"cores": "threads"})
    rows = rows[[*CASE, "from_threads", "low", "high", "required"]]
    rows = rows.merge(checked[[*CASE, "speedup", "speedup_low", "speedup_high"]], on=CASE)
    miss = np.maximum(rows["low"] / rows["speedup"], rows["speedup"] / rows["high"]).clip(lower=1)
    return rows.assign(inside=miss == 1, miss=miss)


def _growth(method: str, start: int, threads: int) -> tuple[float, float]:
    """Return the least and the most by which a barrier's cost grows from `start` threads to `threads`."""
    if method in REGISTRY and REGISTRY[method].prange:
        return np.log(threads) / np.log(start), (threads - 1) / (start - 1)
    before, after = flags_by_stage(start), flags_by_stage(threads)
    by_stages, by_flags = len(after) / len(before), sum(after) / sum(before)
    return min(by_stages, by_flags), max(by_stages, by_flags)


def _transfer_seconds(rows: pd.DataFrame, calibration: Calibration | None) -> pd.Series:
    """Return the time to move each search's data at the best bandwidth measured on up to `from_threads` threads."""
    measured = list(zip(calibration.threads, calibration.bytes_per_second, strict=True)) if calibration else []
    rates = [max((rate for p, rate in measured if p <= start), default=np.inf) for start in rows["from_threads"]]
    moved = rows["arcs_reached"] * np.where(rows["method"].isin(names_with("variant")), PACKED_BYTES, LIST_BYTES)
    # A graph that fits in the caches may already be searched faster than memory would allow.
    reached = rows["work"].where(rows["threads"] == rows["from_threads"])
    return np.fmin(moved / np.array(rates, float), reached.groupby([rows[key] for key in CASE[:-1]]).transform("max"))
