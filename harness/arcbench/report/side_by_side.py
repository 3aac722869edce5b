"""The page that sets several runs side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from arcbench.analysis import agreement
from arcbench.analysis.cases import physical_cores
from arcbench.analysis.study import Study
from arcbench.analysis.warnings import Weakness, count
from arcbench.report.answers import Answer
from arcbench.report.document import (
    ALGORITHM,
    METHOD,
    SERIES,
    THREADS,
    Block,
    Bullets,
    Cell,
    Column,
    Finding,
    Link,
    Page,
    Plot,
    Section,
    Table,
    quantity,
    section,
    task_columns,
    text,
)
from arcbench.report.experiment_page import ALERTS, byline, heading, marked_as_made_up
from arcbench.report.figures.runs import crossovers_by_run
from arcbench.report.sections.claim import crossover_cell
from arcbench.report.wording import NONE, percent, rough


class Run(NamedTuple):
    """What the report of one run found."""

    study: Study
    answers: list[Answer]
    warnings: list[Weakness]
    main: Plot


def run_folder(number: int) -> str:
    """Name the folder that holds the whole report of a run. Runs are counted from 1."""
    return f"run-{number}/"


def side_by_side_page(runs: Sequence[Run]) -> Page:
    """Make the page, inside a `figure_style`."""
    studies = [run.study for run in runs]
    plot = crossovers_by_run(studies)
    apart = (
        "Each run is analysed by itself, and timings are never pooled. Runs are compared on graphs of the same name, "
        "with the same method, thread count and threshold."
    )
    tables: list[Block] = [
        apart,
        *_differences(studies),
        _pairs(studies),
        _crossovers(studies),
        _disagreements(studies),
    ]
    leading = max(studies, key=lambda study: study.tests_the_paper)
    title, intro = heading(leading)
    page = Page(
        title=title,
        intro=intro,
        alerts=[
            f"Run {number}: {warning.text}"
            for number, run in enumerate(runs, 1)
            for warning in run.warnings
            if warning.code in ALERTS
        ],
        findings=[_finding(run) for run in runs],
        note=agreement_in_words(studies) if leading.tests_the_paper else "",
        top=[plot] if plot else [],
        sections=[
            *(_run_section(number, run) for number, run in enumerate(runs, 1)),
            *([section("agreement", "Where the runs agree", tables)] if leading.tests_the_paper else []),
        ],
        name=count(len(runs), "run"),
    )
    return marked_as_made_up(page) if any(study.simulated for study in studies) else page


def machine_name(study: Study) -> str:
    if study.machine is None:
        return "an unknown machine"
    return f"{study.machine.cpu} with {count(physical_cores(study.machine), 'core')}"


def agreement_in_words(studies: Sequence[Study]) -> str:
    """Say how far the runs agree on cases and on crossovers, and which of them never contradict each other."""
    cases, crossovers = agreement.shared_cases(studies), agreement.shared_crossovers(studies)
    if cases.empty:
        words = "No case was decided in more than one of these runs."
    else:
        words = f"The runs agree on {cases['agree'].sum():,} of the {count(len(cases), 'case')} that several decided."
    if len(crossovers):
        factor = crossovers["factor"].max()
        words += (
            f" Their crossovers, the densities from which the claim holds, overlap in {crossovers['agree'].sum():,} of "
            f"{len(crossovers):,}{'' if pd.isna(factor) else f', and lie up to {rough(factor)} times apart'}."
        )
    alike = agreement.by_pair(studies).query("0 < cases == cases_agree")
    if len(alike) and not cases["agree"].all():
        pairs = ", or of ".join(f"{row.first} and {row.second}" for row in alike.itertuples())
        words += f" No case holds in one and fails in the other of runs {pairs}."
    return words


def _finding(run: Run) -> Finding:
    if not run.study.tests_the_paper:
        fastest, baseline, _ = run.answers
        question = f"Which method is fastest on {machine_name(run.study)}?"
        return Finding(question, fastest.short, "measured" if fastest.given else "", baseline.gist)
    _, measured, pays, _ = run.answers
    words = f"{measured.gist} {pays.question} {pays.short}.".strip()
    return Finding(
        f"Is it linear on {machine_name(run.study)}?", measured.short, "measured" if measured.given else "", words
    )


def _run_section(number: int, run: Run) -> Section:
    blocks: list[Block | None] = [
        Link(f"{byline(run.study)} It has", "a whole report of its own", run_folder(number)),
        replace(run.main, name=f"main-{number}"),
        Bullets([warning.text for warning in run.warnings]) if run.warnings else None,
    ]
    return section(f"run-{number}", f"Run {number}: {machine_name(run.study)}", blocks)


def _differences(studies: Sequence[Study]) -> Iterator[str]:
    """Name what differs between the runs besides the machine."""
    if len({study.manifest.code for study in studies}) > 1:
        commits = ", ".join((study.manifest.commit or "unknown")[:7] for study in studies)
        yield f"The runs timed different code (commits {commits}), so a difference need not be the machine’s."
    if len({study.threshold for study in studies}) > 1:
        thresholds = ", ".join(percent(study.threshold) for study in studies)
        yield f"The runs have different thresholds ({thresholds}). Only those with the same one are compared."


def _pairs(studies: Sequence[Study]) -> Table:
    columns = [
        quantity("Run", "first", key=True),
        quantity("And run", "second", key=True),
        quantity("Cases that both decided", "cases"),
        quantity("With one verdict", "cases_agree"),
        quantity("Crossovers in common", "crossovers"),
        quantity("That overlap", "crossovers_agree"),
    ]
    return Table("agreement", "Measured. How far each two runs agree.", agreement.by_pair(studies), columns)


def _crossovers(studies: Sequence[Study]) -> Table:
    keys, stacked = agreement.CROSSOVER_KEYS, agreement.crossovers_by_run(studies)
    cells = {(*(getattr(row, key) for key in keys), row.run): crossover_cell(row) for row in stacked.itertuples()}
    rows = stacked.loc[stacked["density"].notna(), keys].drop_duplicates().sort_values(keys)
    rows = rows.merge(agreement.shared_crossovers(studies), on=keys, how="left")
    for run, own in stacked.groupby("run"):
        names = {f"density{end}": f"run_{run}{end}" for end in ("", "_low", "_high")}
        rows = rows.merge(own[[*keys, *names]].rename(columns=names), on=keys, how="left")

    def of_run(run: int) -> Column:
        def cell(row: Any) -> Cell:
            return cells.get((*(getattr(row, key) for key in keys), run), Cell(NONE, float("nan")))

        return Column(f"Run {run}", cell, numeric=True)

    return Table(
        "crossover",
        "Measured. Each crossover that some run found: the density from which the median speed-up reaches the "
        "threshold’s share of the promise, with its interval. A dash means that a run did not look for it.",
        rows,
        [
            SERIES,
            METHOD,
            ALGORITHM,
            THREADS,
            quantity("Threshold", "threshold", percent),
            *map(of_run, range(1, len(studies) + 1)),
            text("Intervals overlap", "agree", lambda agree: {True: "yes", False: "no"}.get(agree, NONE)),
        ],
    )


def _disagreements(studies: Sequence[Study]) -> Table:
    rows = agreement.shared_cases(studies).query("not agree")
    columns = [*task_columns(rows), METHOD, THREADS, quantity("Runs where it holds", "holds")]
    columns.append(quantity("Runs where it fails", "fails"))
    return Table("disagreements", "Measured. The cases that hold in one run and fail in another.", rows, columns)
