"""Where several runs agree. Each is analysed by itself, and only verdicts and crossovers are compared."""

import math
from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from arcbench.analysis import crossover
from arcbench.analysis.study import Study
from arcbench.results.table import CASE
from arcbench.rules.verdict import FAILS, HOLDS

CROSSOVER_KEYS = [*crossover.KEYS, "threshold"]


def crossovers_by_run(studies: Sequence[Study]) -> pd.DataFrame:
    """Stack the crossovers of all series, each with its `run`, counted from 1, and its `threshold`."""
    rows = _stack(studies, [study.crossovers for study in studies])
    return rows[rows["sparsest"] < rows["densest"]]


def shared_crossovers(studies: Sequence[Study]) -> pd.DataFrame:
    """Compare each crossover that several `runs` looked for, and that at least one of them found.

    They `agree` if their intervals have a density in common. An interval that reaches a run's sparsest or densest graph
    is open on that side. `factor` is the greatest of the crossovers found over the least.
    """
    rows = crossovers_by_run(studies)
    rows = rows.assign(
        low=rows["density_low"].fillna(rows["densest"]).mask(rows["density_low"] == rows["sparsest"], 0),
        high=rows["density_high"].fillna(math.inf),
    )
    found = rows.groupby(CROSSOVER_KEYS, as_index=False).agg(
        runs=("run", "size"),
        found=("density", "count"),
        low=("low", "max"),
        high=("high", "min"),
        least=("density", "min"),
        most=("density", "max"),
    )
    found = found[(found["runs"] > 1) & (found["found"] > 0)]
    factor = (found["most"] / found["least"]).where(found["found"] > 1)
    return found[[*CROSSOVER_KEYS, "runs"]].assign(agree=found["low"] <= found["high"], factor=factor)


def shared_cases(studies: Sequence[Study]) -> pd.DataFrame:
    """Compare each case that several `runs` decided: they `agree` if it `holds` in all of them or `fails` in all."""
    rows = _stack(studies, [study.judged for study in studies])
    rows = rows[rows["verdict"].isin([HOLDS, FAILS])]
    rows = rows.assign(holds=rows["verdict"] == HOLDS, fails=rows["verdict"] == FAILS, runs=1)
    found = rows.groupby([*CASE, "threshold"], as_index=False)[["runs", "holds", "fails"]].sum()
    found = found[found["runs"] > 1]
    return found.assign(agree=(found["holds"] == 0) | (found["fails"] == 0))


def by_pair(studies: Sequence[Study]) -> pd.DataFrame:
    """Count for each two runs the cases and crossovers that they share, and those on which they agree."""
    rows = []
    for (first, one), (second, other) in combinations(enumerate(studies, 1), 2):
        cases, crossovers = shared_cases([one, other])["agree"], shared_crossovers([one, other])["agree"]
        rows.append((first, second, len(cases), int(cases.sum()), len(crossovers), int(crossovers.sum())))
    return pd.DataFrame(rows, columns=["first", "second", "cases", "cases_agree", "crossovers", "crossovers_agree"])


def _stack(studies: Sequence[Study], tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    parts = [
        table.assign(run=run, threshold=study.threshold)
        for run, (study, table) in enumerate(zip(studies, tables, strict=True), 1)
    ]
    return pd.concat(parts, ignore_index=True)
