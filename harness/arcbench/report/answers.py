"""The answers, in sentences made from the data."""

import math
from typing import Any, NamedTuple

import pandas as pd

from arcbench.analysis import headline
from arcbench.analysis.cases import FORWARD
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally
from arcbench.analysis.warnings import NOISY_SHARE, count, rounds_for_an_interval
from arcbench.report.first_screen import (
    against_forward,
    best_payoff,
    machine_limit,
    papers_methods,
    preparation,
    where_it_held,
)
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
    """Answer the questions: counted, measured, whether it pays, and whether the preparation is linear."""
    return [
        Answer("counted", "Is the speed-up linear in the paper’s model?", "counted", *_counted(study), ""),
        Answer("measured", "Is it linear on this machine?", "measured", *_measured(study), papers_methods(study)),
        Answer("pays", "Does it pay?", "measured", *_pays(study), against_forward(study)),
        Answer("preparation", "Is its preparation linear?", "measured", *_preparation(study), preparation(study)),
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
    sentences.append(
        f"For the preparation it is at least {_round_down(verdict.least_preparation_efficiency)} wherever p ≤ m/n, but "
        f"only {number(verdict.least_sized_efficiency)} with the sequential pass that the paper leaves out."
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
            _example(study),
        ]
    sentences = [
        f"Of {count(len(verdicts), 'case')} with 1 < p ≤ m/n, on up to {verdicts['threads'].max()} threads, "
        f"the claim {_counts(verdicts)}.",
        *_where_it_fails(verdicts),
        *_by_threads(study),
        *_crossovers(study),
        _example(study),
        *filter(None, [machine_limit(study, headline.leading_cases(study))]),
        *_condition(study),
    ]
    return _short(verdicts), sentences


def _preparation(study: Study) -> tuple[str, list[str]]:
    alone, whole = (rows[rows["evidence"]] for rows in (study.preparation, study.whole))
    if alone.empty:
        return "Not measured", ["No preparation by the paper’s methods was timed in pairs, on 1 < p ≤ m/n threads."]
    sentences = [
        f"Of {count(len(alone), 'case')}, the claim for Algorithm 1, which prepares the graph, {_counts(alone)}.",
        f"For a preparation with one search it {_counts(whole)}.",
    ]
    for _, own in study.preparation.groupby("method"):
        sentences.append(_speedup_of(headline.showcase(study, own).iloc[0], "prepares"))
    return _short(alone), sentences


def _counts(verdicts: pd.DataFrame) -> str:
    holds, fails, limited, unclear = tally(verdicts).values()
    return (
        f"holds in {holds:,}, fails in {fails:,}, is machine-limited in {limited:,} and is inconclusive in {unclear:,}"
    )


def _short(verdicts: pd.DataFrame) -> str:
    holds, fails, limited, unclear = tally(verdicts).values()
    if holds and fails:
        return "Only in part"
    if holds or fails:
        return ("Yes" if holds else "No") + _where_decided(unclear + limited, len(verdicts))
    return "Undecided"


def _where_decided(undecided: int, cases: int) -> str:
    """Qualify an answer if many cases are undecided. A few always are, next to a crossover."""
    return ", where decided" if undecided > NOISY_SHARE * cases else ""


def _where_it_fails(verdicts: pd.DataFrame) -> list[str]:
    """Say up to which density every case fails, which a count of failures would hide."""
    others = verdicts.loc[verdicts["verdict"] != "fails", "density"]
    sparser = verdicts.loc[verdicts["density"] < 0.95 * others.min(), "density"]
    if sparser.empty:
        return []
    return [f"It fails in every case up to m/n = {number(sparser.max())}."]


def _by_threads(study: Study) -> list[str]:
    """Say on which thread counts each of the paper's methods held, and how many cases lie beyond them."""
    verdicts = study.verdicts
    if not headline.spans_threads(study):
        return []
    sentences = [f"For {method} it {where_it_held(own)}." for method, own in verdicts.groupby("method")]
    beyond = verdicts[verdicts["threads"] > verdicts.loc[verdicts["verdict"] == "holds", "threads"].max()]
    if len(beyond):
        sentences.append(f"From {beyond['threads'].min()} threads up it held in 0 of {count(len(beyond), 'case')}.")
    return sentences


def _crossovers(study: Study) -> list[str]:
    """Give the leading method's crossovers in its largest series, and say whether other graphs contradict them."""
    leading = headline.leading_cases(study)
    method = leading["method"].iloc[0]
    rows = headline.shown_crossovers(study, method)
    if rows.empty:
        return []
    series = min(rows["series"], key=study.series.index)
    rows, sentences = rows[rows["series"] == series], []
    for threads in sorted({rows["threads"].min(), rows["threads"].max()}):
        own = rows[rows["threads"] == threads]
        starts = {row.algorithm: f"{rough(row.density)}{_between(row)}" for row in own.itertuples()}
        sentences.append(
            f"On {series} with {threads} threads, the crossover of {method} to {study.threshold:.0%} of the promise is "
            f"at m/n = {_by_algorithm(starts)}. The paper’s figure is {threads}."
        )
    others = leading.merge(rows, on=["algorithm", "threads"], suffixes=("", "_crossover"))
    if exceptions := tally(others[others["density"] >= others["density_crossover"]])["fails"]:
        sentences.append(f"It still fails in {count(exceptions, 'case')} on other graphs at least as dense.")
    return sentences


def _between(crossover: Any) -> str:
    """Name the measured densities on either side of a crossover."""
    if math.isnan(crossover.density_below):
        return ", the sparsest judged"
    return f", between the measured {number(crossover.density_below)} and {number(crossover.density_above)}"


def _example(study: Study) -> str:
    """Give the speed-up of the case that the claim favours most."""
    case = headline.showcase(study, headline.leading_cases(study)).sort_values("algorithm").iloc[-1]
    return _speedup_of(case, "runs")


def _speedup_of(case: pd.Series, verb: str) -> str:
    speedup = with_interval(case["speedup"], case["speedup_low"], case["speedup_high"], "×")
    return (
        f"On {case['graph']}, {_name(case)} {verb} at {speedup} its speed on one thread "
        f"({seconds(case['one_seconds'])}), where {number(case['promised'])}× is promised."
    )


def _condition(study: Study) -> list[str]:
    """Give k, the cost of a visit in arcs, for the paper's tuned method on the most threads."""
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
    rows = study.costs[study.costs["method"].isin(EVIDENCE)]
    if rows.empty:
        missing = "the paper’s methods" if study.cases["method"].isin(FORWARD).any() else "a forward search"
        return "Not measured", [f"This run has no valid time of {missing}.", *_leaders(study)]
    wins, single_wins, most = rows["cost"].count(), rows["cost_single"].count(), rows["most_threads"].max()
    unclear = int((rows["cost"].isna() & ~(rows["repeated_high"] <= 1)).sum())
    first = (
        f"Each on its best thread count up to {most}, the paper’s methods beat the fastest sequential forward search "
        f"in {wins:,} of {count(len(rows), 'case')} without preparation"
        f"{f' ({unclear:,} undecided)' if unclear else ''}, and in {single_wins:,} with it."
    )
    if rows["repeated_low"].isna().all():
        first = f"With fewer than {rounds_for_an_interval(study)} rounds there is no interval, so no case is decided."
    best = best_payoff(study, EVIDENCE)
    repaid = f"; preparation is repaid by search {number(best['repaid_after'])}"
    second = (
        f"At best, {_name(best)} runs at "
        f"{with_interval(best['repeated'], best['repeated_low'], best['repeated_high'], '×')} the speed of "
        f"{best['base']} ({seconds(best['base_repeated_seconds'])}), reset included, on {best['graph']}"
        f"{repaid if best['repeated_low'] > 1 else ''}."
    )
    if wins:
        short = "Yes" if wins == len(rows) else "In some cases"
        if single_wins == 0 or single_wins < wins == len(rows):
            short += ", once prepared"
    elif unclear == len(rows):
        short = "Undecided"
    else:
        short = f"Not for p ≤ {most}" + _where_decided(unclear, len(rows))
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
    """List a finding for each algorithm, such as "512 (DFS) and 256 (BFS)", or "512 (DFS and BFS)"."""
    algorithms: dict[str, list[str]] = {}
    for algorithm in sorted(findings, reverse=True):
        algorithms.setdefault(findings[algorithm], []).append(algorithm.upper())
    return listing(f"{finding} ({listing(names)})" for finding, names in algorithms.items())


def _name(case: Any) -> str:
    return f"{case['method']} {case['algorithm'].upper()} on {count(case['threads'], 'thread')}"


def _round_down(value: float) -> str:
    """Round down to two decimals, for a figure that follows "at least"."""
    return f"{math.floor(value * 100) / 100:.2f}"
