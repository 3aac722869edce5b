"""The page that sets several runs beside each other. Each is analysed by itself, and timings are never pooled."""

from collections.abc import Iterator, Mapping

import pandas as pd
from matplotlib.figure import Figure

from arcbench.analysis.agreement import changed_code, shared_cases, shared_crossings
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.report import answer, focus, paper_page, race_page
from arcbench.report.document import Block, Link, Page, Paragraph, Plot, Table, section, shown, text
from arcbench.report.figures.sweeps import speedup_panel, times_panel
from arcbench.report.record import byline, watermark
from arcbench.report.style import colours, panels
from arcbench.report.warnings import weaknesses
from arcbench.report.wording import FORMS, count, listing, rough, shorten

Runs = Mapping[str, Study]  # by the name of the results folder
_MOST_PANELS = 6


def run_folder(number: int) -> str:
    return f"run-{number}/"


def side_by_side_page(runs: Runs, words: Mapping[str, Paragraph]) -> Page:
    """Make the page. `words` has each run's own answer."""
    studies = list(runs.values())
    alerts = [f"{name}: {each.text}" for name, study in runs.items() for each in weaknesses(study) if each.urgent]
    if changed := changed_code(studies):
        alerts.append(f"The code differs between these runs, for {listing(changed)}. A difference may come from that.")
    timed = {name: study for name, study in runs.items() if len(study.cases)}
    of_paper = {name: study for name, study in timed.items() if len(answer.main_numbers(study))}
    top: list[Block | None]
    if timed and len(of_paper) == len(timed):
        title, top = paper_page.TITLE, [answer.PAPER, agreement(runs), _paper_plot(of_paper), numbers_table(of_paper)]
    else:
        leads = (Paragraph(f"{name}:", words[name].lead) for name in runs)
        title, top = f"{count(len(runs), 'run')} side by side", [*leads, _race_plot(timed) if timed else None]
    linked = [
        Table(
            "cases",
            "Every case of every run.",
            pd.concat(study.summary.assign(run=name) for name, study in runs.items()),
        )
    ]
    linked += [Table("agreement", "The cases that several runs decided.", shared_cases(studies))]
    return Page(
        title, alerts, shown(top), [section("runs", "Each run", _each_run(runs, words))], linked, watermark(studies)
    )


def agreement(runs: Runs) -> Paragraph:
    """Say what the runs answer, and how far they agree."""
    studies, by_answer = list(runs.values()), dict[str, list[str]]()
    for name, study in runs.items():
        by_answer.setdefault(answer.linear(study).answer, []).append(name)
    lead = " ".join(f"{short}, in {listing(names)}." for short, names in by_answer.items())
    cases, evens = shared_cases(studies), shared_crossings(studies, "break_evens")
    sentences = [
        f"Of {count(len(cases), 'case')} that several runs decided, {(~cases['agree']).sum()} held in one and failed "
        "in another."
        if len(cases)
        else "They decided no case in common, with the same graph, source and threads."
    ]
    if (factors := evens.loc[evens["method"] == focus.lead_method(studies[0]), "factor"]).count():
        form = FORMS[focus.lead_method(studies[0])].capitalize()
        sentences.append(
            f"{form}, the densities from which threads help differ by a factor of {rough(factors.max())} at most."
        )
    return Paragraph(lead, " ".join(sentences))


def numbers_table(runs: Runs) -> Table:
    parts = []
    for name, study in runs.items():
        rows = answer.main_numbers(study)
        parts.append(rows[rows["method"] == focus.lead_method(study)].assign(run=name))
    columns = [text("Run", "run"), answer.FORM, *answer.FOUR_NUMBERS]
    return Table("answer", f"Each run's main sweep. {answer.FOUR_NUMBERS_CAPTION}", pd.concat(parts), columns)


def _each_run(runs: Runs, words: Mapping[str, Paragraph]) -> Iterator[Block]:
    for number, (name, study) in enumerate(runs.items(), 1):
        yield Paragraph(f"{name}: {words[name].lead}", words[name].text)
        yield Link(byline(study), "Its whole report", run_folder(number))


def _paper_plot(runs: Runs) -> Plot:
    first = next(iter(runs.values()))
    main, algorithm = focus.main_sweep(first), focus.lead_algorithm(first)
    values, lines = dict(main.values), {}
    for name, study in runs.items():
        values |= {graph: x for each in study.sweeps if each[:2] == main[:2] for graph, x in each.values.items()}
        rows = focus.bound_cases(study)
        rows = rows[(rows["method"] == focus.lead_method(study)) & (rows["algorithm"] == algorithm)]
        lines[f"{name}, p = {rows['threads'].max()}"] = rows[rows["threads"] == rows["threads"].max()]
    sweep = Sweep(main.key, main.name, values)
    lines = {name: rows for name, rows in lines.items() if len(focus.along(sweep, rows))}

    def draw() -> Figure:
        figure, axes = panels(2)
        speedup_panel(axes[0], sweep, lines, "Threads against one", colours(lines))
        times_panel(axes[1], sweep, lines, "Time", colours(lines))
        return figure

    caption = (
        f"Measured: {algorithm.upper()} by elimination on {main.name}, on each run's most threads, with 95% intervals."
    )
    return Plot("main", caption, draw)


def _race_plot(runs: Runs) -> Plot:
    found = [
        (focus.main_sweep(study), lines, f"{algorithm} in {shorten(name, 32)}")
        for name, study in runs.items()
        for algorithm, lines in race_page.method_lines(study, study.on_best_threads, focus.main_sweep(study))
    ][:_MOST_PANELS]

    def draw() -> Figure:
        figure, axes = panels(len(found), sharey=True)
        for ax, panel in zip(axes, found, strict=True):
            times_panel(ax, *panel)
        return figure

    return Plot(
        "main", "Measured: the median time of a reset and a search, each method on its best number of threads.", draw
    )
