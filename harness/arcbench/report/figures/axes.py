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
from arcbench.report.style import GREY, INK, is_narrow, method_colour, method_marker, new_figure
from arcbench.report.wording import number, shorten
from arcbench.results.manifest import Machine
from arcbench.results.table import CASE
from arcbench.rules.verdict import HOLDS
from arcelim._internal import REGISTRY

DENSITY, ARCS_PER_VERTEX = "density m/n", "arcs per vertex (m/n)"
REFERENCE: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": ":", "zorder": 1.8}
PROMISE: dict[str, Any] = {"color": INK, "linewidth": 1.0}
CAPACITY: dict[str, Any] = {"color": "#c4c4c4", "linewidth": 3, "zorder": 1.6, "solid_capstyle": "round"}
HOLLOW: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.7}
FEW_POINTS = 8  # more thread counts than this are drawn smaller, and are not labelled one by one
INTERVALS = "Bars are 95% intervals over rounds; a case with too few rounds has none."
_KIND_MARKERS = "o^sDvP<X>p*"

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


def density_axis(ax: Axes, densities: pd.Series, most: int = 7) -> None:
    log_axis(ax, "x", 2, most=most)
    ax.set_xlim(densities.min() / 1.6, densities.max() * 1.6)


def panels(title: str, count: int, columns: int, height: float, **share: Any) -> tuple[Figure, list[Axes]]:
    """Make a figure of `count` panels, in rows of `height` inches. The narrow style has one column and no title."""
    columns = 1 if is_narrow() else min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(rows * height + 0.7, title)
    axes = list(figure.subplots(rows, columns, squeeze=False, **share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def by_method(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Return a panel's title and rows for each method and algorithm, DFS first."""
    rows = rows.sort_values(["method", "algorithm"], ascending=[True, False], kind="stable")
    groups = rows.groupby(["method", "algorithm"], sort=False)
    return [(f"{shorten(method, 22)} {algorithm.upper()}", own) for (method, algorithm), own in groups]


def by_algorithm(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(algorithm.upper(), own) for algorithm, own in rows.groupby("algorithm")][::-1]


def one_source(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep one source of each graph, since a line has room for one point a graph."""
    return rows[rows["source"] == rows.groupby("graph")["source"].transform("min")]


def lead(study: Study, rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the rows of the largest series and its name, or all rows and "" if lines would join unlike graphs."""
    for series in study.series:
        if len(own := rows[rows["series"] == series]):
            return one_source(own), series
    return one_source(rows), ""


def with_verdicts(study: Study) -> pd.DataFrame:
    """Return the speed-ups over one thread, each with its `verdict` if it has one."""
    return study.speedups.merge(study.judged[[*CASE, "verdict"]], on=CASE, how="left")


def parallel_cases(study: Study) -> tuple[pd.DataFrame, str]:
    """Apply `lead` to the speed-ups of the judged methods or, if there is none, to those of all parallel ones."""
    rows = with_verdicts(study).query("density > 0")
    return lead(study, rows[rows["method"].isin(study.judged["method"])] if len(study.judged) else rows)


def fully_measured(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows of graphs that a method ran on with fewer thread counts than on others of their series.

    Graphs that were added near one crossover are such, and the best of their few counts would kink a line.
    """
    keys = ["series", "graph", "algorithm", "method"]
    counts = study.cases[~study.cases["oversubscribed"]].groupby(keys)["threads"].nunique()
    full = counts[counts == counts.groupby(level=["series", "algorithm", "method"]).transform("max")]
    return rows.merge(full.reset_index()[keys], on=keys)


def best_threads(rows: pd.DataFrame) -> str:
    """Name the thread counts in `rows` by their range, for a legend."""
    fewest, most = rows["threads"].min(), rows["threads"].max()
    return f"p = {fewest}" if fewest == most else f"p = {fewest}–{most}"


def scope(rows: pd.DataFrame, series: str) -> str:
    """Name the graphs that `lead` chose, for a title."""
    graphs = rows["graph"].unique()
    return shorten(series or (graphs[0] if len(graphs) == 1 else "all graphs"))


def curve(ax: Axes, rows: pd.DataFrame, x: str, y: str, joined: bool = True, **look: Any) -> None:
    """Draw medians with their intervals. Points on more threads than physical cores are crossed out."""
    rows = rows.sort_values(x)
    look = _sized(rows, x) | look
    ax.plot(rows[x], rows[y], **(look if joined else look | {"linestyle": "none"}))
    ax.vlines(rows[x], rows[f"{y}_low"], rows[f"{y}_high"], color=look["color"], linewidth=look["markersize"] / 5)
    if "oversubscribed" in rows and len(crowded := rows[rows["oversubscribed"]]):
        ax.plot(crowded[x], crowded[y], "x", color=INK, markersize=1.7 * look["markersize"], markeredgewidth=0.7)


def judged_curve(ax: Axes, rows: pd.DataFrame, x: str, y: str, **look: Any) -> None:
    """Draw a `curve` whose markers are filled where the claim held, and hollow elsewhere."""
    curve(ax, rows, x, y, **look, **HOLLOW)
    held = rows[rows["verdict"] == HOLDS]
    filled: dict[str, Any] = _sized(rows, x) | look | {"linestyle": "none"}
    ax.plot(held[x], held[y], **filled)


def _sized(rows: pd.DataFrame, x: str) -> dict[str, Any]:
    return {"markersize": 1.8, "linewidth": 0.7} if rows[x].nunique() > 2 * FEW_POINTS else {"markersize": 3.5}


def graph_kinds(study: Study, rows: pd.DataFrame) -> pd.Series:
    """Name each row's family, or its graph if that is a real one. The rarest share a name if there are too many."""
    families = rows["graph"].map({name: graph.family for name, graph in study.manifest.graphs.items()})
    kinds = families.mask(families.isna() | families.isin(["file", "networkx"]), rows["graph"])
    commonest = kinds.value_counts().index
    if len(commonest) > len(_KIND_MARKERS):
        return kinds.where(kinds.isin(commonest[: len(_KIND_MARKERS) - 1]), "other graphs")
    return kinds


def kind_markers(study: Study, rows: pd.DataFrame) -> dict[str, str]:
    """Give each of the `graph_kinds` in `rows` a marker, and return the markers by the kind's name."""
    return dict(zip(sorted(set(graph_kinds(study, rows))), _KIND_MARKERS, strict=False))


def scatter_kinds(
    ax: Axes, study: Study, rows: pd.DataFrame, y: str, markers: dict[str, str], colour: str, intervals: bool = True
) -> None:
    """Draw `y` against the density, with the marker of each graph's kind."""
    kinds = graph_kinds(study, rows).where(lambda kind: kind.isin(markers), "other graphs")
    for kind, own in rows.groupby(kinds):
        ax.plot(own["density"], own[y], markers[kind], color=colour, markerfacecolor="none", markeredgewidth=0.5)
    if intervals:
        ax.vlines(rows["density"], rows[f"{y}_low"], rows[f"{y}_high"], color=colour, linewidth=0.7)


def kind_keys(markers: dict[str, str]) -> list[Line2D]:
    look = {"color": GREY, "linestyle": "none", "markerfacecolor": "none"}
    return [key(shorten(kind, 28), marker=marker, **look) for kind, marker in markers.items()]


def in_order(methods: Iterable[str]) -> list[str]:
    """Sort the distinct methods as the library lists them, with plug-ins last."""
    return sorted(set(methods), key=lambda method: ([*REGISTRY, method].index(method), method))


def nickname(method: str) -> str:
    """Return what the first screen calls a method, such as "tuned", or else its name."""
    return (method in REGISTRY and REGISTRY[method].caption) or shorten(method, 16)


def method_key(method: str) -> Line2D:
    caption = REGISTRY[method].caption if method in REGISTRY else ""
    return key(f"{method} ({caption})" if caption else method, **method_look(method))


def method_look(method: str) -> dict[str, Any]:
    return {"color": method_colour(method), "marker": method_marker(method)}


def shades(values: Iterable[Any]) -> dict[Any, Any]:
    """Give each of the rising values a colour, from a scale that stays apart from the methods' colours."""
    keys = list(values)
    return dict(zip(keys, sns.color_palette("flare", len(keys)) if len(keys) > 1 else [INK], strict=True))


def spread(values: Sequence[Any], most: int) -> list[Any]:
    """Pick at most `most` of the values, evenly spaced, with the first and the last."""
    picks = np.linspace(0, len(values) - 1, min(most, len(values)))
    return [values[index] for index in picks.round().astype(int)]


def key(label: str, **look: Any) -> Line2D:
    """Make an entry for a legend."""
    return Line2D([], [], label=shorten(label), **look)


HELD_KEY = key("filled: the claim held", color=INK, marker="o", markersize=3.5, linestyle="none")
CAPACITY_KEY = key("capacity of the machine", **CAPACITY)


def promise_keys(threshold: float) -> list[Line2D]:
    return [key("promised by the paper", **PROMISE), key(f"{threshold:.0%} of it", **REFERENCE)]


def crowded_key(rows: pd.DataFrame) -> list[Line2D]:
    look = {"color": INK, "marker": "x", "linestyle": "none"}
    return [key("beyond the physical cores", **look)] if rows["oversubscribed"].any() else []


def legend(figure: Figure, keys: list[Line2D], columns: int = 5) -> None:
    """Put a legend of at most `columns` columns below the panels, and make the figure taller by its further rows."""
    labels = [str(each.get_label()) for each in keys]

    def letters(count: int) -> int:
        return sum(max(map(len, column), default=0) + 8 for column in np.array_split(labels, count))

    columns = max((count for count in range(1, columns + 1) if letters(count) <= 19 * figure.get_figwidth()), default=1)
    figure.set_figheight(figure.get_figheight() + 0.14 * (math.ceil(len(keys) / columns) - 1))
    figure.legend(keys, labels, loc="outside lower center", ncols=columns, columnspacing=1.4)


def name_rows(ax: Axes, names: list[str]) -> None:
    """Label the rows 0, 1, ... of a dot plot, from the top."""
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)


def mark_topology(axes: Iterable[Axes], machine: Machine | None, most: int) -> list[Line2D]:
    """Mark on an axis of threads where hardware threads and a second socket begin, and return the keys."""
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
