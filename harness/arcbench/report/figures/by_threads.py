"""Figures for several thread counts: the speed-up against p, and the crossover against p."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from arcbench.analysis import headline
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import GREY, INK, is_narrow, method_colour, new_figure
from arcbench.report.wording import distinct_words, number, rough, shorten
from arcbench.rules.control import NEARLY
from arcbench.rules.verdict import FAILS, HOLDS, INCONCLUSIVE, MACHINE_LIMITED, promised

_PAPERS_LINE: dict[str, Any] = {"color": INK, "linewidth": 1.0, "linestyle": "--"}
_DENSITIES = 4  # the most lines in a panel
_VERDICTS: dict[str, tuple[str, dict[str, Any]]] = {
    HOLDS: ("held", {"marker": "o", "color": INK, "markeredgewidth": 0}),
    INCONCLUSIVE: ("inconclusive", {"marker": "o", "color": GREY, "markerfacecolor": "none", "markeredgewidth": 0.5}),
    MACHINE_LIMITED: ("machine-limited", {"marker": "s", "color": "#56B4E9", "markeredgewidth": 0}),
    FAILS: ("failed", {"marker": "x", "color": "#b0b0b0", "markeredgewidth": 0.6}),
}


def overview(study: Study) -> tuple[Figure, str]:
    """Draw the main figure, for the method that leads the report. Return its caption too."""
    leading = headline.leading_cases(study)
    method, densest = headline.showcase(study, leading).iloc[0][["method", "graph"]]
    rows = axes.with_verdicts(study)
    rows = rows[~rows["oversubscribed"] & rows["method"].isin(study.judged["method"])]
    series = rows.loc[rows["graph"] == densest, "series"].iloc[0]
    rows = axes.one_source(rows[rows["series"] == series])
    lines = _some_graphs(rows[rows["method"] == method], densest)
    others = rows[rows["method"] != method]
    others = others[others["density"] == others.groupby("method")["density"].transform("max")]
    short = lines[(lines["graph"] == densest) & (lines["capacity"] < NEARLY * lines["threads"])]

    figure = new_figure(6.4 if is_narrow() else 3.5)
    halves = figure.subfigures(*((2, 1) if is_narrow() else (1, 2)), squeeze=False).flat
    algorithms = sorted(set(leading["algorithm"]), reverse=True)
    left, right = (half.subplots(1, len(algorithms), sharex=True, sharey=True, squeeze=False)[0] for half in halves)
    for algorithm, speedups, crossovers in zip(algorithms, left, right, strict=True):
        own = lines[lines["algorithm"] == algorithm]
        _draw_speedups(speedups, study, own, _colours(lines))
        _label_ends(speedups, own[own["graph"] == densest])
        if len(short):
            speedups.plot(own[own["graph"] == densest].set_index("threads")["capacity"].sort_index(), **axes.CAPACITY)
        for other, line in others[others["algorithm"] == algorithm].groupby("method"):
            _draw_line(speedups, line, zorder=1.9, **axes.method_look(other))
        _draw_verdicts(crossovers, leading[leading["algorithm"] == algorithm])
        for ax in (speedups, crossovers):
            ax.set(title=algorithm.upper(), xlabel="threads p")
    left[0].set_ylabel("speed-up over one thread")
    right[0].set_ylabel(axes.ARCS_PER_VERTEX)

    densities = lines.drop_duplicates("graph").set_index("graph")["density"]
    keys = [
        axes.key(f"{axes.nickname(method)}, m/n = {number(densities[graph])}", color=colour, marker="o")
        for graph, colour in _colours(lines).items()
    ]
    keys += [
        axes.key(f"{axes.nickname(other)}, {number(density)}", **axes.method_look(other))
        for other, density in others.groupby("method")["density"].max().items()
    ]
    keys += [*_promise_keys(study.threshold), axes.HELD_KEY]
    if len(short):
        keys.append(axes.CAPACITY_KEY)
    crossover_keys = _draw_crossovers(dict(zip(algorithms, right, strict=True)), study, method, series)
    crossover_keys += [
        axes.key(f"{axes.nickname(method)}: {label}", linestyle="none", **look)
        for verdict, (label, look) in _VERDICTS.items()
        if (leading["verdict"] == verdict).any()
    ]
    rows_of_keys = max(len(keys), len(crossover_keys))
    for half, own_keys in zip(figure.subfigs, (keys, crossover_keys), strict=True):
        # Legends of one height keep the panels of both halves level.
        padded = own_keys + [axes.key(" ", linestyle="none")] * (rows_of_keys - len(own_keys))
        half.legend(handles=padded, loc="outside lower center", ncols=2, fontsize=6.3, columnspacing=0.8)
    capacity = "The capacity is the speed-up of threads that never wait for each other. " if len(short) else ""
    beyond = " Thread counts beyond the physical cores are left out." if study.cases["oversubscribed"].any() else ""
    return figure, (
        f"Measured.{beyond} First, the speed-up over the same code on one thread, on {series}. "
        "Bold numbers are the promised and the measured one on the densest graph. The claim holds where a whole bar, "
        f"the 95% interval, reaches its band, which begins at {study.threshold:.0%} of the promise. {capacity}Then, "
        f"the verdict on {method} for every graph, and the crossover: the density from which the median speed-up "
        "reaches that band. A hollow crossover is one that no case which held bears out."
    )


def each_method(study: Study) -> Plot | None:
    """Draw the speed-up against p for each method, hardware threads included, unless the main figure says it all."""
    rows, series = axes.parallel_cases(study)
    if rows.empty or (rows["threads"].nunique() == 1 and len(study.judged)):
        return None
    rows = _some_graphs(rows, rows.loc[rows["density"].idxmax(), "graph"])
    colours, groups = _colours(rows), axes.by_method(rows)
    title = f"Measured: speed-up against threads, on {axes.scope(rows, series)}"
    figure, grid = axes.panels(title, len(groups), 2, 1.9, sharex=True, sharey="row")
    for ax, (name, own) in zip(grid, groups, strict=True):
        _draw_speedups(ax, study, own, colours)
        ax.set(title=name, xlabel="threads p", ylabel="speed-up over one thread")
        ax.label_outer()
    densities = rows.drop_duplicates("graph").set_index("graph")["density"]
    keys = [
        axes.key(f"m/n = {number(densities[graph])}" if series else graph, color=colour, marker="o")
        for graph, colour in colours.items()
    ]
    keys += (
        [*_promise_keys(study.threshold), axes.HELD_KEY] if len(study.judged) else [axes.key("ideal", **axes.PROMISE)]
    )
    keys += axes.crowded_key(rows) + axes.mark_topology(grid, study.machine, rows["threads"].max())
    axes.legend(figure, keys, 4)
    caption = (
        f"Measured on {axes.scope(rows, series)}. Search time on one thread over that on p, for the same method, on "
        f"{len(colours)} of the graphs. {axes.INTERVALS}"
    )
    return Plot("speedup-threads", caption, figure)


def crossover_axes(ax: Axes, threads: pd.Series) -> Line2D:
    """Set up a panel of density against p, draw the paper's line m/n = p, and return its key."""
    ends = np.array([threads.min() / 1.25, threads.max() * 1.25])
    axes.log_axis(ax, "x", 2)
    axes.log_axis(ax, "y", 2)
    ax.set_xlim(*ends)
    ax.plot(ends, ends, **_PAPERS_LINE)
    return axes.key("the paper: m/n = p", **_PAPERS_LINE)


