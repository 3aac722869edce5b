"""The findings that lead a report. Its first sentences and its main figure both take their cases from here."""

import pandas as pd

from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally_by
from arcbench.rules.verdict import EVIDENCE, HOLDS
from arcelim._internal import names_with

_CASE_FIGURES = ["graph", "density", "speedup", "speedup_low", "speedup_high", "promised", "capacity", "share"]


def spans_threads(study: Study) -> bool:
    """Whether several p were judged, so that the result is how the speed-up grows with p."""
    return study.judged["threads"].nunique() > 1


def leading_cases(study: Study) -> pd.DataFrame:
    """Return the judged cases of the method that leads the report.

    That is the paper's tuned method, else the printed one, else our variant, else a plug-in. No timing decides it.
    """
    present = sorted(set(study.judged["method"]))
    preferred = [name for name in (*reversed(EVIDENCE), *names_with("variant")) if name in present]
    return study.judged[study.judged["method"].isin([*preferred, *present][:1])]


def showcase(study: Study, judged: pd.DataFrame) -> pd.DataFrame:
    """Return the cases among `judged` that are on the most threads and the densest graph, one for each algorithm.

    A graph of a series is preferred, so that a figure can show sparser ones beside it. No timing decides it.
    """
    rows = judged[judged["threads"] == judged["threads"].max()]
    if (in_series := rows["series"].isin(study.series)).any():
        rows = rows[in_series]
    rows = rows.sort_values(["density", "graph", "source"], ascending=[False, True, True])
    return rows[rows["graph"].isin(rows["graph"].head(1))].drop_duplicates("algorithm")


def shown_crossovers(study: Study, method: str) -> pd.DataFrame:
    """Return those crossovers of a method that lie in a series and that a case which held bears out."""
    rows = study.crossovers
    return rows[(rows["method"] == method) & rows["held"] & rows["density"].notna() & rows["series"].isin(study.series)]


def by_threads(study: Study) -> pd.DataFrame:
    """Count the verdicts of each method, algorithm and p, and add the figures of its case on the densest graph."""
    keys = ["method", "algorithm", "threads"]
    judged = study.judged
    densest = judged.sort_values(["density", "graph", "source"], ascending=[False, True, True]).drop_duplicates(keys)
    sparsest = judged[judged["verdict"] == HOLDS].groupby(keys, as_index=False).agg(sparsest_held=("density", "min"))
    rows = tally_by(judged, keys).merge(sparsest, on=keys, how="left")
    return rows.merge(densest[[*keys, "evidence", *_CASE_FIGURES]], on=keys)
