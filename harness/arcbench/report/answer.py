"""The answer: is the speed-up linear, from which density do threads help, and does it pay?"""

import math
from typing import Any

import pandas as pd

from arcbench.analysis.crossings import KEYS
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


def four_numbers(study: Study) -> pd.DataFrame:
    """Give the answer for each series, algorithm, method of the paper and p.

    It is the speed-up at the `boundary`, which is the sparsest graph with p <= m/n, the `break_even`, the speed-up on
    the `densest` graph, and the least time `over_plain`, that of a plain search. The `crossover` goes with them.
    """
    rows = []
    cases = focus.bound_cases(study).query("threads > 1")
    for key, own in cases[cases["method"].isin(FORMS)].dropna(subset="speedup").groupby(KEYS):
        row, covered = dict(zip(KEYS, key, strict=True)), own[own["verdict"] != ""]
        if len(covered):
            sparsest = covered.loc[covered["density"].idxmin()]
            row |= _renamed(sparsest, "speedup", "boundary") | {"promised": sparsest["promised"]}
            row |= {"boundary_density": sparsest["density"]}
        densest = own.loc[own["density"].idxmax()]
        row |= _renamed(densest, "speedup", "densest") | {
            "densest_density": densest["density"],
            "graphs": own["graph"].nunique(),
        }
        if own["over_forward"].count():
            speed, slowest, fastest = own.loc[own["over_forward"].idxmax(), with_ends("over_forward")]
            row |= {"over_plain": 1 / speed, "over_plain_low": 1 / fastest, "over_plain_high": 1 / slowest}
        rows.append(row)
    columns = [*KEYS, "graphs", "boundary_density", "promised", *with_ends("boundary"), "densest_density"]
    table = pd.DataFrame(rows, columns=[*columns, *with_ends("densest"), *with_ends("over_plain")])
    for name, found in (("break_even", study.break_evens), ("crossover", study.crossovers)):
        names = dict(zip(with_ends("density"), with_ends(name), strict=True))
        table = table.merge(found[[*KEYS, *names]].rename(columns=names), on=KEYS, how="left")
    return table.sort_values(["series", "method", "algorithm"], ascending=[True, False, False], kind="stable")


def _renamed(case: Any, old: str, new: str) -> dict[str, float]:
    return dict(zip(with_ends(new), case[with_ends(old)], strict=True))


def _density_column(title: str, name: str) -> Column:
    def cell(row: Any) -> str:
        median, low, high = (getattr(row, end) for end in with_ends(name))
        beyond = f">{number(row.densest_density)}"
        if math.isnan(median):
            return beyond if name == "break_even" or not math.isnan(row.boundary) else NONE
        return f"{rough(median)} [{rough(low)}–{beyond if math.isnan(high) else rough(high)}]"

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
    "Measured, with 95% intervals. The boundary is the sparsest graph with at least p arcs per vertex, and the break-even "
    "is the density from which p threads are faster than one. The last ratio sets a reset and a search against a plain "
    "sequential search."
)


def main_numbers(study: Study) -> pd.DataFrame:
    """Return the `four_numbers` of the main sweep's graphs."""
    series = {study.manifest.graphs[name].series for name in focus.main_sweep(study).values}
    rows = four_numbers(study)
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
    return Answer("measured", short, f"{form} ran on {threads}. {_at_the_boundary(rows)} {_further_on(rows)}".strip())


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
    by_threads = {p: _break_even(own, densest) for p, own in rows.groupby("threads")}
    where = (
        "; ".join(f"{words} on {p}" for p, words in by_threads.items())
        if len(by_threads) > 1
        else next(iter(by_threads.values()))
    )
    reached = f"{rough_range(rows['densest'])} times the speed of one thread at {densest}"
    if rows["break_even"].isna().all():
        return f"They never broke even, and reached {reached} arcs per vertex."
    return (
        f"They broke even at these arcs per vertex: {where}. They reached {reached}."
        if len(by_threads) > 1
        else (f"They broke even at {where} arcs per vertex, and reached {reached}.")
    )


def _break_even(rows: pd.DataFrame, densest: str) -> str:
    found = rows["break_even"].dropna()
    if len(found) < len(rows):
        return f"{rough(found.min())} to over {densest}" if len(found) else f"over {densest}"
    sparsest = (found <= rows["boundary_density"].min()).any() and rows["boundary"].min() > 1
    return f"{rough_range(found)}{' or fewer' if sparsest else ''}"


def pays(study: Study) -> Answer:
    """Say whether the paper's methods beat a plain sequential search, and if not, what does."""
    rows = study.payoffs[study.payoffs["method"].isin(FORMS)]
    graphs = list(focus.main_sweep(study).values)
    if (swept := rows[rows["graph"].isin(graphs)]).empty:
        return Answer("measured", "Not measured", "")
    wins = rows[rows["repeated_low"] > 1]
    if len(wins):
        best = wins.loc[wins["repeated"].idxmax()]
        found = f"At best it was {rough(best['repeated'])} times as fast as a plain sequential search, on {best['threads']} threads"
        return Answer(
            "measured", "In part", f"{found} and {best['graph']}. It won in {len(wins)} of {len(rows)} cases."
        )
    lead = rough(1 / swept["repeated"].max())
    words = f"A plain sequential search was at least {lead} times as fast as either form on every one of these graphs"
    if swept["repeated"].max() >= 1:
        return Answer("measured", "Undecided", "It was never surely faster than a plain sequential search.")
    auto = study.on_best_threads.query("method == 'auto' and graph in @graphs")
    if auto.empty or not (auto["over_forward_low"] > 1).any():
        return Answer("measured", "No", f"{words}, so use that.")
    best = auto.loc[auto["over_forward"].idxmax()]
    return Answer(
        "measured",
        "No",
        f"{words}, so use that. For many searches of one dense graph, use arcelim's method auto, which was up to "
        f"{rough(best['over_forward'])} times as fast again.",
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
    model = f"In the paper's model, where waiting for the other threads costs as little as one arc, the claim is {in_model}."
    return Paragraph(lead, " ".join(filter(None, [measured.text, pays(study).text, in_model and model])))
