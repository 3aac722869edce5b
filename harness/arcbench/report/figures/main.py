"""The figure under the answers. Which one it is depends on what the run measured."""

from matplotlib.figure import Figure

from arcbench.analysis.headline import spans_threads
from arcbench.analysis.study import Study
from arcbench.report.document import Plot
from arcbench.report.figures import by_density, by_threads, payoff
from arcbench.report.style import figure_style, new_figure


def main_figure(study: Study) -> Plot:
    """Draw the speed-up against p if several were judged, against the density if one was, and else over a base."""
    if not study.tests_the_paper:
        draw = payoff.over_baseline if len(study.challengers) else _nothing
    elif len(study.judged):
        draw = by_threads.overview if spans_threads(study) else by_density.overview
    else:
        draw = payoff.overview if len(payoff.challengers(study)) else _nothing
    with figure_style(narrow=True):
        narrow, _ = draw(study)
    figure, caption = draw(study)
    return Plot("main", caption, figure, narrow)


def _nothing(study: Study) -> tuple[Figure, str]:
    figure = new_figure(1)
    ax = figure.subplots()
    ax.set_axis_off()
    ax.text(0.5, 0.5, "Nothing was measured that could be compared.", ha="center", wrap=True)
    return figure, "There is nothing to plot."
