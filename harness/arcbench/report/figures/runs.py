"""The crossovers of several runs in one figure."""

from collections.abc import Sequence

import pandas as pd
import seaborn as sns

from arcbench.analysis import agreement, headline
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.figures.by_threads import crossover_axes, draw_crossover, series_looks
from arcbench.report.style import GREY
from arcbench.report.wording import listing, percent

_SHIFT = 1.07  # between the runs' points for one p


def crossovers_by_run(studies: Sequence[Study]) -> Plot | None:
    """Draw the crossover against p for the leading method of each run, with a line for each series."""
    leading = [
        headline.leading_cases(study)[["method"]].head(1).assign(run=run) for run, study in enumerate(studies, 1)
    ]
    rows = agreement.crossovers_by_run(studies).merge(pd.concat(leading), on=["run", "method"])
    if rows.empty:
        return None
    groups, looks = axes.by_algorithm(rows), series_looks(rows["series"].unique())
    colours = dict(enumerate(sns.color_palette("colorblind", len(studies)), 1))
    figure, grid = axes.panels("", len(groups), 2, 1.9, sharex=True, sharey=True)
    keys = [crossover_axes(ax, rows["threads"]) for ax in grid][:1]
    for ax, (name, own) in zip(grid, groups, strict=True):
        own = own.assign(threads=own["threads"] * _SHIFT ** (own["run"] - (len(studies) + 1) / 2))
        for (run, series), line in own.groupby(["run", "series"]):
            draw_crossover(ax, line, color=colours[run], **looks[series])
            beyond = line[line["density"].isna()]
            ax.plot(beyond["threads"], beyond["densest"], "x", color=colours[run])
        ax.set(title=name, xlabel="threads p", ylabel=f"crossover, {axes.ARCS_PER_VERTEX}")
        ax.label_outer()

    runs_by_scope: dict[str, list[str]] = {}
    for row in rows.drop_duplicates("run").itertuples():
        machine = studies[row.run - 1].machine
        keys.append(
            axes.key(f"{row.run}. {machine.cpu if machine else 'unknown'}", color=colours[row.run], linewidth=4)
        )
        runs_by_scope.setdefault(f"{percent(row.threshold)} of the promise for {row.method}", []).append(str(row.run))
    keys += [axes.key(series, color=GREY, **look) for series, look in looks.items()]
    if rows["density"].isna().any():
        keys.append(axes.key("no crossover up to this density", color=GREY, marker="x", linestyle="none"))
    axes.legend(figure, keys, 3)
    scopes = "; ".join(f"{scope} (run {listing(runs)})" for scope, runs in runs_by_scope.items())
    caption = (
        f"Measured. The crossover is the density from which the median speed-up reaches {scopes}. Bars are its "
        "intervals. A hollow crossover is one that no case which held bears out."
    )
    return Plot("main", caption, figure)
