"""The figure under the answers: the speed-up against the density, with the promise, the capacity and the crossover."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from arcbench.analysis.cases import FORWARD
from arcbench.analysis.ranking import is_ordered
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import GREY, INK, WIDTH, method_colour
from arcbench.report.wording import rough
from arcbench.rules.verdict import AT_BEST, HOLDS, promised

_ROLES = {"elimination": "as printed", "elimination-team": "tuned", AT_BEST: "our variant"}
_PROMISE: dict[str, Any] = {"color": INK, "linewidth": 1.0}
_REQUIRED: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": ":"}
_CAPACITY: dict[str, Any] = {"color": "#b9b9b9", "linewidth": 3, "zorder": 1.6, "solid_capstyle": "round"}
_DOTS = Path.make_compound_path(*(Path.circle((x, 0), 0.08) for x in (-0.9, -0.3, 0.3, 0.9)))
_DENSITY = "arcs per vertex (m/n)"


def main_figure(study: Study) -> Plot:
    wide, narrow = Figure(figsize=(WIDTH, 3.5)), Figure(figsize=(3.5, 6))
    draw = _claim if len(study.judged) else _against_forward if len(_challengers(study)) else _nothing
    draw(narrow, study, False)
    return Plot("main", draw(wide, study, True), wide, narrow)


def _panels(figure: Figure, rows: pd.DataFrame, wide: bool) -> list[tuple[Axes, str, pd.DataFrame]]:
    groups = axes.by_algorithm(rows)
    grid = figure.subplots(*((1, len(groups)) if wide else (len(groups), 1)), squeeze=False, sharey=True).flat
    return [(ax, name, own) for ax, (name, own) in zip(grid, groups, strict=True)]


def _claim(figure: Figure, study: Study, wide: bool) -> str:
    judged = study.judged
    held = judged[judged["verdict"] == HOLDS]
    threads = int((held if len(held) else judged)["threads"].max())
    speedups = study.speedups[(study.speedups["threads"] == threads) & study.speedups["method"].isin(judged["method"])]
    rows, series = axes.lead(study, speedups[speedups["density"] > 0])
    for index, (ax, name, own) in enumerate(_panels(figure, rows, wide)):
        axes.density_axis(ax, pd.concat([rows["density"], pd.Series([threads])]), most=6)
        ax.set_ylim(0, 1.12 * max(threads, rows["speedup"].max()))
        ax.set(title=f"{name} on {threads} threads", xlabel=_DENSITY)
        ax.set_ylabel("" if wide and index else "speed-up over one thread")
        _references(ax, own, threads, study.threshold, bool(series))
        for method, line in own.groupby("method"):
            axes.curve(ax, line, "density", "speedup", bool(series), **axes.method_look(method))
        found = study.crossovers.query("series == @series and threads == @threads")
        _crossovers(ax, found[found["algorithm"] == name.lower()])
    keys = [
        axes.key(f"{method} ({_ROLES[method]})" if method in _ROLES else method, **axes.method_look(method))
        for method in sorted(set(rows["method"]), key=lambda method: ([*_ROLES, method].index(method), method))
    ]
    keys += [axes.key("promised by the paper", **_PROMISE), axes.key(f"{study.threshold:.0%} of it", **_REQUIRED)]
    keys += [axes.key("capacity of the machine", **_CAPACITY)] if rows["capacity"].notna().any() else []
    axes.legend(figure, keys, 3 if wide else 1)
    return (
        f"Measured on {series or axes.scope(rows, series)}. The claim holds where a whole bar, the 95% interval, is "
        f"above the dotted line, {study.threshold:.0%} of the promised speed-up. The crossover is the density from "
        "which it does, shaded over its interval. The capacity is the speed-up that the machine gave to threads that "
        "never wait for each other."
    )


def _references(ax: Axes, rows: pd.DataFrame, threads: int, threshold: float, joined: bool) -> None:
    graphs = rows.groupby("density", as_index=False)[["promised", "capacity"]].median()
    # The promise is about the part of a graph that a search reaches, so unlike graphs each have their own.
    promise_look, required_look, capacity_look = dict(_PROMISE), dict(_REQUIRED), dict(_CAPACITY)
    if joined:
        density = np.geomspace(*ax.get_xlim(), 80)
        share = np.interp(density, rows["density"].sort_values(), _reached_share(rows))
        promise = promised(density * share, 1, threads)
    else:
        density, promise = graphs["density"].to_numpy(), graphs["promised"].to_numpy()
        for look in (promise_look, required_look, capacity_look):
            look.update(linestyle="none", marker="_", markersize=11, markeredgewidth=look["linewidth"])
        required_look.update(marker=_DOTS, markeredgewidth=0)
    ax.plot(density, promise, **promise_look)
    ax.plot(density, threshold * promise, **required_look)
    ax.plot(graphs["density"], graphs["capacity"], **capacity_look)
    ax.axvline(threads, color=GREY, linewidth=0.8, linestyle="--")
    _label(ax, threads, 0.985, f"the paper: from {threads}", "#555555")


def _reached_share(rows: pd.DataFrame) -> pd.Series:
    rows = rows.sort_values("density")
    return rows["arcs_reached"] / rows["reached"] / rows["density"]


def _crossovers(ax: Axes, rows: pd.DataFrame) -> None:
    for place, row in enumerate(rows.dropna(subset="density").sort_values("density").itertuples()):
        colour = method_colour(row.method)
        high = ax.get_xlim()[1] if np.isnan(row.density_high) else row.density_high
        ax.axvspan(row.density_low, high, color=colour, alpha=0.12, linewidth=0)
        ax.axvline(row.density, color=colour, linewidth=0.8, linestyle="--")
        _label(ax, row.density, 0.16 - 0.07 * (place % 3), f"crossover {rough(row.density)}", colour, centred=True)


def _label(ax: Axes, density: float, height: float, text: str, colour: str, centred: bool = False) -> None:
    ax.annotate(
        text,
        (density, height),
        (0 if centred else 3, 0),
        xycoords=("data", "axes fraction"),
        textcoords="offset points",
        ha="center" if centred else "left",
        va="top",
        color=colour,
        fontweight="bold" if centred else "normal",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85},
    )


def _challengers(study: Study) -> pd.DataFrame:
    """Each method but the forward ones, on its most threads."""
    rows = study.costs[~study.costs["method"].isin(FORWARD) & (study.costs["density"] > 0)]
    return rows[rows["threads"] == rows.groupby("method")["threads"].transform("max")]


def against_forward(study: Study) -> Plot | None:
    if _challengers(study).empty:
        return None
    figure = Figure(figsize=(WIDTH, 3.2))
    return Plot("pays", _against_forward(figure, study, True), figure)


def _against_forward(figure: Figure, study: Study, wide: bool) -> str:
    """Lines for the largest series. All other graphs are there too, so that it cannot hide them."""
    rows = _challengers(study)
    main, series = axes.lead(study, rows)
    for index, (ax, name, own) in enumerate(_panels(figure, rows, wide)):
        axes.density_axis(ax, rows["density"], most=6)
        axes.log_axis(ax, "y")
        ax.axhline(1, **axes.REFERENCE)
        ax.set(title=name, xlabel=_DENSITY, ylabel="" if wide and index else "speed-up over a forward search")
        for method, line in own.groupby("method"):
            look, joined = axes.method_look(method), line.index.isin(main.index)
            others = line[~joined]
            ax.plot(others["density"], others["repeated"], ".", color=look["color"], alpha=0.35, markeredgewidth=0)
            axes.curve(ax, line[joined], "density", "repeated", bool(series), **look)
    axes.legend(figure, _method_keys(study, rows, len(rows) > len(main)), 4 if wide else 1)
    joined = f" Lines join the graphs of {series}." if series else ""
    return (
        "Measured. Speed-up of each method on its most threads over the fastest sequential forward search, reset "
        f"included and preparation left out. It pays above 1.{joined} {axes.INTERVALS}"
    )


def _method_keys(study: Study, rows: pd.DataFrame, others: bool) -> list[Line2D]:
    keys = []
    for method, own in rows.groupby("method"):
        ordered = all(is_ordered(study.manifest, algorithm, method) for algorithm in set(own["algorithm"]))
        note = " (no evidence for the claim)" if method == "auto" else "" if ordered else " (not ordered)"
        keys.append(axes.key(method + note, **axes.method_look(method)))
    return keys + [axes.key("other graphs or sources", color=GREY, marker=".", linestyle="none")] * others


def _nothing(figure: Figure, study: Study, wide: bool) -> str:
    figure.set_figheight(1)
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, "Nothing was measured that bears on the claim.", ha="center", wrap=True)
    return "There is nothing to plot."