def series_looks(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Give each series a dash pattern and a marker for its crossovers."""
    styles = zip(names, cycle(["-", "--", ":", "-."]), cycle("Dv<>p"))
    return {name: {"linestyle": dashes, "marker": marker} for name, dashes, marker in styles}


def draw_crossover(ax: Axes, rows: pd.DataFrame, intervals: bool = True, **look: Any) -> None:
    """Draw crossovers against p. An interval that is open above ends at the densest graph, in an arrow."""
    rows = rows.sort_values("threads")
    rows = rows.assign(verdict=rows["held"].map({True: HOLDS, False: ""}))
    if intervals:
        unbounded = rows[rows["density"].notna() & rows["density_high"].isna()]
        rows["density_high"] = rows["density_high"].fillna(rows["densest"] * 1.3).where(rows["density"].notna())
        ax.plot(unbounded["threads"], unbounded["densest"] * 1.3, "^", color=look["color"], markersize=2)
    else:
        rows["density_high"] = np.nan
    axes.judged_curve(ax, rows, "threads", "density", zorder=3, **look)


def _draw_crossovers(grid: dict[str, Axes], study: Study, method: str, series: str) -> list[Line2D]:
    """Draw the crossovers of `method` in every series, and of the other methods in `series`. Return their keys."""
    keys = [crossover_axes(ax, study.judged["threads"]) for ax in grid.values()][:1]
    rows = study.crossovers[study.crossovers["series"].isin(study.series)]
    rows = rows[(rows["method"] == method) | (rows["series"] == series)]
    looks = series_looks(study.series)
    for (name, own_series), lines in rows.groupby(["method", "series"]):
        if lines["density"].isna().all():
            continue
        look = {"color": method_colour(name), **looks[own_series]}
        for algorithm, ax in grid.items():
            draw_crossover(ax, lines[lines["algorithm"] == algorithm], name == method, **look)
        scope = f", {shorten(distinct_words(own_series, study.series), 16)}" if len(study.series) > 1 else ""
        keys.append(axes.key(f"crossover, {axes.nickname(name)}{scope}", **look))
    return keys


def _draw_verdicts(ax: Axes, judged: pd.DataFrame) -> None:
    size = 4.5 if judged["threads"].nunique() <= axes.FEW_POINTS else 2.2
    for verdict, (_, look) in _VERDICTS.items():
        own = judged[judged["verdict"] == verdict].drop_duplicates(["threads", "density"])
        ax.plot(own["threads"], own["density"], linestyle="none", markersize=size, **look)


def _draw_speedups(ax: Axes, study: Study, rows: pd.DataFrame, colours: dict[str, Any]) -> None:
    """Draw a line for each graph of one method, with a band from the required to the promised speed-up."""
    axes.log_axis(ax, "x", 2)
    axes.log_axis(ax, "y")
    if rows.empty:
        return
    most = rows.loc[~rows["oversubscribed"], "threads"].max()
    if not rows["method"].isin(study.judged["method"]).any():
        ax.plot([1, most], [1, most], **axes.PROMISE)
    for graph, colour in colours.items():
        line = rows[rows["graph"] == graph]
        if line["verdict"].notna().any():
            case = line.iloc[0]
            threads = np.geomspace(1, min(most, case["density"]), 40)
            promise = np.array([promised(case["arcs_reached"], case["reached"], p) for p in threads])
            ax.fill_between(threads, study.threshold * promise, promise, color=colour, alpha=0.2, linewidth=0)
            ax.plot(threads, promise, color=colour, linewidth=0.8, linestyle="--")
        if len(line):
            _draw_line(ax, line, color=colour, marker="o")


def _label_ends(ax: Axes, line: pd.DataFrame) -> None:
    """Write the promised and the measured speed-up on the most threads beside their lines."""
    for case in line.nlargest(1, "threads").itertuples():
        for value, side in ((case.promised, "bottom"), (case.speedup, "top")):
            ax.annotate(rough(value), (case.threads, value), (4, 0), textcoords="offset points", va=side, weight="bold")


def _draw_line(ax: Axes, line: pd.DataFrame, **look: Any) -> None:
    """Draw one graph's speed-ups against p, from 1 on one thread."""
    first = line.loc[line["threads"].idxmin()]
    ax.plot([1, first["threads"]], [1, first["speedup"]], color=look["color"], zorder=1.8)
    axes.judged_curve(ax, line, "threads", "speedup", **look)


def _some_graphs(rows: pd.DataFrame, densest: str) -> pd.DataFrame:
    """Keep a few graphs that were run on all thread counts, evenly spread over the densities, and `densest`."""
    graphs = rows.groupby("graph").agg(density=("density", "first"), counts=("threads", "nunique"))
    # The claim covers no graph with fewer than 2 arcs per vertex.
    covered = graphs["density"].between(2, graphs.loc[densest, "density"])
    sparser = graphs[covered & (graphs["counts"] == graphs["counts"].max())]
    names = [*sparser.drop(densest, errors="ignore").sort_values("density").index, densest]
    return rows[rows["graph"].isin(axes.spread(names, _DENSITIES))]


def _colours(rows: pd.DataFrame) -> dict[str, Any]:
    return axes.shades(rows.sort_values("density")["graph"].unique())


def _promise_keys(threshold: float) -> list[Line2D]:
    return [
        axes.key("promised", color=INK, linewidth=0.8, linestyle="--"),
        axes.key(f"required: from {threshold:.0%} of it", color=GREY, alpha=0.3, linewidth=5),
    ]
