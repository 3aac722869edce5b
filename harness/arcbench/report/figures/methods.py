"""All methods side by side."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from arcbench.analysis.ranking import is_ordered
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import INK, method_colour
from arcbench.report.wording import seconds, shorten
from arcbench.results.table import CASE

_MAX_SERIES = 3
_UNORDERED = "† marks a method that is not ordered."


def time_per_arc(study: Study) -> Plot | None:
    rows = axes.one_source(_on_most_threads(study))
    if rows.empty:
        return None
    rows = rows.assign(**{f"ns{end}": 1e9 * rows[f"search{end}"] / rows["m"] for end in ("", "_low", "_high")})
    groups = [
        (f"{algorithm} on {axes.scope(own, series)}", own, bool(series))
        for series in study.series[:_MAX_SERIES] or [""]
        for algorithm, own in axes.by_algorithm(rows[rows["series"] == series] if series else rows)
    ]
    methods = rows.groupby("method")["threads"].max()
    figure, grid = axes.panels("Measured: search time per arc", len(groups), 2, 2, sharex=True, sharey=True)
    figure.set_figheight(figure.get_figheight() + 0.05 * len(methods))
    for ax, (name, own, joined) in zip(grid, groups, strict=True):
        axes.density_axis(ax, rows["density"])
        axes.log_axis(ax, "y")
        for method, line in own.groupby("method"):
            axes.curve(ax, line, "density", "ns", joined, **axes.method_look(method))
        ax.set(title=name, xlabel=axes.DENSITY, ylabel="ns per arc of the graph")
        ax.label_outer()
    keys = [axes.key(f"{shorten(m, 22)}, p = {p}", **axes.method_look(m)) for m, p in methods.items()]
    axes.legend(figure, keys, 4)
    caption = "Measured. Search time over m, each method on its most threads. A search that stops early "
    return Plot("time-per-arc", f"{caption}does not read every arc. {axes.INTERVALS}", figure)


def phases(study: Study) -> Plot | None:
    rows, _ = axes.lead(study, _on_most_threads(study))
    if rows.empty:
        return None
    graph = rows.loc[rows["m"].idxmax(), "graph"]
    groups = axes.by_algorithm(rows[rows["graph"] == graph])
    height = 0.5 + 0.2 * max(len(own) for _, own in groups)
    title = f"Measured: the three phases on {shorten(graph)}"
    figure, grid = axes.panels(title, len(groups), 2, height, sharex=True)
    looks: dict[str, dict] = {
        "prepare": {"marker": "s", "markerfacecolor": "none", "markersize": 6},
        "reset": {"marker": "|", "markersize": 8, "markeredgewidth": 1.3},
        "search": {"marker": "o", "markersize": 4.5},
    }
    for ax, (name, own) in zip(grid, groups, strict=True):
        own = own.sort_values("search")
        axes.log_axis(ax, "x", show=seconds, most=4)
        for place, row in enumerate(own.itertuples()):
            for phase, look in looks.items():
                ax.plot(getattr(row, phase), place, color=method_colour(row.method), **look)
        _name_rows(ax, [f"{_marked(study, row)}, p = {row.threads}" for row in own.itertuples()])
        ax.set(title=name, xlabel="time")
    axes.legend(figure, [axes.key(phase, color=INK, linestyle="none", **look) for phase, look in looks.items()])
    return Plot(
        "phases",
        "Measured. Median time of each phase. A graph is prepared once, and reset before each further "
        f"search. {_UNORDERED}",
        figure,
    )


def ranking(study: Study) -> Plot | None:
    rows = study.contenders[CASE].merge(study.payoffs, on=CASE)
    if rows["method"].nunique() < 2:
        return None
    groups = axes.by_algorithm(rows)
    height = 0.5 + 0.22 * max(own["method"].nunique() for _, own in groups)
    title = "Measured: every method against the fastest sequential forward search"
    figure, grid = axes.panels(title, len(groups), 2, height, sharex=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        ranked = study.ranking[study.ranking["algorithm"] == own["algorithm"].iloc[0]]
        order = list(ranked["method"])
        palette = {method: method_colour(method) for method in order}
        look = {"jitter": False, "size": 4, "alpha": 0.5, "legend": False, "orient": "h"}
        sns.stripplot(own, x="repeated", y="method", hue="method", order=order, palette=palette, ax=ax, **look)
        axes.log_axis(ax, "x", most=5)
        ax.axvline(1, **axes.REFERENCE)
        _name_rows(ax, [f"{row.rank}. {_marked(study, row)}" for row in ranked.itertuples()])
        ax.set(title=name, xlabel="speed-up, reset included", ylabel="")
    grid[0].set_xlim(min(rows["repeated"].min(), 1) / 1.5, max(rows["repeated"].max(), 1) * 1.5)
    return Plot(
        "ranking",
        "Measured. A dot for each graph and source: the median speed-up without preparation, on the method’s "
        f"best thread count. {_UNORDERED}",
        figure,
    )


def _on_most_threads(study: Study) -> pd.DataFrame:
    rows = study.cases[~study.cases["oversubscribed"] & (study.cases["m"] > 0)]
    return rows[rows["threads"] == rows.groupby("method")["threads"].transform("max")]


def _marked(study: Study, row: pd.Series) -> str:
    return shorten(row.method, 22) + ("" if is_ordered(study.manifest, row.algorithm, row.method) else " †")


def _name_rows(ax: Axes, names: list[str]) -> None:
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
