"""The first screen's figure: the speed-up of the paper's methods, and their time beside a plain search's."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.report import focus
from arcbench.report.document import Plot
from arcbench.report.figures.axes import draw_line, log_axis, name_lines, sweep_axis
from arcbench.report.figures.sweeps import by_method, speedup_panel, times_panel
from arcbench.report.style import INK, colours, panels
from arcbench.report.wording import FORMS, shorten


def paper_plot(study: Study, sweep: Sweep, name: str = "main") -> Plot:
    algorithm = focus.lead_algorithm(study)
    caption = (
        f"Measured: {algorithm.upper()} on {sweep.name}. As printed, the algorithm starts a parallel loop at each "
        "visit; tuned, it keeps one team of threads. Each speed-up is over the same form on one thread, and bands are "
        "95% intervals. A plain search is the textbook's, compiled. Times include resetting the lists of arcs, but not "
        "building them."
    )
    return Plot(name, caption, lambda: _draw(study, sweep, algorithm))


def _draw(study: Study, sweep: Sweep, algorithm: str) -> Figure:
    cases = focus.along(sweep, focus.bound_cases(study).query("algorithm == @algorithm"))
    paper = cases[cases["method"].isin(FORMS)]
    parallel = paper.dropna(subset="speedup")
    most, counts = paper["threads"].max(), sorted(set(parallel["threads"]))
    evens = study.break_evens.query("algorithm == @algorithm and evidence and sparsest < densest")
    evens = evens[evens["series"].isin(cases["series"]) & (sweep.key == "density")]
    by_threads = len(counts) > 1 and len(evens) > 0
    figure, axes = panels(1 + bool(counts) + by_threads, 3)
    if len(counts) == 1:
        speedup_panel(axes[0], sweep, by_method(parallel, FORMS), f"{most} threads against one")
        for density in evens.loc[evens["method"] == focus.lead_method(study)].query("density > sparsest")["density"]:
            _point_at_break_even(axes[0], density, colours(FORMS)[focus.lead_method(study)])
    elif counts:
        own = parallel[parallel["method"] == focus.lead_method(study)]
        lines = {f"p = {p}": rows for p, rows in own.groupby("threads")}
        palette = dict(zip(lines, sns.color_palette("flare", len(lines)).as_hex(), strict=True))
        speedup_panel(axes[0], sweep, lines, f"p threads against one, {FORMS[focus.lead_method(study)]}", palette)
    if by_threads:
        _break_even_panel(axes[1], evens)
    lines = {**by_method(paper[paper["threads"] == most], FORMS), **by_method(cases, {"networkx": "networkx"})}
    if len(plain := focus.plain_searches(study).query("algorithm == @algorithm")):
        lines["plain search"] = plain.assign(method="forward")
    times_panel(axes[-1], sweep, lines, f"{most} threads against a plain search" if most > 1 else shorten(sweep.name))
    return figure


def _point_at_break_even(ax: Axes, density: float, colour: str) -> None:
    arrow = {"arrowstyle": "->", "color": colour, "linewidth": 0.8}
    ax.annotate("break-even", (density, 1), (12, -34), textcoords="offset points", color=colour, arrowprops=arrow)


def _break_even_panel(ax: Axes, evens: pd.DataFrame) -> None:
    """Draw the break-even against p. One beyond the densest graph is a triangle at that graph's density."""
    sweep_axis(ax, "threads (p)", evens["threads"])
    rows = evens.assign(x=evens["threads"], density_high=evens["density_high"].fillna(evens["densest"]))
    for name, own in by_method(rows, FORMS).items():
        colour, beyond = colours(FORMS)[own["method"].min()], own[own["density"].isna()]
        draw_line(ax, own, "density", name, colour)
        draw_line(
            ax, beyond, "densest", f"{name}:\nbeyond" if len(beyond) == len(own) else "", colour, False, marker="^"
        )
    draw_line(ax, rows.drop_duplicates("x"), "threads", "claimed", INK, marker="")
    log_axis(ax, "y", 2)
    ax.set(title="Break-even", ylabel="arcs per vertex (m/n)")
    name_lines(ax)
