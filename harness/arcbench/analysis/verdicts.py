"""Question 2: does this machine give the speed-up that the paper's bound promises?"""

import math

import numpy as np
import pandas as pd

from arcbench.analysis.cases import EVIDENCE, TASK
from arcbench.rules.intervals import median_intervals
from arcbench.results.table import CASE

DEFAULT_THRESHOLD = 0.8
VERDICTS = ["holds", "fails", "inconclusive"]
# Generators meet a density within 2%, so graphs that differ by less than this count as equally dense.
_SAME_DENSITY = 1.05


def own_speedups(rounds: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """Each case on several threads against the same method on one, whose time is `base_seconds`."""
    keys = [*TASK, "method", "round"]
    alone = rounds.loc[rounds["threads"] == 1, [*keys, "search"]].rename(columns={"search": "base_seconds"})
    pairs = rounds[rounds["threads"] > 1].merge(alone, on=keys)
    pairs["speedup"] = pairs["base_seconds"] / pairs["search"]
    rows = (
        cases[[*CASE, "series", "density", "reached", "arcs_reached", "oversubscribed"]]
        .merge(median_intervals(pairs, CASE, "speedup"), on=CASE)
        .merge(pairs.groupby(CASE, as_index=False)["base_seconds"].median(), on=CASE)
    )
    arcs, vertices = rows["arcs_reached"], rows["reached"]
    return rows.assign(promised=(arcs + vertices) / (arcs / rows["threads"] + vertices))


def judge(speedups: pd.DataFrame, threshold: float) -> pd.DataFrame:
    """The cases that the claim covers, each with the speed-up `required` of it and its `verdict`."""
    rows = speedups[
        speedups["method"].isin(EVIDENCE)
        & ~speedups["oversubscribed"]
        & (speedups["threads"] <= speedups["density"])
        & speedups["promised"].notna()
    ].drop(columns="oversubscribed")
    required = threshold * rows["promised"]
    # Without an interval both comparisons are false.
    decided = [rows["speedup_low"] >= required, rows["speedup_high"] < required]
    return rows.assign(required=required, verdict=np.select(decided, VERDICTS[:2], VERDICTS[2]))


def tally(verdicts: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((verdicts["verdict"] == verdict).sum()) for verdict in VERDICTS}


def holds_from(verdicts: pd.DataFrame) -> float:
    """The least density from which every one of these cases holds; NaN if a densest one does not."""
    holds = verdicts["verdict"] == "holds"
    floor = 0 if holds.all() else verdicts.loc[~holds, "density"].max() * _SAME_DENSITY
    above = verdicts.loc[verdicts["density"] > floor, "density"]
    return float(above.min()) if len(above) else math.nan


def onsets(verdicts: pd.DataFrame, series: list[str]) -> pd.DataFrame:
    """`holds_from` by algorithm, method and threads: over all graphs (series ""), then in each series."""
    keys = ["algorithm", "method", "threads"]
    scopes = {"": verdicts} | {name: verdicts[verdicts["series"] == name] for name in series}
    rows = [
        (name, *key, *tally(group).values(), holds_from(group), group["density"].max())
        for name, scope in scopes.items()
        for key, group in scope.groupby(keys)
    ]
    return pd.DataFrame(rows, columns=["series", *keys, *VERDICTS, "holds_from", "densest"])
