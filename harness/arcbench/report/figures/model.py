"""The replay: how well it predicts, and what it projects."""

from arcbench.analysis.cost_model import MAX_ERROR
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import method_colour
from arcbench.report.wording import shorten

_MOST_GRAPHS = 3


def prediction_errors(study: Study) -> Plot | None:
    if study.checked.empty:
        return None
    groups = axes.by_method(study.checked)
    title = "Replayed against measured: search time on several threads"
    figure, grid = axes.panels(title, len(groups), 2, 1.3, sharex=True, sharey=True)
    for ax, (name, cases) in zip(grid, groups, strict=True):
        axes.density_axis(ax, study.checked["density"])
        axes.log_axis(ax, "y", most=5)
        ax.axhspan(1 - MAX_ERROR, 1 + MAX_ERROR, color="#eeeeee", zorder=0)
        ax.axhline(1, **axes.REFERENCE)
        look = axes.method_look(cases["method"].iloc[0])
        ax.plot(cases["density"], cases["predicted"] / cases["measured"], linestyle="none", markersize=2.8, **look)
        ax.set(title=f"{name}, median error {cases['error'].median():.0%}", xlabel=axes.DENSITY)
        ax.set_ylabel("predicted / measured")
        ax.label_outer()
    caption = (
        "Each point is a measured case, predicted from parts that were timed on one core and from the barrier's cost. "
        f"The grey band is within {MAX_ERROR:.0%}."
    )
    return Plot("model", caption, figure)


def projections(study: Study) -> Plot | None:
    bands = study.projections
    if bands.empty:
        return None
    bands = bands[bands["graph"].isin(bands["graph"].unique()[:_MOST_GRAPHS])]
    panels = bands.sort_values(["graph", "algorithm"], ascending=[True, False]).groupby(
        ["graph", "algorithm"], sort=False
    )
    title = "Projected, not measured: speed-up on more cores"
    figure, grid = axes.panels(title, panels.ngroups, 2, 2.1, sharex=True, sharey=True)
    for ax, ((graph, algorithm), own) in zip(grid, panels, strict=True):
        axes.log_axis(ax, "x", 2, most=9)
        axes.log_axis(ax, "y")
        required = own.drop_duplicates("cores").sort_values("cores")
        ax.plot(required["cores"], required["required"], **axes.REFERENCE)
        for method, band in own.groupby("method"):
            colour, case = method_colour(method), band.iloc[0][["graph", "source", "algorithm", "method"]]
            ax.fill_between(band["cores"], band["low"], band["high"], color=colour, alpha=0.25, linewidth=0.8)
            measured = study.speedups[(study.speedups[case.index] == case).all(axis=1)]
            axes.curve(ax, measured[~measured["oversubscribed"]], "threads", "speedup", **axes.method_look(method))
        ax.set(title=f"{algorithm.upper()} on {shorten(graph, 42)}", xlabel="cores p")
        ax.set_ylabel("speed-up over one thread")
        ax.label_outer()
    keys = []
    for method in sorted(set(bands["method"])):
        keys.append(axes.key(f"{method}, measured", **axes.method_look(method)))
        keys.append(axes.key(f"{method}, projected", color=method_colour(method), alpha=0.25, linewidth=7))
    axes.legend(figure, [*keys, axes.key("required by the claim", **axes.REFERENCE)], 4)
    return Plot(
        "projection",
        "Projected. At a band’s upper edge the barrier’s cost grows as log p and memory bandwidth as p. At "
        "its lower edge the barrier’s cost grows as p and bandwidth stays at the highest measured. The band "
        "spans these assumptions and is not a confidence interval.",
        figure,
    )
