"""The answer: is the speed-up linear, from which density do threads help, and does it pay?"""

import math
from typing import Any

import pandas as pd

from arcbench.analysis.rounds import with_ends
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import FAILS, HOLDS, TUNED
from arcbench.report import claims, focus
from arcbench.report.document import ALGORITHM, THREADS, Answer, Column, Paragraph, estimate, quantity, text
from arcbench.report.warnings import is_busy
from arcbench.report.wording import FORMS, NONE, listing, number, rough, rough_range

PAPER = (
    "Träff (2013) searches a graph in parallel by eliminating the arcs into each visited vertex, and claims that p "
    "threads are then almost p times as fast as one on any graph with at least p arcs per vertex."
)
_LEADS = {"No": "On this machine, no.", "Yes": "On this machine, yes.", "Undecided": "This run cannot tell."}


def _density_column(title: str, name: str) -> Column:
    def cell(row: Any) -> str:
        median, low, high = (getattr(row, end) for end in with_ends(name))
        beyond = f">{number(row.densest_density)}"
        if math.isnan(median):
            return beyond if name == "break_even" or not math.isnan(row.boundary) else NONE
        return f"{rough(median)} [{f'≥{rough(low)}' if math.isnan(high) else f'{rough(low)}–{rough(high)}'}]"

    return Column(title, cell, numeric=True)


FORM = text("Form", "method", FORMS.__getitem__)
FOUR_NUMBERS = [
    ALGORITHM,
    THREADS,
    quantity("Promised", "promised", rough),
    estimate("Speed-up at the boundary", "boundary"),
    _density_column("Break-even", "break_even"),
    estimate("Speed-up on the densest", "densest"),
    estimate("Time over plain, at best", "over_plain"),
]
CROSSOVER = _density_column("Crossover", "crossover")
FOUR_NUMBERS_CAPTION = (
    "Measured, with 95% intervals. The boundary is the sparsest graph with at least p arcs per vertex, and the "
    "break-even is the density from which p threads are faster than one. The last ratio sets a reset and a search "
    "against a plain sequential search."
)


def main_numbers(study: Study) -> pd.DataFrame:
    """Return the four numbers of the main sweep's graphs."""
    series = {study.manifest.graphs[name].series for name in focus.main_sweep(study).values}
    rows = study.four_numbers
    return rows[rows["series"].isin(series)]


def linear(study: Study) -> Answer:
    """Say whether the speed-up is linear on this machine, in numbers."""
    verdicts = study.judged.loc[study.judged["evidence"], "verdict"]
    short = "No" if (verdicts == FAILS).any() else "Yes" if set(verdicts) == {HOLDS} else "Undecided"
    method = focus.lead_method(study)
    rows = main_numbers(study).query("method == @method")
    if rows.empty:
        return Answer("measured", short, "None of the paper's methods has a time on both one core and several.")
    threads = f"{listing(map(str, sorted(set(rows['threads']))))} threads"
    form = "Our tuned form of the algorithm" if method == TUNED else "The algorithm as printed"
    searches = listing(sorted({name.upper() for name in rows["algorithm"]}, reverse=True))
    shared = _on_shared_cores(study.speedups.query("oversubscribed and method == @method"))
    sentences = [f"{form} ran {searches} on {threads}.", _at_the_boundary(rows), _further_on(rows), shared]
    return Answer("measured", short, " ".join(filter(None, sentences)))


def _on_shared_cores(rows: pd.DataFrame) -> str:
    if (rows := rows.dropna(subset="speedup")).empty:
        return ""
    return (
        f"With {listing(map(str, sorted(set(rows['threads']))))} threads, which share cores and are not judged, the "
        f"speed-up was at most {rough(rows['speedup'].max())}."
    )


