"""The three answers, in sentences made from the data."""

import math
from typing import Any, NamedTuple

import pandas as pd

from arcbench.analysis.cases import FORWARD
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally
from arcbench.analysis.warnings import NOISY_SHARE, count, rounds_for_an_interval
from arcbench.report.first_screen import best_pace, papers_methods
from arcbench.report.wording import listing, number, rough, seconds, with_interval
from arcbench.rules.verdict import EVIDENCE


class Answer(NamedTuple):
    key: str
    question: str
    kind: str  # counted or measured
    short: str
    sentences: list[str]  # in full, for further down the page
    gist: str  # for the first screen

    @property
    def given(self) -> bool:
        """Whether the run has anything counted or measured for this question."""
        return self.short != f"Not {self.kind}"


def answers(study: Study) -> list[Answer]:
    paid = f"It reached {best_pace(study.evidence_payoffs)}." if len(study.evidence_payoffs) else ""
    return [
        Answer("counted", "Is the speed-up linear in the paper’s model?", "counted", *_counted(study), ""),
        Answer("measured", "Is it linear on this machine?", "measured", *_measured(study), papers_methods(study)),
        Answer("pays", "Does it pay?", "measured", *_pays(study), paid),
    ]


def _counted(study: Study) -> tuple[str, list[str]]:
    verdict = study.counted
    if study.steps.empty:
        return "Not counted", ["This run holds no counts of steps."]
    if verdict.holds is None:
        return "Not tested", ["No search reaches two arcs for each vertex, so the claim covers p = 1 alone."]
    sentences = [
        f"Counted efficiency is at least {_round_down(verdict.least_efficiency)} wherever 1 < p ≤ m′/n′, the "
        f"density of the part that the search reaches ({count(verdict.graphs, 'graph')}). "
        "The bound promises 1/3."
    ]
    if verdict.misled_graphs:
        sentences.append(
            f"The whole graph’s m/n misleads on {count(len(verdict.misled_graphs), 'graph')}: there "
            f"efficiency falls to {number(verdict.least_efficiency_by_density)} within p ≤ m/n."
        )
    return "Yes" if verdict.holds else "No", sentences


def _measured(study: Study) -> tuple[str, list[str]]:
    verdicts = study.verdicts
    if verdicts.empty:
        if not study.cases["method"].isin(EVIDENCE).any():
            return "Not measured", ["Neither elimination nor elimination-team has a valid time in this run."]
        return "Not measured", [
            "No case of the paper’s methods with 1 < p ≤ m/n and a core for each thread has a time to set "
            "against one thread."
        ]
    if verdicts["speedup_low"].isna().all():
        return "Undecided", [
            f"With fewer than {rounds_for_an_interval(study)} rounds there is no interval, so no case is decided.",
            _example(_showcase(study, verdicts)),
        ]
    holds, fails, limited, unclear = tally(verdicts).values()
    sentences = [
        f"Of {count(len(verdicts), 'case')} with 1 < p ≤ m/n, on up to {verdicts['threads'].max()} threads, "
        f"the claim holds in {holds:,}, fails in {fails:,}, is machine-limited in {limited:,} and is "
        f"inconclusive in {unclear:,}.",
        *_where_it_fails(verdicts),
        *_crossovers(study),
        _example(_showcase(study, verdicts)),
        *_condition(study),
    ]
    if holds and fails:
        return "Only in part", sentences
    if holds or fails:
        return ("Yes" if holds else "No") + _where_decided(unclear + limited, len(verdicts)), sentences
    return "Undecided", sentences


def _where_decided(undecided: int, cases: int) -> str:
    """Cases next to a crossover are undecided by nature, and must not make the answer differ from run to run."""
    return ", where decided" if undecided > NOISY_SHARE * cases else ""


def _where_it_fails(verdicts: pd.DataFrame) -> list[str]:
    """A count of failures alone would hide how they lie among the densities."""
    others = verdicts.loc[verdicts["verdict"] != "fails", "density"]
    sparser = verdicts.loc[verdicts["density"] < 0.95 * others.min(), "density"]
    if sparser.empty:
        return []
    return [f"It fails in every case up to m/n = {number(sparser.max())}."]


def _crossovers(study: Study) -> list[str]:
    """Where the claim begins to hold in the largest series, and whether other graphs contradict that."""
    verdicts, rows = study.verdicts, study.crossovers[study.crossovers["evidence"]]
    rows = rows[rows["series"].isin(study.series[:1])]
    if rows["density"].isna().all():
        return []
    threads, most = rows.loc[rows["density"].notna(), "threads"].max(), rows["threads"].max()
    parts, exceptions = [], 0
    for method, own in rows[rows["threads"] == threads].groupby("method"):
        starts = own.set_index("algorithm")["density"].dropna()
        if starts.empty:
            parts.append(f"{method} has no crossover up to m/n = {number(own['densest'].max())}")
            continue
        parts.append(f"the crossover of {method} is at m/n = {_by_algorithm(starts.map(rough).to_dict())}")
        others = verdicts[(verdicts["method"] == method) & (verdicts["threads"] == threads)]
        exceptions += tally(others[others["density"] >= others["algorithm"].map(starts).astype(float)])["fails"]
    sentences = [f"On {study.series[0]} with {threads} threads, {'; '.join(parts)}. The paper’s figure is {threads}."]
    if threads < most:
        sentences.append(f"With more threads, up to {most}, none of these graphs is shown to hold.")
    if exceptions:
        sentences.append(f"It still fails in {count(exceptions, 'case')} on other graphs at least as dense.")
    return sentences


