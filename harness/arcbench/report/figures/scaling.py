"""Each parallel method's speed-up against the number of threads, with no claim to compare it with."""

from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import axes
from arcbench.report.wording import distinct_words, number

_MOST_GRAPHS, _MOST_PANELS = 8, 12


def against_threads(study: Study) -> Plot:
    """Draw a panel for each method and algorithm, and a line for each graph."""
    rows = axes.one_source(study.speedups).sort_values(["series", "density"])
    every = list(rows["graph"].unique())
    colours = axes.shades(axes.spread(every, _MOST_GRAPHS))
    groups = axes.by_method(rows[rows["graph"].isin(colours)])[:_MOST_PANELS]
    columns = 3 if len(groups) > 4 else 2
    figure, grid = axes.panels(
        "Measured: speed-up over one thread", len(groups), columns, 1.8, sharex=True, sharey=True
    )
    most = rows["threads"].max()
    for ax, (name, own) in zip(grid, groups, strict=True):
        axes.log_axis(ax, "x", 2)
        axes.log_axis(ax, "y")
        ax.plot([1, most], [1, most], **axes.REFERENCE)
        for graph, line in own.sort_values("threads").groupby("graph"):
            ax.plot([1, line["threads"].iloc[0]], [1, line["speedup"].iloc[0]], color=colours[graph])
            axes.curve(ax, line, "threads", "speedup", color=colours[graph], marker="o")
        ax.set(title=name, xlabel="threads p", ylabel="speed-up")
        ax.label_outer()
    keys = [axes.key(distinct_words(graph, every), color=colour, marker="o") for graph, colour in colours.items()]
    keys += [axes.key("p times as fast", **axes.REFERENCE), *axes.crowded_key(rows)]
    axes.legend(figure, keys + axes.mark_topology(grid, study.machine, most), 4)
    some = f" for {len(colours)} of {number(len(every))} graphs" if len(colours) < len(every) else ""
    return Plot("scaling", f"Measured. The quiet speed-up{some}; the table has every case. {axes.INTERVALS}", figure)
