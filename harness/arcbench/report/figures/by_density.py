"""The main figure for one judged thread count: the speed-up against the density, for every size of graph."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arcbench.analysis.study import Study
from arcbench.report.figures import axes
from arcbench.report.style import GREY, is_narrow, method_colour, new_figure
from arcbench.report.wording import distinct_words, listing, rough, shorten
from arcbench.rules.verdict import HOLDS, promised

_SIDE_BY_SIDE = 3  # the most series, with the other graphs counted as one, that get a column each
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}


def overview(study: Study) -> tuple[Figure, str]:
    """Draw a panel for each algorithm and series, and one for the graphs outside the series. Return its caption too."""
    threads = int(study.judged["threads"].max())
    rows = axes.with_verdicts(study)
    rows = rows[(rows["threads"] == threads) & rows["method"].isin(study.judged["method"]) & (rows["density"] > 0)]
    groups = {name: own for name in study.series if len(own := rows[rows["series"] == name])}
    in_series = list(groups)
    if len(others := rows[~rows["series"].isin(groups)]):
        groups[""] = others
    algorithms = sorted(set(rows["algorithm"]), reverse=True)
    figure, grid = _grid(len(algorithms), len(groups))
    top = 1.12 * max(threads, rows["speedup"].max())
    densities = pd.concat([rows.loc[rows["series"].isin(groups), "density"], pd.Series([threads])])

    for algorithm, line in zip(algorithms, grid, strict=True):
        for (series, group), ax in zip(groups.items(), line, strict=True):
            own = group[group["algorithm"] == algorithm]
            if series:
                axes.density_axis(ax, densities, most=6)
                ax.set(ylim=(0, top), xlabel=axes.ARCS_PER_VERTEX, ylabel=f"speed-up on {threads} threads")
                _draw_series(ax, study, axes.one_source(own), threads)
            else:
                ax.set(xlim=(0, top), xlabel=f"speed-up on {threads} threads")
                _draw_others(ax, study, own)
            name = distinct_words(series, in_series) if series else "other graphs" if in_series else "by graph"
            ax.set_title(f"{algorithm.upper()}, {shorten(name, 30 if len(in_series) == 1 else 22)}")
            if not (ax.get_subplotspec().is_last_row() or is_narrow() or len(groups) > _SIDE_BY_SIDE):
                ax.set_xlabel("")
            if ax.get_subplotspec().colspan.start:
                ax.set_ylabel("")

    keys = [axes.method_key(method) for method in axes.in_order(rows["method"])]
    keys += [*axes.promise_keys(study.threshold), axes.HELD_KEY]
    if rows.loc[rows["series"].isin(groups), "capacity"].notna().any():
        keys.append(axes.CAPACITY_KEY)
    axes.legend(figure, keys, 4)
    scope = f" Lines join the graphs of {listing(in_series)}." if in_series else ""
    return figure, (
        f"Measured. The speed-up over the same code on one thread.{scope} The claim holds where a whole bar, the 95% "
        f"interval, is above {study.threshold:.0%} of the promised speed-up. A bold number is a crossover: the density "
        "from which the median is above it, shaded over its interval. The capacity is the speed-up that the machine "
        "gave to threads that never wait for each other."
    )


def _grid(algorithms: int, groups: int) -> tuple[Figure, np.ndarray]:
    """Make a figure, and return its panels by algorithm and then by group of graphs."""
    if is_narrow():
        figure = new_figure(1.8 * algorithms * groups + 0.3)
        return figure, figure.subplots(algorithms * groups, squeeze=False).reshape(algorithms, groups)
    if 1 < groups <= _SIDE_BY_SIDE:
        figure = new_figure(max(2.8, 1.7 * algorithms + 0.2))
        return figure, figure.subplots(algorithms, groups, squeeze=False)
    figure = new_figure(max(3.2, 1.8 * groups + 0.2))
    return figure, figure.subplots(groups, algorithms, squeeze=False).T


def _draw_series(ax: Axes, study: Study, rows: pd.DataFrame, threads: int) -> None:
    if rows.empty:
        return
    rows = rows.sort_values("density")
    # The promise is about the part of a graph that a search reaches.
    density = np.geomspace(*ax.get_xlim(), 80)
    reached = np.interp(density, rows["density"], rows["arcs_reached"] / rows["reached"] / rows["density"])
    promise = promised(density * reached, 1, threads)
    ax.plot(density, promise, **axes.PROMISE)
    ax.plot(density, study.threshold * promise, **axes.REFERENCE)
    ax.plot(rows.groupby("density")["capacity"].median(), **axes.CAPACITY)
    ax.axvline(threads, color=GREY, linewidth=0.8, linestyle="--")
    _label(ax, threads, 0.99, f" the paper: from {threads}", color="#555555", ha="left")
    for method, line in rows.groupby("method"):
        axes.judged_curve(ax, line, "density", "speedup", **axes.method_look(method))

    keys = ["series", "algorithm", "method", "threads"]
    found = study.crossovers.merge(rows[keys].drop_duplicates()).dropna(subset="density")
    for place, row in enumerate(found.sort_values("density").itertuples()):
        colour = method_colour(row.method)
        high = ax.get_xlim()[1] if np.isnan(row.density_high) else row.density_high
        ax.axvspan(row.density_low, high, color=colour, alpha=0.12, linewidth=0)
        ax.axvline(row.density, color=colour, linewidth=0.8, linestyle="--")
        _label(ax, row.density, 0.11 + 0.1 * (place % 3), rough(row.density), color=colour, ha="center", weight="bold")


def _draw_others(ax: Axes, study: Study, rows: pd.DataFrame) -> None:
    """Draw a row for each family or real graph. Each graph has a promise of its own, marked by upright strokes."""
    names = axes.graph_kinds(study, rows)
    order = list(names.unique())
    places = names.map(order.index)
    for share, look in ((1, axes.PROMISE), (study.threshold, axes.REFERENCE)):
        marks = pd.DataFrame({"at": share * rows["promised"], "place": places}).drop_duplicates()
        ax.vlines(marks["at"], marks["place"] - 0.5, marks["place"] + 0.5, **look)
    for method, own in rows.groupby("method"):
        look = axes.method_look(method) | {"linestyle": "none"}
        ax.hlines(places[own.index], own["speedup_low"], own["speedup_high"], color=look["color"], linewidth=0.7)
        for held, cases in own.groupby(own["verdict"] == HOLDS):
            ax.plot(cases["speedup"], places[cases.index], **look, **({} if held else axes.HOLLOW))
    axes.name_rows(ax, [shorten(name, 24) for name in order])
    ax.tick_params(axis="y", labelsize=6)


def _label(ax: Axes, density: float, height: float, text: str, **look: Any) -> None:
    ax.annotate(text, (density, height), xycoords=("data", "axes fraction"), va="top", bbox=_LABEL_BOX, size=7, **look)
