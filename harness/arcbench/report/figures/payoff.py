"""The speed-up of every method over a base: the fastest sequential forward search, or the run's baseline."""

import pandas as pd
from matplotlib.figure import Figure

from arcbench.analysis.ranking import is_ordered
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.wording import listing, shorten
from arcelim._internal import names_with

_MOST_SERIES = 4


def challengers(study: Study) -> pd.DataFrame:
    """Return the payoff of each method but the forward ones, on its best thread count for each graph."""
    return axes.fully_measured(study, study.costs[study.costs["density"] > 0])


def against_forward(study: Study) -> Plot | None:
    """Draw the payoff, unless it is the main figure already."""
    if challengers(study).empty or (study.tests_the_paper and study.judged.empty):
        return None
    figure, caption = overview(study)
    return Plot("pays", caption, figure)


def against_baseline(study: Study) -> Plot | None:
    if study.challengers.empty:
        return None
    figure, caption = over_baseline(study)
    return Plot("baseline", caption, figure)


def overview(study: Study) -> tuple[Figure, str]:
    """Draw the speed-ups over the forward search, and return the caption too."""
    return _draw(study, challengers(study), "repeated", "the fastest sequential forward search", "a forward search")


def over_baseline(study: Study) -> tuple[Figure, str]:
    """Draw the speed-ups over the baseline, and return the caption too."""
    rows = axes.fully_measured(study, study.challengers)
    return _draw(study, rows, "over_baseline", f"the baseline, {listing(rows['baseline'].unique())}", "the baseline")


def _draw(study: Study, rows: pd.DataFrame, ratio: str, base: str, short_base: str) -> tuple[Figure, str]:
    """Draw a row of panels for each series, if there are few and they hold all graphs.

    Otherwise draw lines for the largest series, and a named marker for every other graph.
    """
    every = list(rows["series"].unique())
    apart = 1 < len(every) <= _MOST_SERIES and set(every) <= set(study.series)
    main, series = (axes.one_source(rows), listing(every)) if apart else axes.lead(study, rows)
    others = rows.drop(main.index) if series else rows
    markers = axes.kind_markers(study, others)
    parts = rows.groupby("series") if apart else [("", rows)]
    groups = [(name, part, own) for part, some in parts for name, own in axes.by_algorithm(some)]
    figure, grid = axes.panels("", len(groups), 2, 2.2, sharey=True)
    for ax, (name, part, own) in zip(grid, groups, strict=True):
        axes.density_axis(ax, rows["density"], most=6)
        axes.log_axis(ax, "y")
        ax.axhline(1, **axes.REFERENCE)
        bases = own["baseline"].unique() if "baseline" in own else []
        title = f"{name}, over {shorten(bases[0], 22)}" if len(bases) == 1 else name
        ax.set(
            title=f"{title}\n{shorten(part)}".strip(), xlabel=axes.ARCS_PER_VERTEX, ylabel=f"speed-up over {short_base}"
        )
        ax.label_outer()
        for method, line in own.groupby("method"):
            look, alone = axes.method_look(method), line.index.isin(others.index)
            axes.scatter_kinds(ax, study, line[alone], ratio, markers, look["color"], intervals=not series)
            axes.curve(ax, line[~alone], "density", ratio, **look)
    keys = []
    for method, own in rows.groupby("method"):
        ordered = all(is_ordered(study.manifest, algorithm, method) for algorithm in set(own["algorithm"]))
        label = f"{shorten(method, 22)}{'' if ordered else ' †'}, {axes.best_threads(own)}"
        keys.append(axes.key(label, **axes.method_look(method) | ({} if series else {"marker": ""})))
    axes.legend(figure, keys + axes.kind_keys(markers), 4)
    notes = [
        f"Measured. Speed-up of each method over {base}, on its best thread count p for each graph, reset included "
        "and preparation left out. It is the faster above 1.",
        f"Lines join the graphs of {series}." if series else "",
        "† marks a method that is not ordered." if any("†" in str(each.get_label()) for each in keys) else "",
        "auto is no evidence for the claim."
        if study.tests_the_paper and rows["method"].isin(names_with("auto")).any()
        else "",
        axes.INTERVALS,
    ]
    return figure, " ".join(filter(None, notes))