def _showcase(study: Study, rows: pd.DataFrame) -> Any:
    """The case that the claim favours most. It is chosen by design, so luck in timing plays no part."""
    if study.series and (rows["series"] == study.series[0]).any():
        rows = rows[rows["series"] == study.series[0]]
    return rows.sort_values(["method", "density", "threads", "algorithm"], kind="stable").iloc[-1]


def _example(case: Any) -> str:
    speedup = with_interval(case["speedup"], case["speedup_low"], case["speedup_high"], "×")
    return (
        f"On {case['graph']}, {_name(case)} runs at {speedup} its speed on one thread "
        f"({seconds(case['base_seconds'])}), where {number(case['promised'])}× is promised."
    )


def _condition(study: Study) -> list[str]:
    """k for the paper's best case."""
    rows = study.conditions
    rows = rows[rows["method"].isin(EVIDENCE) & rows["threads"].isin(study.verdicts["threads"])]
    if (rows["series"] == next(iter(study.series), None)).any():
        rows = rows[rows["series"] == study.series[0]]
    if rows.empty:
        return []
    case = rows.sort_values(["method", "algorithm", "threads"]).iloc[-1]
    doubt = "" if case["trusted"] else f" The replay misses this method’s times by {case['held_out_error']:.0%}."
    return [
        f"For {_name(case)}, a visit with its barrier costs as much as k = "
        f"{with_interval(case['k'], case['k_low'], case['k_high'])} arcs; the paper assumes k = 1.{doubt}"
    ]


def _pays(study: Study) -> tuple[str, list[str]]:
    rows = study.evidence_payoffs
    if rows.empty:
        missing = "the paper’s methods" if study.cases["method"].isin(FORWARD).any() else "a forward search"
        return "Not measured", [f"This run has no valid time of {missing}.", *_leaders(study)]
    wins, single_wins = int((rows["repeated_low"] > 1).sum()), int((rows["single_low"] > 1).sum())
    unclear = len(rows) - wins - int((rows["repeated_high"] <= 1).sum())
    first = (
        f"The paper’s methods beat the fastest sequential forward search in {wins:,} of "
        f"{count(len(rows), 'case')} with p ≤ {rows['threads'].max()} without preparation"
        f"{f' ({unclear:,} undecided)' if unclear else ''}, and in {single_wins:,} with it."
    )
    if rows["repeated_low"].isna().all():
        first = f"With fewer than {rounds_for_an_interval(study)} rounds there is no interval, so no case is decided."
    best = rows.loc[rows["repeated"].idxmax()]
    repaid = f"; preparation is repaid by search {number(best['repaid_after'])}"
    second = (
        f"At best, {_name(best)} runs at "
        f"{with_interval(best['repeated'], best['repeated_low'], best['repeated_high'], '×')} the speed of "
        f"{best['base']} ({seconds(best['base_seconds'])}), reset included, on {best['graph']}"
        f"{repaid if best['repeated_low'] > 1 else ''}."
    )
    if wins:
        short = "Yes" if wins == len(rows) else "In some cases"
        if single_wins == 0 or single_wins < wins == len(rows):
            short += ", once prepared"
    elif unclear == len(rows):
        short = "Undecided"
    else:
        short = f"Not for p ≤ {rows['threads'].max()}" + _where_decided(unclear, len(rows))
    return short, [first, second, *_leaders(study)]


def _leaders(study: Study) -> list[str]:
    leaders = {}
    for algorithm, rows in study.ranking.groupby("algorithm"):
        if len(rows) > 1:
            first = rows[rows["rank"] == 1].itertuples()
            leaders[algorithm] = " tied with ".join(
                ("" if row.ordered else "the unordered ") + row.method for row in first
            )
    return [f"First among all methods, once prepared: {_by_algorithm(leaders)}."] if leaders else []


def _by_algorithm(findings: dict[str, str]) -> str:
    """Such as "512 (DFS) and 256 (BFS)", or "512 (DFS and BFS)"."""
    algorithms: dict[str, list[str]] = {}
    for algorithm in sorted(findings, reverse=True):
        algorithms.setdefault(findings[algorithm], []).append(algorithm.upper())
    return listing(f"{finding} ({listing(names)})" for finding, names in algorithms.items())


def _name(case: Any) -> str:
    return f"{case['method']} {case['algorithm'].upper()} on {count(case['threads'], 'thread')}"


def _round_down(value: float) -> str:
    """For a figure that follows "at least"."""
    return f"{math.floor(value * 100) / 100:.2f}"
