"""Pieces that the figures share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from arcbench.report.style import GREY
from arcbench.report.wording import number, seconds, shorten

_KEYS = {
    "density": "arcs per vertex (m/n)",
    "depth": "depth of the BFS",
    "n": "vertices (n)",
    "m": "arcs (m)",
    "graph": "",
}
_MOST_TICKS = 6
_LINE_HEIGHT, _NAME_WIDTH = 0.06, 0.3  # as shares of a panel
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
    """Make an axis logarithmic, with at most `most` round ticks that `show` turns into text."""
    (ax.set_xscale if which == "x" else ax.set_yscale)("log", base=base)
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(_RoundTicks(base, most))
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
    axis.set_minor_locator(NullLocator())


def times_axis(ax: Axes, label: str) -> None:
    log_axis(ax, "y", show=seconds)
    ax.set_ylabel(label)


def mark_one(ax: Axes, below: str) -> None:
    """Shade the part of a plot of speed-ups that lies below 1, and say what it means."""
    low, high = ax.get_ylim()
    floor = 0 if ax.get_yscale() == "linear" else min(low * (low / high) ** 0.08, 0.7)  # room for the words
    ax.axhspan(floor, 1, color="#f0f0f0", zorder=0, linewidth=0)
    ax.axhline(1, color=GREY, linewidth=0.7, zorder=1)
    ax.set_ylim(floor, max(high, 1.2))
    ax.text(0.98, 0.02, below, color="#666666", ha="right", va="bottom", transform=ax.transAxes)


def sweep_axis(ax: Axes, key: str, values: Iterable[float | str]) -> dict[float | str, float]:
    """Make the x-axis that of a swept key, and return the place of each of its values."""
    ticks = list(dict.fromkeys(values))
    ax.set_xlabel(_KEYS.get(key, shorten(key)))
    numbers = sorted(tick for tick in ticks if not isinstance(tick, str | bool))
    if len(numbers) < len(ticks):
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if sum(len(str(tick)) for tick in ticks) > 30 else {}
        ax.set_xticks(range(len(ticks)), [shorten(str(tick), 30) for tick in ticks], **slant)
        ax.set_xlim(-0.4, len(ticks) - 0.6)
        return {tick: place for place, tick in enumerate(ticks)}
    if numbers[0] > 0 and numbers[-1] >= 4 * numbers[0]:
        log_axis(ax, "x", 2)
    most = _MOST_TICKS if ax.get_subplotspec().get_geometry()[1] < 3 else _MOST_TICKS - 2  # type: ignore[union-attr]
    place, named = math.log if ax.get_xscale() == "log" else float, numbers[:1]
    for tick in numbers[1:]:
        if place(tick) - place(named[-1]) > 0.99 * (place(numbers[-1]) - place(numbers[0])) / most:
            named.append(tick)
    ax.set_xticks(named, map(number, named))
    return {tick: tick for tick in numbers}


def draw_line(ax: Axes, rows: pd.DataFrame, y: str, name: str, colour: str, joined: bool = True, **look: Any) -> None:
    """Draw the column `y` against the column `x`, with its interval if the rows have one. `name_lines` names it."""
    rows = rows.dropna(subset=y).sort_values("x")
    look = {"marker": "o", "linestyle": "-" if joined else ""} | look
    ax.plot(
        rows["x"],
        rows[y],
        color=colour,
        label=name and " " + "\n".join(shorten(line, 28) for line in name.split("\n", 1)),
        **look,
    )
    if f"{y}_low" in rows and joined:
        ax.fill_between(rows["x"], rows[f"{y}_low"], rows[f"{y}_high"], color=colour, alpha=0.15, linewidth=0)
    elif f"{y}_low" in rows:
        ax.vlines(rows["x"], rows[f"{y}_low"], rows[f"{y}_high"], color=colour, linewidth=0.7)


def name_lines(ax: Axes) -> None:
    """Name each line where it ends. Names that would overlap move apart. Call it when the axes have their limits."""
    ax.autoscale_view()
    ends = []
    for line in ax.get_lines():
        if str(line.get_label()).startswith(" ") and len(points := np.asarray(line.get_xydata())):
            x, y = ax.transAxes.inverted().transform(ax.transData.transform(points[-1]))
            ends.append((y, x, str(line.get_label()), line.get_color()))
    below: list[tuple[float, float]] = []  # the top and the place of each name so far
    for y, x, name, colour in sorted(ends):
        half = _LINE_HEIGHT * (1 + name.count("\n")) / 2
        y = max([y, *(top + half for top, place in below if abs(place - x) < _NAME_WIDTH)])
        below.append((y + half, x))
        ax.text(x + 0.02, y, name, color=colour, va="center", transform=ax.transAxes)