def _at_the_boundary(rows: pd.DataFrame) -> str:
    if (rows := rows.dropna(subset="boundary")).empty:
        return "No graph had as many arcs per vertex as threads, so the claim covers none."
    densities = " to ".join(dict.fromkeys(map(number, rows["boundary_density"].agg(["min", "max"]))))
    promise = f"At {densities} arcs per vertex, the paper promises a speed-up of {rough_range(rows['promised'])}"
    if (rows["boundary"] < 1).all():
        return f"{promise}, but they took {rough_range(1 / rows['boundary'])} times as long as one thread."
    return f"{promise}, and they were {rough_range(rows['boundary'])} times as fast as one thread."


def _further_on(rows: pd.DataFrame) -> str:
    if (rows := rows[rows["graphs"] > 1]).empty:
        return ""
    densest = number(rows["densest_density"].max())
    reached = f"{rough_range(rows['densest'])} times the speed of one thread at {densest}"
    if rows["break_even"].isna().all():
        return f"They never broke even, and reached {reached} arcs per vertex."
    (p, first), *others = ((p, _break_even(own, densest)) for p, own in rows.groupby("threads"))
    if not others:
        return f"They broke even at {first} arcs per vertex{_within(rows)}, and reached {reached}."
    further = listing([f"{first} arcs per vertex on {p} threads", *(f"{words} on {p}" for p, words in others)])
    return f"They broke even at {further}. They reached {reached}."


def _within(rows: pd.DataFrame) -> str:
    """Give the span of the break-evens' intervals, since two medians can agree more closely than they are known."""
    if rows[["break_even_low", "break_even_high"]].isna().any(axis=None):
        return ""
    return f" (95% intervals: {rough_range([*rows['break_even_low'], *rows['break_even_high']])})"


def _break_even(rows: pd.DataFrame, densest: str) -> str:
    found = rows["break_even"].dropna()
    if len(found) < len(rows):
        return f"{rough(found.min())} to over {densest}" if len(found) else f"over {densest}"
    return f"{rough_range(found)}{' or fewer' if (found <= rows['sparsest_density']).any() else ''}"


def pays(study: Study) -> Answer:
    """Say whether the paper's methods beat a plain sequential search, and if not, what does."""
    rows = study.payoffs[study.payoffs["method"].isin(FORMS)]
    graphs = list(focus.main_sweep(study).values)
    if (swept := rows[rows["graph"].isin(graphs)]).empty:
        return Answer("measured", "Not measured", "")
    wins = rows[rows["repeated_low"] > 1]
    if len(wins):
        best = wins.loc[wins["repeated"].idxmax()]
        found = (
            f"At best, elimination was {rough(best['repeated'])} times as fast as a plain sequential search, on "
            f"{best['threads']} threads"
        )
        return Answer(
            "measured", "In part", f"{found} and {best['graph']}. It won in {len(wins)} of {len(rows)} cases."
        )
    lead = rough(1 / swept["repeated"].max())
    words = (
        f"A plain sequential search was at least {lead} times as fast on each of these graphs, however many threads ran"
    )
    if swept["repeated"].max() >= 1:
        return Answer("measured", "Undecided", "It was never surely faster than a plain sequential search.")
    auto = study.on_best_threads.query("method == 'auto' and graph in @graphs")
    if auto.empty or not (auto["over_forward_low"] > 1).any():
        return Answer("measured", "No", f"{words}, so use that.")
    best = auto.loc[auto["over_forward"].idxmax()]
    return Answer(
        "measured",
        "No",
        f"{words}, so use that. For many searches of one dense graph, use the method “auto” of our library, arcelim. "
        f"Once prepared, it was up to {rough(best['over_forward'])} times as fast again.",
    )


def first_words(study: Study) -> Paragraph:
    """Put the whole answer in one paragraph."""
    measured = linear(study)
    lead = (
        "The machine was too busy to tell."
        if is_busy(study) and measured.answer == "Undecided"
        else _LEADS[measured.answer]
    )
    in_model = {"Yes": "true", "No": "false"}.get(claims.steps(study).answer)
    model = (
        "In the paper's model, where waiting for the other threads costs as little as one arc, the claim is "
        f"{in_model}."
    )
    return Paragraph(lead, " ".join(filter(None, [measured.text, pays(study).text, in_model and model])))
