"""Question 2: does this machine give the speed-up that the paper's bound promises?"""

import math

import pandas as pd

from arcbench.analysis.controls import readings
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import CASE
from arcbench.rules import verdict
from arcbench.rules.intervals import median_intervals
from arcbench.rules.verdict import EVIDENCE, HOLDS, VERDICTS

# Generators meet a density within 2%, so graphs that differ by less than this count as equally dense.
_SAME_DENSITY = 1.05
_MEDIANS = ["base_seconds", "capacity", "share", "on_cpu", "barrier_seconds"]


def own_speedups(rounds: pd.DataFrame, cases: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Each case on several threads against the same method on one, whose time is `base_seconds`, with its control."""
    pairs = rounds[rounds["speedup"].notna()]
    rows = (
        cases[[*CASE, "series", "density", "reached", "arcs_reached", "oversubscribed"]]
        .merge(median_intervals(pairs, CASE, "speedup", sequential), on=CASE)
        .merge(pairs.groupby(CASE, as_index=False)[_MEDIANS].median(), on=CASE)
    )
    return rows.assign(promised=verdict.promised(rows["arcs_reached"], rows["reached"], rows["threads"]))


def judge(
    speedups: pd.DataFrame, rounds: pd.DataFrame, manifest: Manifest, machine: Machine | None, threshold: float
) -> pd.DataFrame:
    """The cases that the claim covers, each with the speed-up `required` of it and its `verdict`.

    `rounds` includes those that are set aside. `evidence` says whether the method is one of the paper's.
    """
    plugins = {name for offered in manifest.methods.values() for name, facts in offered.items() if facts.plugin}
    covered = [
        verdict.is_judged(row.method, row.method in plugins) and verdict.is_covered(row.threads, row.density, machine)
        for row in speedups.itertuples()
    ]
    rows = speedups[
        pd.Series(covered, speedups.index, bool) & ~speedups["oversubscribed"] & speedups["promised"].notna()
    ]
    rows = rows.drop(columns="oversubscribed").assign(required=threshold * rows["promised"])
    by_case = readings(rounds)
    found = [
        verdict.judge(by_case[tuple(case)], case[-1], required, manifest.adaptive)
        for *case, required in rows[[*CASE, "required"]].itertuples(index=False, name=None)
    ]
    return rows.assign(
        verdict=pd.Series([each.verdict for each in found], rows.index, "str"),
        potential=[each.potential.median for each in found],
        potential_high=[each.potential.high for each in found],
        set_aside=[len(each.set_aside) for each in found],
        evidence=rows["method"].isin(EVIDENCE),
    )


def tally(verdicts: pd.DataFrame) -> dict[str, int]:
    """The keys are the verdicts, as identifiers."""
    return {each.replace("-", "_"): int((verdicts["verdict"] == each).sum()) for each in VERDICTS}


def holds_from(verdicts: pd.DataFrame) -> float:
    """The least density from which every one of these cases holds; NaN if a densest one does not."""
    holds = verdicts["verdict"] == HOLDS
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
    return pd.DataFrame(rows, columns=["series", *keys, *tally(verdicts), "holds_from", "densest"])
