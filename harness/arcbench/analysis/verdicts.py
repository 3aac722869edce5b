"""Question 2: does this machine give the speed-up that the paper's bound promises?"""

import math

import pandas as pd

from arcbench.analysis.controls import readings
from arcbench.analysis.passes import SEARCH, paired_passes
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import CASE
from arcbench.rules import verdict
from arcbench.rules.intervals import median_intervals, middle_times
from arcbench.rules.verdict import EVIDENCE, FAILS, HOLDS, INCONCLUSIVE, VERDICTS

# Generators meet a density within 2%, so graphs that differ by less than this count as equally dense.
_SAME_DENSITY = 1.05
_MEDIANS = ["base_seconds", "capacity", "share", "on_cpu", "barrier_seconds"]


def with_passes(rounds: pd.DataFrame, table: pd.DataFrame, phases: tuple[str, ...]) -> pd.DataFrame:
    """Return the rounds with the figures of `paired_passes` for these phases."""
    keys, passes = [*CASE, "round"], paired_passes(table, phases)
    if phases != SEARCH:
        found = rounds.drop(columns=["speedup", "share"]).merge(passes, on=keys)
        return found.assign(base_seconds=found["one_seconds"])
    # A search's own figures are stored, also by the formats that lack what they were made from.
    found = rounds.merge(passes.drop(columns=["speedup", "share"]), on=keys, how="left")
    return found.fillna(
        {"speedup_plain": found["speedup"], "one_seconds": found["base_seconds"], "own_seconds": found["search"]}
    )


def own_speedups(rounds: pd.DataFrame, cases: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Set each case on several threads against the same method on one, which takes `base_seconds`.

    `rounds` is from `with_passes`. `speedup` leaves out those that are set aside, and `speedup_plain` does not.
    `one_seconds` and `own_seconds` are the two times that gave the median `speedup`.
    """
    every = rounds[rounds["speedup"].notna()]
    pairs = every[~every["set_aside"]]
    rows = (
        cases[[*CASE, "series", "density", "reached", "arcs_reached", "oversubscribed"]]
        .merge(median_intervals(pairs, CASE, "speedup", sequential), on=CASE)
        .merge(median_intervals(every, CASE, "speedup_plain", sequential).drop(columns="rounds"), on=CASE)
        .merge(middle_times(pairs, CASE, "speedup", ["one_seconds", "own_seconds"]), on=CASE)
        .merge(pairs.groupby(CASE, as_index=False)[_MEDIANS].median(), on=CASE)
    )
    return rows.assign(promised=verdict.promised(rows["arcs_reached"], rows["reached"], rows["threads"]))


def judge(
    speedups: pd.DataFrame, rounds: pd.DataFrame, manifest: Manifest, machine: Machine | None, threshold: float
) -> pd.DataFrame:
    """Give each case that the claim covers the speed-up `required` of it, and its `verdict`.

    `rounds` includes those that are set aside. `evidence` says whether the method is one of the paper's.
    `verdict_plain` goes by the interval of `speedup_plain` alone, and takes no account of the control.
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
    plain = pd.Series(INCONCLUSIVE, rows.index, "str").mask(rows["speedup_plain_low"] >= rows["required"], HOLDS)
    return rows.assign(
        verdict_plain=plain.mask(rows["speedup_plain_high"] < rows["required"], FAILS),
        verdict=pd.Series([each.verdict for each in found], rows.index, "str"),
        potential=[each.potential.median for each in found],
        potential_high=[each.potential.high for each in found],
        set_aside=[len(each.set_aside) for each in found],
        evidence=rows["method"].isin(EVIDENCE),
    )


def tally(verdicts: pd.DataFrame) -> dict[str, int]:
    """Count the cases with each verdict. The keys are the verdicts, spelt as identifiers."""
    return {each.replace("-", "_"): int((verdicts["verdict"] == each).sum()) for each in VERDICTS}


def tally_by(verdicts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Count as `tally` does, in a row for each group of cases that share `keys`."""
    flags = {each.replace("-", "_"): verdicts["verdict"] == each for each in VERDICTS}
    return verdicts[keys].assign(**flags).groupby(keys, as_index=False).sum()


def holds_from(verdicts: pd.DataFrame) -> float:
    """Return the least density from which every one of these cases holds, or NaN if a densest one does not."""
    holds = verdicts["verdict"] == HOLDS
    floor = 0 if holds.all() else verdicts.loc[~holds, "density"].max() * _SAME_DENSITY
    above = verdicts.loc[verdicts["density"] > floor, "density"]
    return float(above.min()) if len(above) else math.nan


def onsets(verdicts: pd.DataFrame, series: list[str]) -> pd.DataFrame:
    """Find `holds_from` for each algorithm, method and p: over all graphs (series ""), then in each series."""
    keys = ["algorithm", "method", "threads"]
    scopes = {"": verdicts} | {name: verdicts[verdicts["series"] == name] for name in series}
    rows = [
        (name, *key, *tally(group).values(), holds_from(group), group["density"].max())
        for name, scope in scopes.items()
        for key, group in scope.groupby(keys)
    ]
    return pd.DataFrame(rows, columns=["series", *keys, *tally(verdicts), "holds_from", "densest"])
