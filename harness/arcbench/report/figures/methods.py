"""All methods side by side."""

import pandas as pd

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
    """Draw the search time over m against the density: for the largest series, or for all graphs if there is none."""
    rows = axes.one_source(_on_best_threads(study))
    if rows.empty:
        return None
    rows = rows.assign(**{f"ns{end}": 1e9 * rows[f"search{end}"] / rows["m"] for end in ("", "_low", "_high")})
    shown = [series for series in study.series[:_MAX_SERIES] if (rows["series"] == series).any()]
    rows, markers = (rows[rows["series"].isin(shown)], {}) if shown else (rows, axes.kind_markers(study, rows))
    groups = [
        (f"{algorithm} on {axes.scope(own, series)}", own)
        for series in shown or [""]
        for algorithm, own in axes.by_algorithm(rows[rows["series"] == series] if series else rows)
    ]
    figure, grid = axes.panels("Measured: search time per arc", len(groups), 2, 2, sharex=True, sharey=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        axes.density_axis(ax, rows["density"])
        axes.log_axis(ax, "y")
        for method, line in own.groupby("method"):
            if shown:
                axes.curve(ax, line, "density", "ns", **axes.method_look(method))
            else:
                axes.scatter_kinds(ax, study, line, "ns", markers, method_colour(method))
        ax.set(title=name, xlabel=axes.DENSITY, ylabel="ns per arc of the graph")
        ax.label_outer()
    keys = [
        axes.key(
            f"{shorten(method, 22)}, {axes.best_threads(own)}",
            **axes.method_look(method) | ({} if shown else {"marker": ""}),
        )
        for method, own in rows.groupby("method")
    ]
    axes.legend(figure, keys + axes.kind_keys(markers), 4)
    caption = (
        "Measured. Search time over m, each method on its best thread count p for each graph. A search that stops "
        f"early does not read every arc. {axes.INTERVALS}"
    )
    return Plot("time-per-arc", caption, figure)


def phases(study: Study) -> Plot | None:
    """Draw the time of each phase of each method, on the largest graph of the largest series."""
    rows, _ = axes.lead(study, _on_best_threads(study))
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
        axes.log_axis(ax, "x", show=seconds, most=3)
        for place, row in enumerate(own.itertuples()):
            for phase, look in looks.items():
                ax.plot(getattr(row, phase), place, color=method_colour(row.method), **look)
        axes.name_rows(ax, [f"{_marked(study, row)}, p = {row.threads}" for row in own.itertuples()])
        ax.set(title=name, xlabel="time")
    axes.legend(figure, [axes.key(phase, color=INK, linestyle="none", **look) for phase, look in looks.items()])
    return Plot(
        "phases",
        f"Measured on {graph}. Median time of each phase, each method on its best thread count p. A graph is "
        f"prepared once, and reset before each further search. {_UNORDERED}",
        figure,
    )


def ranking(study: Study) -> Plot | None:
    """Draw each method's speed-up over the forward search on every graph, in the order of the ranking."""
    rows = study.contenders[CASE].merge(study.payoffs, on=CASE)
    if rows["method"].nunique() < 2:
        return None
    height = 0.5 + 0.22 * rows.groupby("algorithm")["method"].nunique().max()
    rows["kind"], markers = axes.graph_kinds(study, rows), axes.kind_markers(study, rows)
    groups = axes.by_algorithm(rows)
    title = "Measured: every method against the fastest sequential forward search"
    figure, grid = axes.panels(title, len(groups), 2, height, sharex=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        ranked = study.ranking[study.ranking["algorithm"] == own["algorithm"].iloc[0]]
        order = list(ranked["method"])
        for (method, kind), dots in own.groupby(["method", "kind"]):
            places, colour = [order.index(method)] * len(dots), method_colour(method)
            ax.plot(dots["repeated"], places, markers[kind], color=colour, markerfacecolor="none", markeredgewidth=0.5)
        axes.log_axis(ax, "x", most=5)
        ax.axvline(1, **axes.REFERENCE)
        axes.name_rows(ax, [f"{row.rank}. {_marked(study, row)}" for row in ranked.itertuples()])
        ax.set(title=name, xlabel="speed-up, reset included", ylabel="")
    grid[0].set_xlim(min(rows["repeated"].min(), 1) / 1.5, max(rows["repeated"].max(), 1) * 1.5)
    axes.legend(figure, axes.kind_keys(markers))
    return Plot(
        "ranking",
        "Measured. A marker for each graph and source: the median speed-up without preparation, on the method’s "
        f"best thread count. Methods that tie share a rank. {_UNORDERED}",
        figure,
    )


def _on_best_threads(study: Study) -> pd.DataFrame:
    return axes.fully_measured(study, study.contenders[study.contenders["m"] > 0])


def _marked(study: Study, row: pd.Series) -> str:
    return shorten(row.method, 22) + ("" if is_ordered(study.manifest, row.algorithm, row.method) else " †")
