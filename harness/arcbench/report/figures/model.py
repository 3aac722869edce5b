"""The replay: how well it predicts, and what it projects."""

import pandas as pd
from matplotlib.figure import Figure

from arcbench.analysis.cost_model import MAX_ERROR, errors
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import method_colour
from arcbench.report.wording import shorten

_MOST_GRAPHS = 3
_CASE = ["graph", "source", "algorithm", "method"]


def prediction_errors(study: Study) -> Plot | None:
    """Draw the predicted over the measured time of each case: against p if there are several, else the density."""
    if study.checked.empty:
        return None
    several = study.checked["threads"].nunique() > 1
    groups = axes.by_method(study.checked)
    title = "Replayed against measured: search time on several threads"
    figure, grid = axes.panels(title, len(groups), 2, 1.3, sharex=True, sharey=True)
    for ax, (name, cases) in zip(grid, groups, strict=True):
        across = "threads" if several else "density"
        axes.density_axis(ax, study.checked[across])
        axes.log_axis(ax, "y", most=5)
        ax.axhspan(1 - MAX_ERROR, 1 + MAX_ERROR, color="#eeeeee", zorder=0)
        ax.axhline(1, **axes.REFERENCE)
        look = axes.method_look(cases["method"].iloc[0])
        look.update(markersize=2.8, alpha=0.7, markeredgewidth=0)
        ax.plot(cases[across], cases["predicted"] / cases["measured"], linestyle="none", **look)
        worst = errors(cases).sort_values("held_out_error").iloc[-1]
        error = f"{'worst ' if several else ''}error {worst['held_out_error']:.0%} at p = {worst['threads']}"
        ax.set(title=f"{name}, {error}", xlabel="threads p" if several else axes.DENSITY, ylabel="predicted / measured")
        ax.label_outer()
    caption = (
        "Each point is a measured case, predicted from parts that were timed on one core and from the barrier’s cost. "
        f"The grey band is within {MAX_ERROR:.0%}. The error is the median over the cases of one thread count."
    )
    return Plot("model", caption, figure)


def projections(study: Study) -> Plot | None:
    """Draw the measured speed-ups, and the projected range beyond them."""
    if study.projections.empty:
        return None
    title = "Projected beyond the measured points: speed-up on more cores"
    caption = (
        "Projected. Points are measured. Each band starts from the last of them, and spans the two sets of assumptions "
        "above. It is neither a confidence interval nor a bound."
    )
    return Plot("projection", caption, _bands(study, study.projections.rename(columns={"cores": "threads"}), title))


def scores(study: Study) -> Plot | None:
    """Draw the range projected from the fewest threads, with the speed-ups that were then measured on more."""
    if study.scores.empty:
        return None
    title = "Projected from the fewest threads, against measured"
    caption = (
        "Projected and measured. Each band is what the projection makes of the first point alone. The further points "
        "test it."
    )
    return Plot("projection-score", caption, _bands(study, study.scores, title))


def _bands(study: Study, bands: pd.DataFrame, title: str) -> Figure:
    bands = bands[bands["graph"].isin(bands["graph"].unique()[:_MOST_GRAPHS])]
    panels = bands.sort_values(["graph", "algorithm", "threads"], ascending=[True, False, True]).groupby(
        ["graph", "algorithm"], sort=False
    )
    figure, grid = axes.panels(title, panels.ngroups, 2, 2.1, sharex=True, sharey=True)
    for ax, ((graph, algorithm), own) in zip(grid, panels, strict=True):
        axes.log_axis(ax, "x", 2, most=9)
        axes.log_axis(ax, "y")
        for method, band in own.groupby("method"):
            measured = study.speedups[~study.speedups["oversubscribed"]].merge(band[_CASE].head(1))
            start = measured[measured["threads"] == band["from_threads"].iloc[0]]
            band = pd.concat([start.assign(low=start["speedup"], high=start["speedup"]), band])
            ax.fill_between(band["threads"], band["low"], band["high"], color=method_colour(method), alpha=0.25, lw=0.8)
            axes.curve(ax, measured, "threads", "speedup", joined=False, **axes.method_look(method))
        required = pd.concat([measured.assign(required=study.threshold * measured["promised"]), own])
        ax.plot(required.groupby("threads")["required"].first(), **axes.REFERENCE)
        ax.set(title=f"{algorithm.upper()} on {shorten(graph, 42)}", xlabel="cores p")
        ax.set_ylabel("speed-up over one thread")
        ax.label_outer()
    keys = []
    for method in sorted(set(bands["method"])):
        keys.append(axes.key(f"{method}, measured", linestyle="none", **axes.method_look(method)))
        keys.append(axes.key(f"{method}, projected", color=method_colour(method), alpha=0.25, linewidth=7))
    axes.legend(figure, [*keys, axes.key("required by the claim", **axes.REFERENCE)], 4)
    return figure
