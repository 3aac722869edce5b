"""The table of measurements, reshaped into a row for each round and a row for each case."""

from collections import defaultdict

import pandas as pd

from arcbench.analysis.controls import aside
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import CASE, CONTROL, PHASES, Results
from arcbench.rules.intervals import median_intervals
from arcelim._internal import names_with

# Cases that share these columns solve the same problem, and may be compared.
TASK = ["graph", "source", "algorithm"]
FORWARD = names_with("textbook")


def by_machine(results: Results) -> dict[str, Results]:
    """Split results by kind of machine, the one with the most timings first."""
    table = results.table
    named = table[table["machine"] != ""]
    timed = (named["status"] == "ok").groupby(named["machine"]).sum()
    kinds = list(timed.sort_values(ascending=False, kind="stable").index)
    if not kinds:
        return {next(iter(results.manifest.machines), ""): results}
    parts = {}
    for kind in kinds:
        own = table["machine"].isin([kind, ""] if kind == kinds[0] else [kind])
        # A wrong answer discredits the case on every machine.
        wrong = (table["status"] == "wrong") & _among(table, table[own])
        parts[kind] = Results(results.manifest, table[own | wrong])
    return parts


def timed_rounds(table: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Make a row for each case and round, with a column for each phase, the control, and `set_aside`.

    `repeated` is what every further search costs, and `single` what the first one does. A case that was
    wrong in any round has no row.
    """
    valid = table[(table["status"] == "ok") & ~_among(table, table[table["status"] == "wrong"])]
    rounds = valid.pivot(index=[*CASE, "round"], columns="phase", values="seconds")
    rounds = rounds.reindex(columns=PHASES).astype(float).rename_axis(columns=None).fillna({"reset": 0})
    rounds = rounds.dropna().reset_index()
    rounds = rounds.merge(valid.loc[valid["phase"] == "search", [*CASE, "round", *CONTROL]], on=[*CASE, "round"])
    keys = [*TASK, "method", "round"]
    alone = rounds.loc[rounds["threads"] == 1, [*keys, "search"]].rename(columns={"search": "base_seconds"})
    rounds = rounds.merge(alone, on=keys, how="left")
    # Results of format 1 have no ratios of single searches, so the rounds' times are divided.
    paired = (rounds["threads"] > 1) & rounds["base_seconds"].notna()
    rounds["speedup"] = rounds["speedup"].fillna(rounds["base_seconds"] / rounds["search"]).where(paired)
    rounds["set_aside"] = aside(rounds, sequential)
    return rounds.assign(repeated=rounds["reset"] + rounds["search"], single=rounds["prepare"] + rounds["search"])


def marked(results: Results) -> pd.DataFrame:
    """Return the table with its `set_aside` column worked out anew from all rounds."""
    table, keys = results.table.assign(set_aside=False), [*CASE, "round"]
    for _, rows in table[table["capacity"].notna().groupby(table["machine"]).transform("any")].groupby("machine"):
        poor = timed_rounds(rows, results.manifest.adaptive).query("set_aside")
        table.loc[rows.index, "set_aside"] = pd.MultiIndex.from_frame(rows[keys]).isin(
            pd.MultiIndex.from_frame(poor[keys])
        )
    return table


def summarise_cases(results: Results, rounds: pd.DataFrame, machine: Machine | None) -> pd.DataFrame:
    """Make a row for each timed case, with its graph's facts and the median time of each phase.

    A case is `oversubscribed` if it has more threads than the machine has physical cores for it.
    """
    table = results.table
    valid = table[(table["status"] == "ok") & (table["phase"] == "search")]
    facts = valid.groupby(CASE, as_index=False).agg(
        family=("family", "first"),
        n=("n", "first"),
        m=("m", "first"),
        density=("density", "first"),
        peak_bytes=("peak_bytes", "max"),
        oversubscribed=("oversubscribed", "any"),
    )
    if machine:
        facts["oversubscribed"] |= facts["threads"] > physical_cores(machine)
    failed = problems(table).drop_duplicates(CASE)[[*CASE, "status"]]
    cases = (
        median_intervals(rounds, CASE, "search", results.manifest.adaptive)
        .merge(rounds.groupby(CASE, as_index=False)[["prepare", "reset", "repeated"]].median(), on=CASE)
        .merge(facts, on=CASE)
        .merge(_choices(valid.merge(rounds[[*CASE, "round"]])), on=CASE, how="left")
        .merge(_sources(results.manifest), on=["graph", "source"], how="left")
        .merge(failed.rename(columns={"status": "also_failed"}), on=CASE, how="left")
    )
    cases = cases.fillna({"also_failed": "", "chosen": "", "choices": "", "series": cases["graph"]})
    cases["arcs_per_second"] = cases["arcs_reached"] / cases["search"]
    cases["caveat"] = cases["method"].map(defaultdict(str, results.manifest.caveats)).astype("str")
    return cases.sort_values(["series", "density", *CASE], ignore_index=True)


def physical_cores(machine: Machine) -> int:
    """Return how many threads can each have a physical core of their own."""
    return min(machine.cores, machine.physical_cores)


def problems(table: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each case that was skipped or failed, with the reason."""
    rows = table.loc[table["status"] != "ok", [*CASE, "status", "reason"]]
    return rows.drop_duplicates([*CASE, "status"], ignore_index=True)


def largest_series(cases: pd.DataFrame) -> list[str]:
    """List the series with more than one graph, those with the most graphs first."""
    graphs = cases.groupby("series")["graph"].nunique()
    return list(graphs[graphs > 1].sort_values(ascending=False, kind="stable").index)


def _choices(searches: pd.DataFrame) -> pd.DataFrame:
    """Find the method that each case of `auto` has `chosen` most often, and put all its `choices` in words."""
    counts = searches[searches["chosen"] != ""].groupby([*CASE, "chosen"], as_index=False).size()
    counts = counts.sort_values("size", ascending=False, kind="stable")
    total = counts.groupby(CASE)["size"].transform("sum")
    shares = counts["chosen"] + " in " + counts["size"].astype("str") + " of " + total.astype("str") + " rounds"
    counts["choices"] = shares.where(counts["size"] < total, counts["chosen"])
    return counts.groupby(CASE, as_index=False).agg(chosen=("chosen", "first"), choices=("choices", ", ".join))


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """Whether each row's case is one of those in `others`."""
    found = pd.MultiIndex.from_frame(rows[CASE]).isin(pd.MultiIndex.from_frame(others[CASE]))
    return pd.Series(found, index=rows.index)


def _sources(manifest: Manifest) -> pd.DataFrame:
    columns = {"graph": "str", "source": "str", "series": "str", "reached": float, "arcs_reached": float}
    rows = [
        (name, source.label, graph.series, source.reached, source.arcs_into_reached)
        for name, graph in manifest.graphs.items()
        for source in graph.sources
    ]
    return pd.DataFrame(rows, columns=list(columns)).astype(columns).drop_duplicates(["graph", "source"])
