"""Pieces that the figures share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from arcbench.analysis.study import Study
from arcbench.report.style import GREY, INK, WIDTH, method_colour, method_marker
from arcbench.report.wording import number, shorten
from arcbench.results.manifest import Machine

DENSITY = "density m/n"
REFERENCE: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": ":", "zorder": 1.8}
INTERVALS = "Bars are 95% intervals over rounds; a case with too few rounds has none."

# The ticks within a power of ten, finest first.
_STEPS: list[list[float]] = [
    [1, 1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9],
    [1, 1.2, 1.5, 2, 3, 4, 6, 8],
    [1, 1.5, 2, 3, 5, 7],
    [1, 2, 5],
    [1, 3],
    [1],
]


class _RoundTicks(Locator):
    """A few round values on a logarithmic axis, however wide or narrow its range is."""

    def __init__(self, base: int, most: int) -> None:
        self.base, self.most = base, most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        powers = range(math.floor(math.log(low, self.base)), math.ceil(math.log(high, self.base)) + 1)
        choices = _STEPS if self.base == 10 else _STEPS[-1:]
        for stride in range(1, len(powers) + 1):
            for steps in choices if stride == 1 else _STEPS[-1:]:
                ticks = [s * float(self.base) ** p for p in powers if p % stride == 0 for s in steps]
                if len(inside := [tick for tick in ticks if low <= tick <= high]) <= self.most:
                    return inside
        return []


def log_axis(ax: Axes, which: Literal["x", "y"], base: int = 10, show: Any = number, most: int = 7) -> None:
    (ax.set_xscale if which == "x" else ax.set_yscale)("log", base=base)
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(_RoundTicks(base, most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
    axis.set_minor_locator(NullLocator())


def density_axis(ax: Axes, densities: pd.Series, most: int = 7) -> None:
    log_axis(ax, "x", 2, most=most)
    ax.set_xlim(densities.min() / 1.6, densities.max() * 1.6)


def panels(title: str, count: int, columns: int, height: float, **share: Any) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row of panels."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, rows * height + 0.7))
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False, **share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def by_method(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """A panel's title and rows for each method and algorithm, DFS first."""
    rows = rows.sort_values(["method", "algorithm"], ascending=[True, False], kind="stable")
    groups = rows.groupby(["method", "algorithm"], sort=False)
    return [(f"{shorten(method, 22)} {algorithm.upper()}", own) for (method, algorithm), own in groups]


def by_algorithm(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(algorithm.upper(), own) for algorithm, own in rows.groupby("algorithm")][::-1]


def one_source(rows: pd.DataFrame) -> pd.DataFrame:
    """A line has room for one point a graph."""
    return rows[rows["source"] == rows.groupby("graph")["source"].transform("min")]


def lead(study: Study, rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of the largest series and its name, or all rows and "" if lines would join unlike graphs."""
    for series in study.series:
        if len(own := rows[rows["series"] == series]):
            return one_source(own), series
    return one_source(rows), ""


def scope(rows: pd.DataFrame, series: str) -> str:
    graphs = rows["graph"].unique()
    return shorten(series or (graphs[0] if len(graphs) == 1 else "all graphs"))


def curve(ax: Axes, rows: pd.DataFrame, x: str, y: str, joined: bool = True, **look: Any) -> None:
    """Medians with their intervals. Points on more threads than cores are crossed out."""
    rows = rows.sort_values(x)
    ax.plot(rows[x], rows[y], **(look if joined else look | {"linestyle": "none"}))
    ax.vlines(rows[x], rows[f"{y}_low"], rows[f"{y}_high"], color=look["color"], linewidth=0.7)
    if "oversubscribed" in rows and len(crowded := rows[rows["oversubscribed"]]):
        ax.plot(crowded[x], crowded[y], "x", color=INK, markersize=6, markeredgewidth=0.7)


def method_look(method: str) -> dict[str, Any]:
    return {"color": method_colour(method), "marker": method_marker(method)}


def shades(values: Iterable[Any]) -> dict[Any, Any]:
    """Colours for a quantity. They stay apart from those of the methods."""
    keys = list(values)
    return dict(zip(keys, sns.color_palette("flare", len(keys)) if len(keys) > 1 else [INK], strict=True))


def spread(values: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of the values, evenly spaced, with the first and the last."""
    picks = np.linspace(0, len(values) - 1, min(most, len(values)))
    return [values[index] for index in picks.round().astype(int)]


def key(label: str, **look: Any) -> Line2D:
    return Line2D([], [], label=shorten(label), **look)


def crowded_key(rows: pd.DataFrame) -> list[Line2D]:
    look = {"color": INK, "marker": "x", "linestyle": "none"}
    return [key("more threads than cores", **look)] if rows["oversubscribed"].any() else []


def legend(figure: Figure, keys: list[Line2D], columns: int = 5) -> None:
    labels = [str(each.get_label()) for each in keys]
    figure.legend(keys, labels, loc="outside lower center", ncols=columns, columnspacing=1.4)


def mark_topology(axes: Iterable[Axes], machine: Machine | None, most: int) -> list[Line2D]:
    """Lines on an axis of threads where hardware threads and a second socket begin, and their keys."""
    if machine is None:
        return []
    keys, axes = [], list(axes)
    for start, name, dashes in (
        (machine.second_socket_from, "second socket", "--"),
        (machine.hardware_threads_from, "hardware threads", "-."),
    ):
        if start is not None and start <= most:
            look: dict[str, Any] = {"color": GREY, "linestyle": dashes, "linewidth": 0.8}
            for ax in axes:
                ax.axvline(start - 0.5, **look)
            keys.append(key(f"{name} from p = {start}", **look))
    return keys
