"""The three answers, in sentences made from the data."""

import math
from typing import Any, NamedTuple

import pandas as pd

from arcbench.analysis.cases import EVIDENCE, FORWARD
from arcbench.rules.intervals import MIN_ROUNDS
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import holds_from, tally
from arcbench.analysis.warnings import count
from arcbench.report.wording import listing, number, seconds, with_interval


class Answer(NamedTuple):
    key: str
    question: str
    kind: str  # counted or measured
    short: str
    sentences: list[str]  # the first must stand alone: it is all that the terminal shows

    @property
    def given(self) -> bool:
        """Whether the run has anything counted or measured for this question."""
        return self.short != f"Not {self.kind}"


def answers(study: Study) -> list[Answer]:
    return [
        Answer("counted", "Is the speed-up linear in the paper’s model?", "counted", *_counted(study)),
        Answer("measured", "Is it linear on this machine?", "measured", *_measured(study)),
        Answer("pays", "Does it pay?", "measured", *_pays(study)),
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
            f"With fewer than {MIN_ROUNDS} rounds there is no interval, so no case is decided.",
            _example(_showcase(study, verdicts)),
        ]
    holds, fails, unclear = tally(verdicts).values()
    sentences = [
        f"Of {count(len(verdicts), 'case')} with 1 < p ≤ m/n, on up to {verdicts['threads'].max()} threads, "
        f"the claim holds in {holds:,}, fails in {fails:,} and is inconclusive in {unclear:,}.",
        *_where_it_fails(verdicts),
        *_onset(study),
        _example(_showcase(study, verdicts)),
        *_condition(study),
    ]
    if holds and fails:
        return "Only in part", sentences
    if holds or fails:
        return ("Yes" if holds else "No") + (", where decided" if unclear else ""), sentences
    return "Undecided", sentences


def _where_it_fails(verdicts: pd.DataFrame) -> list[str]:
    """A count of failures alone would hide how they lie among the densities."""
    others = verdicts.loc[verdicts["verdict"] != "fails", "density"]
    sparser = verdicts.loc[verdicts["density"] < 0.95 * others.min(), "density"]
    if sparser.empty:
        return []
    return [f"It fails in every case up to m/n = {number(sparser.max())}."]


def _onset(study: Study) -> list[str]:
    """Where the claim begins to hold in the largest series, and whether other graphs contradict that."""
    verdicts = study.verdicts
    own = verdicts[verdicts["series"].isin(study.series[:1])]
    if not (own["verdict"] == "holds").any():
        return []
    threads, most = own.loc[own["verdict"] == "holds", "threads"].max(), own["threads"].max()
    parts, exceptions = [], 0
    for method in reversed(EVIDENCE):
        rows = verdicts[(verdicts["method"] == method) & (verdicts["threads"] == threads)]
        series = rows[rows["series"] == study.series[0]]
        starts = {name: holds_from(group) for name, group in series.groupby("algorithm")}
        if found := {name: number(at) for name, at in starts.items() if not math.isnan(at)}:
            parts.append(f"it holds for {method} from m/n = {_by_algorithm(found)}")
            dense = rows[rows["density"] >= rows["algorithm"].map(starts)]
            exceptions += tally(dense)["fails"]
        elif starts:
            parts.append(f"no density was found from which it holds for {method}")
    sentences = [f"On {study.series[0]} with {threads} threads, {'; '.join(parts)}."]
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
    models = [model for model in study.models if model.conditions[-1].threads > 1]
    if not models:
        return []
    model = max(models, key=lambda each: (each.method, each.algorithm))
    name, condition = f"{model.method} {model.algorithm.upper()}", model.conditions[-1]
    if not model.trusted:
        return [f"The cost model for {name} misses left-out graphs by {model.error:.0%}, so it gives no k."]
    return [
        f"For {name} at p = {condition.threads}, the fitted condition is p ≤ (m/n)/k with k = "
        f"{with_interval(condition.k, condition.k_low, condition.k_high)}"
        f"{' (extrapolated)' if condition.extrapolated else ''}; the paper assumes k = 1."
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
        first = f"With fewer than {MIN_ROUNDS} rounds there is no interval, so no case is decided."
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
        short = f"Not for p ≤ {rows['threads'].max()}" + (", where decided" if unclear else "")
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
