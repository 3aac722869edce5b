"""The speed-ups and verdicts of all thread counts, against the density."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm

from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally_by
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.wording import number

_CELLS = {
    "all hold": "#35978f",
    "some hold": "#b5e2da",
    "all fail": "#dfc27d",
    "none holds; some are machine-limited": "#a9d3f0",
    "none holds; some are inconclusive": "#e4e4e4",
}


def against_density(study: Study) -> Plot | None:
    """Draw a line for every thread count, as a fraction of its promise, unless the main figure says it all."""
    rows, series = axes.parallel_cases(study)
    rows, judged = rows[~rows["oversubscribed"]], len(study.judged) > 0
    counts = sorted(set(rows["threads"]))
    if rows["graph"].nunique() < 2 or (judged and len(counts) == 1):
        return None
    base = rows["promised"] if judged else rows["threads"]
    rows = rows.assign(**{f"fraction{end}": rows[f"speedup{end}"] / base for end in ("", "_low", "_high")})
    few = len(counts) <= axes.FEW_POINTS
    scale = ScalarMappable(LogNorm(1, counts[-1]), "flare")
    groups = axes.by_method(rows)
    title = f"Measured: speed-up against density, on {axes.scope(rows, series)}"
    figure, grid = axes.panels(title, len(groups), 2, 1.7, sharex=True, sharey=True)
    for ax, (name, own) in zip(grid, groups, strict=True):
        axes.density_axis(ax, rows["density"])
        ax.set_ylim(0, 1.08 * max(1, rows["fraction"].max()))
        ax.axhline(study.threshold if judged else 1, **axes.REFERENCE)
        for threads, line in own.groupby("threads"):
            look: dict[str, Any] = {"color": scale.to_rgba(threads), "linestyle": "-" if series else "none"}
            if few:
                axes.judged_curve(ax, line, "density", "fraction", marker="o", **look)
            else:
                ax.plot(line.set_index("density")["fraction"].sort_index(), marker=".", ms=1.5, linewidth=0.5, **look)
        ax.set(title=name, xlabel=axes.DENSITY, ylabel="speed-up / promised" if judged else "speed-up / p")
        ax.label_outer()
    keys = [axes.key(f"required: {study.threshold:.0%}" if judged else "ideal", **axes.REFERENCE)]
    if few:
        keys += [axes.key(f"p = {p}", color=scale.to_rgba(p), marker="o") for p in counts]
        keys += [axes.HELD_KEY] if judged else []
    else:
        axes.log_axis(figure.colorbar(scale, ax=grid, label="threads p", aspect=40).ax, "y", 2)
    axes.legend(figure, keys, 6)
    caption = (
        f"Measured on {axes.scope(rows, series)}. The speed-up over one thread, divided by "
        f"{'the promised one' if judged else 'p'}, for every thread count with a core for each thread."
    )
    return Plot("speedup-density", f"{caption} {axes.INTERVALS}" if few else caption, figure)


def verdict_map(study: Study) -> Plot | None:
    """Draw the verdicts of all graphs on a grid of density and p, whose height has a limit."""
    if study.judged.empty:
        return None
    rows = study.judged.assign(column=2 ** np.log2(study.judged["density"]).round().astype(int))
    threads, columns = sorted(set(rows["threads"]), reverse=True), sorted(set(rows["column"]))
    few, groups = len(threads) <= axes.FEW_POINTS, axes.by_method(rows)
    title = "Measured: cases in which the claim holds, of those judged"
    figure, grid = axes.panels(title, len(groups), 2, 0.45 + 0.15 * min(len(threads), axes.FEW_POINTS))
    for ax, (name, own) in zip(grid, groups, strict=True):
        tallies = tally_by(own, ["threads", "column"]).set_index(["threads", "column"])
        tallies["size"] = tallies.sum(axis=1)
        holds, fails, limited, size = (
            tallies[each].unstack().reindex(index=threads, columns=columns)
            for each in ("holds", "fails", "machine_limited", "size")
        )
        states = [holds == size, holds > 0, fails == size, limited > 0, size > 0]
        sns.heatmap(
            pd.DataFrame(np.select(states, list(range(len(states))), np.nan)),
            ax=ax,
            annot=holds.map("{:.0f}/".format) + size.map("{:.0f}".format) if few else False,
            fmt="",
            annot_kws={"size": 6},
            cmap=ListedColormap(list(_CELLS.values())),
            vmin=0,
            vmax=len(states) - 1,
            cbar=False,
            linewidths=1 if few else 0,
            xticklabels=False,
            yticklabels=False,
        )
        across, down = (range(0, len(each), -(-len(each) // axes.FEW_POINTS)) for each in (columns, threads))
        ax.set_xticks(np.add(across, 0.5), [number(columns[at]) for at in across])
        ax.set_yticks(np.add(down, 0.5), [f"p = {threads[at]}" for at in down])
        ax.grid(False)
        ax.set(title=name, xlabel=f"{axes.DENSITY}, to the nearest power of two")
        ax.label_outer()
    square = {"marker": "s", "markersize": 8, "linestyle": "none"}
    axes.legend(figure, [axes.key(label, color=colour, **square) for label, colour in _CELLS.items()], 3)
    numbers = " A cell counts the cases that hold, of those judged." if few else ""
    return Plot(
        "verdict-map", f"Measured. Verdicts over all graphs.{numbers} An empty cell has no judged case.", figure
    )
