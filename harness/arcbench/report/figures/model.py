"""The cost model: how well it predicts, and what it projects."""

from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import GREY, method_colour
from arcbench.report.wording import shorten


def prediction_errors(study: Study) -> Plot | None:
    if not study.models:
        return None
    models = sorted(study.models, key=lambda model: (model.method, model.algorithm != "dfs"))
    title = "Fitted against measured: search time on graphs left out of the fit"
    figure, grid = axes.panels(title, len(models), 4, 1.7, sharex=True, sharey=True)
    for ax, model in zip(grid, models, strict=True):
        cases, look = model.cases, axes.method_look(model.method)
        look.update(linestyle="none", markersize=2.8)
        ratio, alone = cases["predicted"] / cases["search"], cases["threads"] == 1
        axes.density_axis(ax, cases["density"], most=4)
        axes.log_axis(ax, "y")
        ax.axhspan(0.8, 1.2, color="#eeeeee", zorder=0)
        ax.axhline(1, **axes.REFERENCE)
        ax.plot(cases["density"][~alone], ratio[~alone], **look)
        ax.plot(cases["density"][alone], ratio[alone], markerfacecolor="white", markeredgewidth=0.6, **look)
        ax.set_title(f"{model.method} {model.algorithm.upper()}\nmedian error {model.error:.0%}")
        ax.set(xlabel=axes.DENSITY, ylabel="predicted / measured")
        ax.label_outer()
    point = {"color": GREY, "marker": "o", "linestyle": "none"}
    keys = [axes.key("one thread", markerfacecolor="white", **point), axes.key("several threads", **point)]
    axes.legend(figure, [*keys, axes.key("within 20%", color="#eeeeee", linewidth=7)])
    caption = "Fitted to measured times. Each case is predicted by a fit that saw no time of its graph."
    return Plot("model", caption, figure)


def projections(study: Study) -> Plot | None:
    if not study.projections:
        return None
    bands = sorted(study.projections, key=lambda band: band["algorithm"][0] != "dfs")
    panels = list(dict.fromkeys((band["algorithm"][0], band["graph"][0]) for band in bands))
    title = "Projected, not measured: speed-up on more cores"
    figure, grid = axes.panels(title, len(panels), 2, 2.3, sharex=True, sharey=True)
    for ax, (algorithm, graph) in zip(grid, panels, strict=True):
        axes.log_axis(ax, "x", 2, most=9)
        axes.log_axis(ax, "y")
        ax.plot([1, bands[0]["cores"].max()], [1, bands[0]["cores"].max()], **axes.REFERENCE)
        ax.set(title=f"{algorithm.upper()} on {shorten(graph, 36)}", xlabel="cores p")
        ax.set_ylabel("speed-up over one thread")
        ax.label_outer()
    for band in bands:
        case = band.loc[0, ["graph", "source", "algorithm", "method"]]
        ax = grid[panels.index((case["algorithm"], case["graph"]))]
        colour = method_colour(case["method"])
        ax.fill_between(band["cores"], band["low"], band["high"], color=colour, alpha=0.25, linewidth=0.8)
        measured = study.speedups[(study.speedups[case.index] == case).all(axis=1)]
        measured = measured[~measured["oversubscribed"]]
        axes.curve(ax, measured, "threads", "speedup", **axes.method_look(case["method"]))
    keys = []
    for method in sorted({band["method"][0] for band in bands}):
        keys.append(axes.key(f"{method}, measured", **axes.method_look(method)))
        keys.append(axes.key(f"{method}, projected", color=method_colour(method), alpha=0.25, linewidth=7))
    axes.legend(figure, [*keys, axes.key("ideal", **axes.REFERENCE)], 3)
    return Plot(
        "projection",
        "Projected. At a band’s upper edge the barrier’s cost grows as log p and memory bandwidth as p. At "
        "its lower edge the barrier’s cost grows as p and bandwidth stays at the highest measured. The band "
        "spans these assumptions and is not a confidence interval.",
        figure,
    )
