"""Figures that explain the answer: where the time goes, and how noisy it is."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from arcbench.analysis.rounds import valid_rows
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.report import focus
from arcbench.report.figures.axes import draw_line, name_lines, times_axis
from arcbench.report.figures.sweeps import draw_lines
from arcbench.report.style import GREY, INK, colours, panels
from arcbench.report.wording import FORMS, count, rough, seconds


def costs_figure(study: Study, sweep: Sweep, costs: pd.DataFrame) -> Figure:
    """Draw a panel for each row of `costs`: the measured times, and the fitted curve with its two parts."""
    figure, axes = panels(len(costs), height=2.4)
    for ax, fit in zip(axes, costs.itertuples(), strict=True):
        own = study.cases.query("method == @fit.method and algorithm == @fit.algorithm and threads == @fit.threads")
        own = focus.along(sweep, own)
        places = draw_lines(ax, sweep, {}, "search")
        arcs, visits = fit.arc_seconds * own["arcs_reached"] / own["threads"], fit.visit_seconds * own["reached"]
        own = own.assign(x=own["graph"].map(places), arcs=arcs, visits=visits, fit=arcs + visits)
        draw_line(ax, own, "arcs", "arcs", GREY, marker="", linestyle="--")
        draw_line(ax, own, "visits", "visits", GREY, marker="", linestyle=":")
        draw_line(ax, own, "fit", "both", INK, marker="", linewidth=0.8)
        draw_line(ax, own, "search", "", colours(FORMS)[str(fit.method)], joined=False)
        times_axis(ax, "time of one search")
        ax.set_ylim(min(own["search"].min(), arcs.max()) / 4, own[["search", "fit"]].max(axis=None) * 1.5)
        ax.set_title(f"{FORMS[str(fit.method)].capitalize()}, on {count(fit.threads, 'thread')}: k = {rough(fit.k)}")
        name_lines(ax)
    return figure


def noise_figure(study: Study, cases: pd.DataFrame) -> Figure:
    """Draw every timed search of these cases, which differ in their threads, and the capacity in every round."""
    keys = ["graph", "source", "algorithm", "method", "threads"]
    rows = valid_rows(study.table).query("phase == 'search'").merge(cases[keys], on=keys)
    passes = rows.assign(seconds=rows["samples"].str.split()).explode("seconds").astype({"seconds": float})
    most = cases["threads"].max()
    controls = study.rounds.query("threads == @most").drop_duplicates(["graph", "round"]).dropna(subset="capacity")
    figure, axes = panels(1 + (len(controls) > 0), height=2.2)
    for (p, own), colour in zip(passes.groupby("threads"), (GREY, "#D55E00"), strict=False):
        draw_line(axes[0], own.assign(x=own["round"]), "seconds", count(p, "thread"), colour, joined=False, alpha=0.6)
    axes[0].set(title="Every timed search of one case", xlabel="round", ylabel="time of one search", ylim=(0, None))
    axes[0].yaxis.set_major_formatter(lambda value, _: seconds(value) if value else "0")
    axes[0].locator_params("x", integer=True)
    name_lines(axes[0])
    if len(controls):
        sns.histplot(controls["capacity"], ax=axes[1], bins=30, binrange=(0, 1.25 * most), color=GREY, linewidth=0)
        axes[1].axvline(most, color=INK, linewidth=0.8)
        axes[1].set(title=f"Capacity on {most} threads", xlabel="cores' worth", ylabel="rounds of a graph")
    return figure
