"""Measured speed-ups over one thread, and the verdicts on them."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.style import GREY
from arcbench.report.wording import number
from arcbench.rules.verdict import AT_BEST, EVIDENCE

_MAX_PANELS = 6
_MAX_LINES = 6
_CELLS = {"all hold": "#80cdc1", "all fail": "#dfc27d", "mixed, machine-limited or inconclusive": "#e4e4e4"}
_BASE = "Measured. Search time on one thread over that on p, for the same method."


def against_threads(study: Study) -> Plot | None:
    rows, series = _shown(study)
    if rows.empty:
        return None
    graphs = rows.drop_duplicates("graph").sort_values("density").set_index("graph")["density"]
    colours = axes.shades(axes.spread(list(graphs.index), _MAX_LINES))
    groups, most = axes.by_method(rows)[:_MAX_PANELS], rows["threads"].max()
    title = f"Measured: speed-up against threads, on {axes.scope(rows, series)}"
    figure, grid = axes.panels(title, len(groups), 2, 1.9, sharex=True, sharey=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        axes.log_axis(ax, "x", 2)
        _speedup_axis(ax, rows)
        ax.plot([1, most], [1, most], **axes.REFERENCE)
        for graph, colour in colours.items():
            if len(line := own[own["graph"] == graph]):
                start = line.head(1).assign(threads=1, oversubscribed=False)
                line = pd.concat([start.assign(speedup=1.0, speedup_low=1.0, speedup_high=1.0), line])
                axes.curve(ax, line, "threads", "speedup", color=colour, marker="o")
        ax.set(title=name, xlabel="threads p", ylabel="speed-up over one thread")
        ax.label_outer()
    keys = [
        axes.key(f"m/n = {number(graphs[graph])}" if series else graph, color=colour, marker="o")
        for graph, colour in colours.items()
    ]
    keys += [axes.key("ideal", **axes.REFERENCE), *axes.crowded_key(rows)]
    axes.legend(figure, keys + axes.mark_topology(grid, study.machine, most), 4 if series else 2)
    return Plot("speedup-threads", f"{_BASE} {axes.INTERVALS}", figure)


def against_density(study: Study) -> Plot | None:
    rows, series = _shown(study)
    if rows["graph"].nunique() < 2:
        return None
    colours = axes.shades(axes.spread(sorted(set(rows["threads"])), 4))
    groups = axes.by_method(rows)[:_MAX_PANELS]
    title = f"Measured: speed-up against density, on {axes.scope(rows, series)}"
    figure, grid = axes.panels(title, len(groups), 2, 1.9, sharex=True, sharey=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        axes.density_axis(ax, rows["density"])
        _speedup_axis(ax, rows)
        for threads, colour in colours.items():
            line = own[own["threads"] == threads].sort_values("density")
            axes.curve(ax, line, "density", "speedup", bool(series), color=colour, marker="o")
            promised: dict[str, Any] = {"linestyle": ":"} if series else {"linestyle": "none", "marker": "_"}
            ax.plot(line["density"], line["promised"], color=colour, **promised)
            ax.axvline(threads, color=colour, linewidth=0.6, linestyle="--")
        ax.set(title=name, xlabel=axes.DENSITY, ylabel="speed-up over one thread")
        ax.label_outer()
    keys = [axes.key(f"p = {threads}", color=colour, marker="o") for threads, colour in colours.items()]
    keys += [axes.key("promised", color=GREY, **promised), axes.key("m/n = p", color=GREY, linestyle="--")]
    axes.legend(figure, keys + axes.crowded_key(rows), 7)
    caption = f"{_BASE} The claim covers the right of each vertical line. {axes.INTERVALS}"
    return Plot("speedup-density", caption, figure)


def verdict_map(study: Study) -> Plot | None:
    rows = study.judged
    if rows.empty:
        return None
    rows = rows.assign(
        column=2 ** np.log2(rows["density"]).round().astype(int),
        holds=rows["verdict"] == "holds",
        fails=rows["verdict"] == "fails",
    )
    threads, columns = sorted(set(rows["threads"]), reverse=True), sorted(set(rows["column"]))
    groups = axes.by_method(rows)
    title = "Measured: cases in which the claim holds, of those judged"
    figure, grid = axes.panels(title, len(groups), 1, 0.45 + 0.17 * len(threads), sharex=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        cells = own.groupby(["threads", "column"])
        holds, fails, size = (
            counts.unstack().reindex(index=threads, columns=columns)
            for counts in (cells["holds"].sum(), cells["fails"].sum(), cells.size())
        )
        state = pd.DataFrame(np.select([holds == size, fails == size, size > 0], [0, 1, 2], np.nan))
        sns.heatmap(
            state,
            ax=ax,
            annot=holds.map("{:.0f}/".format) + size.map("{:.0f}".format),
            fmt="",
            annot_kws={"size": 6.5},
            cmap=ListedColormap(list(_CELLS.values())),
            vmin=0,
            vmax=2,
            cbar=False,
            linewidths=1,
            xticklabels=False,
            yticklabels=False,
        )
        ax.set_xticks(np.arange(len(columns)) + 0.5, [number(column) for column in columns])
        ax.set_yticks(np.arange(len(threads)) + 0.5, [f"p = {p}" for p in threads])
        ax.grid(False)
        ax.set_title(name, loc="left")
    grid[-1].set_xlabel(f"{axes.DENSITY}, to the nearest power of two")
    square = {"marker": "s", "markersize": 8, "linestyle": "none"}
    axes.legend(figure, [axes.key(label, color=colour, **square) for label, colour in _CELLS.items()])
    return Plot("verdict-map", "Measured. Verdicts over all graphs. An empty cell has no judged case.", figure)


def _speedup_axis(ax: Axes, rows: pd.DataFrame) -> None:
    """With few threads, a logarithmic axis would spend nearly all its room on slowdowns."""
    if rows["threads"].max() > 4:
        axes.log_axis(ax, "y")
    else:
        ax.set_ylim(0, 1.05 * max(rows["threads"].max(), rows["speedup"].max(), rows["speedup_high"].max()))


def _shown(study: Study) -> tuple[pd.DataFrame, str]:
    """The methods that eliminate every arc or, if they did not run on several threads, the other parallel ones."""
    rows = study.speedups[study.speedups["density"] > 0]
    evidence = rows[rows["method"].isin([*EVIDENCE, AT_BEST])]
    return axes.lead(study, rows if evidence.empty else evidence)
