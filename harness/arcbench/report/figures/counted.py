"""Efficiency in the paper's model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from arcbench.analysis.cases import TASK
from arcbench.analysis.counted import LEAST_EFFICIENCY, MISLEADING
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures.axes import REFERENCE, key, legend, log_axis, panels

_USUAL, _MISLED = "#4a5a6a", "#AA4499"


def draw_efficiency(ax: Axes, steps: pd.DataFrame, density: str) -> list[Line2D]:
    """Draw each task's efficiency against p over the `density` column, and return the keys that it needs."""
    steps = steps[steps[density] > 0]
    steps = steps.assign(load=steps["processors"] / steps[density])
    log_axis(ax, "x", most=5)
    for misleading, rows in steps.groupby("misleading"):
        points = rows[["load", "efficiency"]].to_numpy()
        # DFS and BFS take the same steps, and one curve drawn twice would look like two.
        curves = {points[at].tobytes(): points[at] for at in rows.groupby(TASK).indices.values()}
        alpha = float(np.clip(3 / np.sqrt(len(curves)), 0.15, 1))
        colour = _MISLED if misleading else _USUAL
        ax.add_collection(LineCollection(list(curves.values()), colors=colour, linewidths=0.7, alpha=alpha))
    ax.autoscale_view()
    ax.axvline(1, **REFERENCE)
    ax.axhline(LEAST_EFFICIENCY, **REFERENCE)
    ax.set_yticks([0, LEAST_EFFICIENCY, 2 / 3, 1], ["0", "1/3", "2/3", "1"])
    ax.set(ylim=(0, 1.03), xlabel="p / (m/n)" if density == "density" else "p / (m′/n′)")
    ax.set_ylabel("efficiency: work / (p × steps)")
    return [key(f"m/n over {MISLEADING} × m′/n′", color=_MISLED)] if steps["misleading"].any() else []


def efficiency(study: Study) -> Plot | None:
    if not (study.steps["reached_density"] > 0).any():
        return None
    figure, (whole, reached) = panels("Counted: efficiency on p simulated processors", 2, 2, 2.2, sharey=True)
    keys = draw_efficiency(whole, study.steps, "density")
    draw_efficiency(reached, study.steps, "reached_density")
    whole.set_title("against the density of the whole graph")
    reached.set(title="against the density of the reached part", ylabel="")
    legend(figure, [key("one graph and source", color=_USUAL), *keys, key("the bound", **REFERENCE)])
    return Plot(
        "counted",
        f"Counted. Efficiency of the search for p from 1 to {study.steps['processors'].max():,}. The bound "
        "keeps every curve on the right out of the lower left box.",
        figure,
    )
