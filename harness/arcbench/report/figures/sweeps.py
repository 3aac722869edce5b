"""Panels that draw cases against a swept key."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from arcbench.analysis.sweeps import Sweep
from arcbench.report import focus
from arcbench.report.figures.axes import draw_line, log_axis, mark_one, name_lines, sweep_axis, times_axis
from arcbench.report.style import INK, colours

Lines = Mapping[str, pd.DataFrame]  # the cases of each line, by its name


def by_method(rows: pd.DataFrame, names: Mapping[str, str]) -> Lines:
    """Make a line of each of these methods that has rows, under its name."""
    return {name: own for method, name in names.items() if len(own := rows[rows["method"] == method])}


def draw_lines(
    ax: Axes, sweep: Sweep, lines: Lines, y: str, palette: Mapping[str, str] | None = None
) -> dict[str, float]:
    """Draw the column `y` of each line along a sweep, and return each graph's place on the x-axis."""
    places = sweep_axis(ax, sweep.key, sweep.values.values())
    of_graph = {graph: places[value] for graph, value in sweep.values.items()}
    of_method = colours(rows["method"].min() for rows in lines.values())
    for name, rows in lines.items():
        colour = palette[name] if palette else of_method[rows["method"].min()]
        rows = focus.along(sweep, rows)
        draw_line(ax, rows.assign(x=rows["graph"].map(of_graph)), y, name, colour, sweep.key != focus.NO_KEY)
    return of_graph


def times_panel(ax: Axes, sweep: Sweep, lines: Lines, title: str, palette: Mapping[str, str] | None = None) -> None:
    """Draw the time of a search with its reset, which is what the ratios between methods are of."""
    draw_lines(ax, sweep, lines, "repeated", palette)
    times_axis(ax, "time of one search")
    ax.set_title(title)
    name_lines(ax)


def speedup_panel(
    ax: Axes, sweep: Sweep, lines: Lines, title: str, palette: Mapping[str, str] | None = None, promise: bool = True
) -> None:
    """Draw the speed-up over one thread. With `promise`, the paper's is drawn for the most threads."""
    places = draw_lines(ax, sweep, lines, "speedup", palette)
    rows = focus.along(sweep, pd.concat(lines.values()))
    most = rows[rows["threads"] == rows["threads"].max()].drop_duplicates("graph")
    if promise:
        name = "promised" if rows["threads"].nunique() == 1 else f"promised,\n p = {most['threads'].max()}"
        joined = sweep.key != focus.NO_KEY
        draw_line(
            ax, most.assign(x=most["graph"].map(places)), "promised", name, INK, joined, marker="" if joined else "_"
        )
    if rows["threads"].max() > 4:
        log_axis(ax, "y")
    ax.set(title=title, ylabel="speed-up over one thread")
    mark_one(ax, "slower than one")
    name_lines(ax)


def ratio_panel(ax: Axes, sweep: Sweep, lines: Lines, title: str, baseline: str) -> None:
    """Draw each line's speed over the baseline's."""
    draw_lines(ax, sweep, lines, "over_baseline")
    log_axis(ax, "y")
    ax.set(title=title, ylabel="times as fast")
    mark_one(ax, f"slower than {baseline}")
    name_lines(ax)
