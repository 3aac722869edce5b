"""The one figure that shows the three answers."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from arcbench.analysis.cases import FORWARD
from arcbench.analysis.ranking import is_ordered
from arcbench.analysis.study import Study
from arcbench.analysis.warnings import count
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.figures.counted import draw_efficiency
from arcbench.report.style import GREY, WIDTH

# Draws on the axes, and returns its legend keys and its part of the caption.
Panel = Callable[[Axes, Study], tuple[list[Line2D], str]]


def main_figure(study: Study) -> Plot:
    wanted: list[tuple[Panel, bool]] = [
        (_counted, bool((study.steps["reached_density"] > 0).any())),
        (_measured, not study.verdicts.empty),
        (_pays, not _challengers(study).empty),
    ]
    chosen = [panel for panel, has_data in wanted if has_data] or [_nothing]
    wide, narrow = Figure(figsize=(WIDTH, 2.75)), Figure(figsize=(3.5, 2.2 * len(chosen) + 0.3))
    _draw(narrow, study, chosen, (len(chosen), 1), 2)
    return Plot("main", _draw(wide, study, chosen, (1, len(chosen)), 6), wide, narrow)


def _draw(figure: Figure, study: Study, chosen: list[Panel], grid: tuple[int, int], columns: int) -> str:
    keys: dict[object, Line2D] = {}
    captions = []
    for ax, panel in zip(figure.subplots(*grid, squeeze=False).flat, chosen, strict=True):
        own, caption = panel(ax, study)
        keys |= {each.get_label(): each for each in own}
        captions.append(caption)
    if keys:
        columns = columns if len(keys) <= 6 else min(columns, 4)
        axes.legend(figure, list(keys.values()), columns)
        figure.set_figheight(figure.get_figheight() + 0.2 * ((len(keys) - 1) // columns))
    if _measured in chosen or _pays in chosen:
        captions.append(axes.INTERVALS)
    return " ".join(captions)


def _counted(ax: Axes, study: Study) -> tuple[list[Line2D], str]:
    ax.set_title("1. Counted\nin the paper’s model")
    keys = draw_efficiency(ax, study.steps, "density")
    return keys, "1: Counted efficiency, a curve for each graph; the claim covers the left of p = m/n."


def _measured(ax: Axes, study: Study) -> tuple[list[Line2D], str]:
    threads = study.verdicts["threads"].max()
    rows = study.verdicts[study.verdicts["threads"] == threads]
    shares = {f"share{end}": rows[f"speedup{end}"] / rows["promised"] for end in ("", "_low", "_high")}
    keys, lines = _against_density(ax, study, rows.assign(**shares), "share")
    ax.axhline(study.threshold, **axes.REFERENCE)
    ax.set_ylim(0, max(1.05, ax.get_ylim()[1]))
    ax.set(title=f"2. Measured, {threads} threads\nagainst one thread", ylabel="speed-up / promised speed-up")
    return keys, (
        f"2: Measured speed-up over the same code on one thread, as a share of the promised one; the claim "
        f"holds where a whole bar is at or above {study.threshold:g}.{lines}"
    )


def _pays(ax: Axes, study: Study) -> tuple[list[Line2D], str]:
    rows = _challengers(study)
    axes.log_axis(ax, "y")
    keys, lines = _against_density(ax, study, rows, "repeated")
    ax.axhline(1, **axes.REFERENCE)
    ax.set_ylim(top=max(1.3, ax.get_ylim()[1]))
    most = rows["threads"].max()
    threads = ("up to " if rows["threads"].min() < most else "") + count(most, "thread")
    ax.set_title(f"3. Measured, {threads}\nagainst forward search")
    ax.set_ylabel("speed-up, reset included")
    return keys, (
        "3: Measured speed-up over the fastest sequential forward search, without preparation; it pays "
        f"above 1.{lines if study.verdicts.empty else ''}"
    )


def _nothing(ax: Axes, study: Study) -> tuple[list[Line2D], str]:
    ax.set_axis_off()
    ax.text(0.5, 0.5, "Nothing was counted or measured that bears on the claim.", ha="center", wrap=True)
    return [], "There is nothing to plot."


def _challengers(study: Study) -> pd.DataFrame:
    """The paper's methods on their most threads or, if they did not run, all other methods."""
    rows = study.costs if study.evidence_payoffs.empty else study.evidence_payoffs
    rows = rows[~rows["method"].isin(FORWARD) & (rows["density"] > 0)]
    return rows[rows["threads"] == rows.groupby("method")["threads"].transform("max")]


def _against_density(ax: Axes, study: Study, rows: pd.DataFrame, y: str) -> tuple[list[Line2D], str]:
    """Lines for the largest series. All other graphs are there too, so that it cannot hide them."""
    main, series = axes.lead(study, rows)
    others = rows.drop(main.index)
    axes.density_axis(ax, rows["density"], most=4)
    ax.set_xlabel(axes.DENSITY)
    for method, own in others.groupby("method"):
        colour = axes.method_look(method)["color"]
        ax.plot(own["density"], own[y], ".", color=colour, alpha=0.35, markeredgewidth=0, markersize=4)
    dashes: dict[str, dict] = {
        "dfs": {"linestyle": "-"},
        "bfs": {"linestyle": "--", "markerfacecolor": "white", "zorder": 3},
    }
    for (method, algorithm), own in main.groupby(["method", "algorithm"]):
        axes.curve(ax, own, "density", y, bool(series), **axes.method_look(method), **dashes[algorithm])

    keys = []
    for method, own in rows.groupby("method"):
        ordered = all(is_ordered(study.manifest, algorithm, method) for algorithm in set(own["algorithm"]))
        keys.append(axes.key(method if ordered else f"{method} (not ordered)", **axes.method_look(method)))
    present = [name for name in dashes if name in set(rows["algorithm"])]
    keys += [axes.key(name.upper(), color=GREY, marker="o", **dashes[name]) for name in present]
    if len(others):
        keys.append(axes.key("other graphs or sources", color=GREY, marker=".", linestyle="none"))
    return keys, f" Lines join the graphs of {series}." if series else ""
