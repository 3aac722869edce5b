"""The page of an experiment without the paper's methods: which of its own is fastest, and where."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from arcbench.analysis.ranking import fastest, level_with_fastest
from arcbench.analysis.rounds import TASK
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.report import focus
from arcbench.report.document import (
    ALGORITHM,
    GRAPH,
    THREADS,
    Answer,
    Block,
    Paragraph,
    Plot,
    Section,
    Table,
    estimate,
    quantity,
    section,
    text,
)
from arcbench.report.figures.sweeps import Lines, by_method, times_panel
from arcbench.report.style import panels
from arcbench.report.wording import count, listing, method_name, number, rough_range, seconds, shorten, some
from arcbench.results.table import CASE

_MOST_PANELS, _MOST_FURTHER_SWEEPS = 6, 3


def _names(study: Study) -> dict[str, str]:
    return {name: method_name(name, study.manifest) for name in study.cases["method"].unique()}


def answers(study: Study) -> dict[str, Answer]:
    """Say which method is `fastest`, how each compares with the `baseline`, and how each is `scaling` with threads."""
    names, field = _names(study), study.on_best_threads
    firsts, sentences = study.ranking[study.ranking["rank"] == 1], []
    for algorithm, own in study.ranking.query("fastest > 0").groupby("algorithm", sort=False):
        places = listing(f"{names[str(row.method)]} on {row.fastest} of {row.tasks}" for row in own.itertuples())
        sentences.append(f"The fastest {str(algorithm).upper()}, or level with it, was {places} graphs.")
    others = field[field["method"] != field["baseline"]].dropna(subset="over_baseline")
    ratios = [f"{names[name]} was {rough_range(own['over_baseline'])}" for name, own in others.groupby("method")]
    baseline = some(map(names.__getitem__, field["baseline"])) if ratios else ""
    parallel = study.speedups.query("not oversubscribed")
    most = parallel[parallel["threads"] == parallel["threads"].max()]
    gains = [f"{names[name]} was {rough_range(own['speedup'])}" for name, own in most.groupby("method")]
    return {
        "fastest": Answer(
            "measured", some(map(names.__getitem__, firsts["method"])) if len(firsts) else "None", " ".join(sentences)
        ),
        "baseline": Answer(
            "measured", baseline, f"Against {baseline}, {listing(ratios)} times as fast." if ratios else ""
        ),
        "scaling": Answer(
            "measured",
            count(max(most["threads"], default=1), "thread"),
            f"On {most['threads'].max()} threads, {listing(gains)} times as fast as on one." if gains else "",
        ),
    }


def first_words(study: Study) -> Paragraph:
    found = answers(study)
    return Paragraph(
        f"Fastest: {found['fastest'].answer}.", " ".join(filter(None, (each.text for each in found.values())))
    )


def first_screen(study: Study) -> list[Block]:
    names, field = _names(study), study.contenders
    level = level_with_fastest(field, study.head_to_head)
    level = (
        level.assign(level=level["method"].map(names)).groupby(TASK, as_index=False).agg(fastest=("level", ", ".join))
    )
    rows = fastest(field)[CASE].merge(study.summary, on=CASE).merge(level, on=TASK)
    order = list(study.manifest.graphs)
    rows = rows.sort_values(
        ["algorithm", "graph"], key=lambda own: own.map(order.index) if own.name == "graph" else own != "dfs"
    )
    columns = [GRAPH, ALGORITHM, text("Fastest, with those that tie", "fastest"), THREADS]
    columns += [quantity("Time", "repeated", seconds), estimate("Over the baseline", "over_baseline")]
    columns += [quantity("Million arcs a second", "arcs_per_second", lambda rate: number(rate / 1e6))]
    table = Table("fastest", "Measured: a reset and a search, with 95% intervals.", rows, columns)
    main = focus.main_sweep(study)
    by_threads = len(main.values) == 1 and study.cases["threads"].nunique() > 1
    return [first_words(study), _threads_plot(study, "main") if by_threads else sweep_plot(study, main), table]


def sections(study: Study) -> list[Section]:
    main = focus.main_sweep(study)
    further = focus.other_sweeps(study, [main])[:_MOST_FURTHER_SWEEPS]
    plots = [sweep_plot(study, sweep, f"sweep-{place}") for place, sweep in enumerate(further, 2)]
    scales = len(main.values) > 1 and study.cases["threads"].nunique() > 1
    return [
        section("sweeps", "Other sweeps", plots),
        section("threads", "Threads", [_threads_plot(study, "threads")] if scales else ()),
    ]


def method_lines(study: Study, rows: pd.DataFrame, sweep: Sweep) -> Iterator[tuple[str, Lines]]:
    """Yield each algorithm with a line for each method that has rows along the sweep."""
    for algorithm, own in list(focus.along(sweep, rows).groupby("algorithm"))[::-1]:
        yield str(algorithm).upper(), by_method(own, _names(study))


def sweep_plot(study: Study, sweep: Sweep, name: str = "main") -> Plot:
    """Plot the time against a key, with a panel for each algorithm and each sweep of that key."""
    alike = [sweep, *(each for each in study.sweeps if each.key == sweep.key and each != sweep)]
    found = [(each, *panel) for each in alike for panel in method_lines(study, study.on_best_threads, each)][
        :_MOST_PANELS
    ]

    def draw() -> Figure:
        figure, axes = panels(len(found))
        for ax, (each, algorithm, lines) in zip(axes, found, strict=True):
            times_panel(ax, each, lines, f"{algorithm} on {shorten(each.name, 32)}")
        return figure

    return Plot(
        name, "Measured: the median time of a reset and a search, each method on its best number of threads.", draw
    )


def _threads_plot(study: Study, name: str) -> Plot:
    cases = focus.bound_cases(study)
    graph = cases.loc[cases["m"].idxmax(), "graph"]
    rows = focus.along(Sweep("", "", {graph: 0}), cases)
    rows = rows.assign(graph=rows["threads"].astype("str"))
    sweep = Sweep("threads", str(graph), {str(p): p for p in sorted(set(rows["threads"]))})

    def draw() -> Figure:
        found = list(method_lines(study, rows, sweep))
        figure, axes = panels(len(found))
        for ax, (algorithm, lines) in zip(axes, found, strict=True):
            times_panel(ax, sweep, lines, algorithm)
        return figure

    return Plot(name, f"Measured: the median time of a reset and a search of the largest graph, {graph}.", draw)
