"""Which of a study's cases the report speaks of and draws. No timing decides it."""

import pandas as pd

from arcbench.analysis.ranking import FORWARD
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.analysis.verdicts import PRINTED, TUNED
from arcbench.results.table import CASE

NO_KEY = "graph"  # stands for the key where graphs have nothing in common
_MOST_GRAPHS = 12  # that can be named along an axis


def main_sweep(study: Study) -> Sweep:
    """Return the first sweep of the density, or else the longest sweep, or else the graphs one by one."""
    longest = sorted(study.sweeps, key=lambda sweep: -len(sweep.values))
    by_density = [sweep for sweep in study.sweeps if sweep.key == "density" and study.tests_the_paper]
    return [*by_density, *longest, one_by_one(study, set(study.cases["graph"]))][0]


def one_by_one(study: Study, graphs: set[str]) -> Sweep:
    names = [name for name in study.manifest.graphs if name in graphs][:_MOST_GRAPHS]
    return Sweep(NO_KEY, "these graphs", {name: name for name in names})


def other_sweeps(study: Study, shown: list[Sweep]) -> list[Sweep]:
    """List the longest sweep of each further key, unless a longer one runs across it and it has just two graphs."""
    found = {sweep.key: sweep for sweep in shown}
    for sweep in sorted(study.sweeps, key=lambda sweep: -len(sweep.values)):
        if len(sweep.values) > 2 or not any(sweep.values.keys() & each.values.keys() for each in found.values()):
            found.setdefault(sweep.key, sweep)
    return [sweep for sweep in found.values() if sweep not in shown]


def along(sweep: Sweep, rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of a sweep's graphs, and of one source of each, since a line has room for one point a graph."""
    rows = rows[rows["graph"].isin(list(sweep.values))]
    return rows[rows["source"] == rows.groupby("graph")["source"].transform("min")]


def bound_cases(study: Study) -> pd.DataFrame:
    """Return the rows of the summary that have a core for each thread, each with its promised speed-up."""
    rows = study.summary[~study.summary["oversubscribed"]].drop(columns="promised")
    return rows.merge(study.speedups[[*CASE, "promised"]], on=CASE, how="left")


def lead_method(study: Study) -> str:
    """Name the form of the paper's algorithm that the answer is about: the tuned one, if it has a speed-up."""
    present = [set(rows["method"]) for rows in (study.speedups, study.cases)]
    return next((method for methods in present for method in (TUNED, PRINTED) if method in methods), TUNED)


def lead_algorithm(study: Study) -> str:
    return max(study.cases["algorithm"], default="dfs")


def plain_searches(study: Study) -> pd.DataFrame:
    """Return the rows of each task's faster forward method."""
    rows = study.summary
    return rows[rows["method"].isin(FORWARD) & (rows["method"] == rows["base"])]
