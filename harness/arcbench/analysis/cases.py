"""A row for each case: its graph, its times, and what went wrong."""

from collections import defaultdict

import pandas as pd

from arcbench.analysis.rounds import TIMES, valid_rows
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import CASE, CONTROL, Results
from arcbench.stats.intervals import median_intervals


def timed_cases(results: Results, rounds: pd.DataFrame, machine: Machine | None) -> pd.DataFrame:
    """Make a row for each timed case, with its graph's facts, its median times and its median control.

    A case is `oversubscribed` if it has more threads than the machine has physical cores for it.
    """
    searches = valid_rows(results.table).query("phase == 'search'")
    firsts = {name: (name, "first") for name in ("family", "n", "m", "density")}
    facts = searches.groupby(CASE, as_index=False).agg(
        **firsts, peak_bytes=("peak_bytes", "max"), oversubscribed=("oversubscribed", "any")
    )
    if machine:
        facts["oversubscribed"] |= facts["threads"] > machine.processors
    medians = rounds.groupby(CASE, as_index=False)[[*TIMES, *CONTROL]].median().drop(columns="search")
    failed = problems(results.table).drop_duplicates(CASE)[[*CASE, "status"]]
    cases = (
        facts.merge(_sources(results.manifest), on=["graph", "source"], how="left")
        .merge(median_intervals(rounds, CASE, "search"), on=CASE)
        .merge(medians, on=CASE)
        .merge(_choices(searches), on=CASE, how="left")
        .merge(failed.rename(columns={"status": "also_failed"}), on=CASE, how="left")
    )
    cases = cases.fillna({"also_failed": "", "chosen": "", "choices": "", "series": cases["graph"]})
    cases["levels"] = cases["levels"].where(cases["algorithm"] == "bfs")
    cases["arcs_per_second"] = cases["arcs_reached"] / cases["search"]
    cases["caveat"] = cases["method"].map(defaultdict(str, results.manifest.caveats)).astype("str")
    return cases.sort_values(["series", "density", *CASE], ignore_index=True)


def problems(table: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each case that was skipped or failed, with the reason."""
    rows = table.loc[table["status"] != "ok", [*CASE, "status", "reason"]]
    return rows.drop_duplicates([*CASE, "status"], ignore_index=True)


def _choices(searches: pd.DataFrame) -> pd.DataFrame:
    """Find the method that each case of `auto` has `chosen` most often, and put all its `choices` in words."""
    counts = searches[searches["chosen"] != ""].groupby([*CASE, "chosen"], as_index=False).size()
    counts = counts.sort_values("size", ascending=False, kind="stable")
    total = counts.groupby(CASE)["size"].transform("sum")
    shares = counts["chosen"] + " in " + counts["size"].astype("str") + " of " + total.astype("str") + " rounds"
    counts["choices"] = shares.where(counts["size"] < total, counts["chosen"])
    return counts.groupby(CASE, as_index=False).agg(chosen=("chosen", "first"), choices=("choices", ", ".join))


def _sources(manifest: Manifest) -> pd.DataFrame:
    columns = dict.fromkeys(["graph", "source", "series"], "str")
    columns |= dict.fromkeys(["reached", "arcs_reached", "levels"], "float64")
    rows = [
        (name, source.label, graph.series, source.reached, source.arcs_into_reached, source.levels)
        for name, graph in manifest.graphs.items()
        for source in graph.sources
    ]
    return pd.DataFrame(rows, columns=list(columns)).astype(columns).drop_duplicates(["graph", "source"])
