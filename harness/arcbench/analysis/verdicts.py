"""The verdict on each case: does it reach the speed-up that the paper's bound promises?"""

import math

import numpy as np
import pandas as pd

from arcbench.analysis.rounds import RIVAL, over_one_thread, speedups
from arcbench.results.table import CASE, CONTROL
from arcelim._internal import names_with

DEFAULT_THRESHOLD = 0.8
HOLDS, FAILS, MACHINE_LIMITED, INCONCLUSIVE = VERDICTS = ("holds", "fails", "machine-limited", "inconclusive")
PRINTED, TUNED = EVIDENCE = names_with("paper")  # the methods whose times are evidence about the paper
[PACKED] = names_with("variant")
SHORT_CAPACITY = 0.92  # of the threads' number
SHORT_ON_CPU = 0.85
# Generators meet a density within 2%, so graphs that differ by less than this count as equally dense.
_SAME_DENSITY = 1.05


def own_speedups(rounds: pd.DataFrame, cases: pd.DataFrame, time: str, work: tuple[str, str]) -> pd.DataFrame:
    """Set each case on several threads against the same method on one, with the speed-up that is `promised`.

    `work` names the columns with the arcs and the vertices that this time is spent on. The bound gives each a step, and
    shares out only the arcs.
    """
    facts = [*CASE, "series", "density", "oversubscribed", *CONTROL]
    arcs, vertices = (cases[name] for name in work)
    rows = cases[facts].assign(
        own_seconds=cases[time], promised=(arcs + vertices) / (arcs / cases["threads"] + vertices)
    )
    alone = cases.loc[cases["threads"] == 1, [*CASE[:-1], time]].rename(columns={time: "base_seconds"})
    ratios = speedups(rounds, over_one_thread(cases), time).drop(columns=list(RIVAL.values()))
    return rows.merge(ratios, on=CASE).merge(alone, on=CASE[:-1])


def judge(rows: pd.DataFrame, threshold: float) -> pd.DataFrame:
    """Give the cases from `own_speedups` that the claim covers the speed-up `required` of them, and a `verdict`."""
    rows = rows[(rows["threads"] <= rows["density"]) & rows["promised"].notna()]
    required, threads = threshold * rows["promised"], rows["threads"]
    short = rows["capacity"] < SHORT_CAPACITY * threads
    # A thread that has to share its CPU holds up all others at every barrier, far beyond the lost capacity.
    limited = (rows["on_cpu"] < SHORT_ON_CPU) | (short & (rows["speedup"] * threads / rows["capacity"] >= required))
    verdict = np.select(
        [rows["speedup_low"].isna(), rows["speedup_low"] >= required, limited, rows["speedup_high"] < required],
        [INCONCLUSIVE, HOLDS, MACHINE_LIMITED, FAILS],
        INCONCLUSIVE,
    )
    return rows.assign(required=required, verdict=pd.Series(verdict, rows.index, "str"))


def tally(judged: pd.DataFrame) -> dict[str, int]:
    """Count the cases with each verdict. The keys are the verdicts, spelt as identifiers."""
    return {each.replace("-", "_"): int((judged["verdict"] == each).sum()) for each in VERDICTS}


def holds_from(judged: pd.DataFrame) -> pd.DataFrame:
    """Find the density from which every case of a method, algorithm and p holds: in all series (""), and in each."""
    keys, rows = ["series", "algorithm", "method", "threads"], []
    for key, own in pd.concat([judged.assign(series=""), judged]).groupby(keys):
        floor = own["density"].where(own["verdict"] != HOLDS, 0).max() * _SAME_DENSITY
        above = own.loc[own["density"] > floor, "density"]
        rows.append((*key, *tally(own).values(), min(above, default=math.nan), own["density"].max()))
    return pd.DataFrame(rows, columns=[*keys, *tally(judged), "holds_from", "densest"])


def by_threads(judged: pd.DataFrame) -> pd.DataFrame:
    """Count the verdicts of each method, algorithm and p, beside the figures of its case on the densest graph."""
    rows = [
        own.loc[own["density"].idxmax()].to_dict()
        | tally(own)
        | {"sparsest_held": own.loc[own["verdict"] == HOLDS, "density"].min()}
        for _, own in judged.groupby(["method", "algorithm", "threads"])
    ]
    return pd.DataFrame(rows)
