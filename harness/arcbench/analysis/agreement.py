"""Where several runs agree. Each is analysed by itself, and only verdicts and densities are compared."""

import math
from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from arcbench.analysis.crossings import KEYS
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import FAILS, HOLDS
from arcbench.results.table import CASE


def shared_crossings(studies: Sequence[Study], kind: str) -> pd.DataFrame:
    """Compare each of the `break_evens` or `crossovers` that several `runs` looked for, and that some found.

    They `agree` if their intervals have a density in common. An interval that reaches a run's sparsest or densest graph
    is open on that side. `factor` is the greatest of the densities found over the least.
    """
    rows = _stack(studies, kind).query("sparsest < densest")
    keys = [*KEYS, "threshold"] if kind == "crossovers" else KEYS
    rows = rows.assign(
        low=rows["density_low"].fillna(rows["densest"]).mask(rows["density_low"] == rows["sparsest"], 0),
        high=rows["density_high"].fillna(math.inf),
    )
    found = rows.groupby(keys, as_index=False).agg(
        runs=("density", "size"),
        found=("density", "count"),
        low=("low", "max"),
        high=("high", "min"),
        least=("density", "min"),
        most=("density", "max"),
    )
    found = found[(found["runs"] > 1) & (found["found"] > 0)]
    factor = (found["most"] / found["least"]).where(found["found"] > 1)
    return found[[*keys, "runs"]].assign(agree=found["low"] <= found["high"], factor=factor)


def shared_cases(studies: Sequence[Study]) -> pd.DataFrame:
    """Compare each case that several `runs` decided: they `agree` if it `holds` in all of them or `fails` in all."""
    rows = _stack(studies, "judged")
    rows = rows[rows["verdict"].isin([HOLDS, FAILS])]
    rows = rows.assign(holds=rows["verdict"] == HOLDS, fails=rows["verdict"] == FAILS, runs=1)
    found = rows.groupby([*CASE, "threshold"], as_index=False)[["runs", "holds", "fails"]].sum()
    found = found[found["runs"] > 1]
    return found.assign(agree=(found["holds"] == 0) | (found["fails"] == 0))


def by_pair(studies: Sequence[Study]) -> pd.DataFrame:
    """Count for each two runs the cases and crossovers that they share, and those on which they agree."""
    rows = []
    for (first, one), (second, other) in combinations(enumerate(studies, 1), 2):
        cases, crossovers = shared_cases([one, other])["agree"], shared_crossings([one, other], "crossovers")["agree"]
        rows.append((first, second, len(cases), int(cases.sum()), len(crossovers), int(crossovers.sum())))
    return pd.DataFrame(rows, columns=["first", "second", "cases", "cases_agree", "crossovers", "crossovers_agree"])


def changed_code(studies: Sequence[Study]) -> list[str]:
    """Name what the runs timed in different versions: arcbench itself, and any plug-in, program or peer."""
    codes = {("arcbench or its compiler", study.manifest.code) for study in studies}
    for study in studies:
        for methods in study.manifest.methods.values():
            codes |= {(name, facts.code) for name, facts in methods.items() if facts.code}
    names = [name for name, _ in codes]
    return sorted({name for name in names if names.count(name) > 1})


def _stack(studies: Sequence[Study], table: str) -> pd.DataFrame:
    return pd.concat([getattr(study, table).assign(threshold=study.threshold) for study in studies], ignore_index=True)
