"""Make the files of an experiment's report, and write them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from arcbench.analysis.rounds import by_machine
from arcbench.analysis.study import Study
from arcbench.report import answer, paper_page, race_page, record
from arcbench.report.document import Block, Link, Page, Paragraph, Plot, section
from arcbench.report.folder import check_folder, publish
from arcbench.report.render import render_page
from arcbench.report.side_by_side import run_folder, side_by_side_page
from arcbench.report.style import panels
from arcbench.report.verdict_file import side_by_side_content, to_json, verdict_content
from arcbench.report.warnings import weaknesses
from arcbench.report.wording import one_line
from arcbench.results.table import Results
from arcbench.text.formatting import file_name_as_text


@dataclass(frozen=True)
class Report:
    page: Path
    summary: list[str]  # plain lines for the terminal


class _Rendered(NamedTuple):
    study: Study
    words: Paragraph  # its answer
    alerts: list[str]
    verdict: dict[str, Any]
    files: dict[str, bytes]


def write_report(results: Results, folder: Path, column_figures: bool = False) -> Report:
    """Write a whole report for each kind of machine: the main one in `folder`, the others below it.

    With `column_figures`, each figure is also written at the width of a paper's column.
    """
    check_folder(folder)
    run = _render_run(results, column_figures)
    return _written(folder, run.files, [f"{run.words.lead} {run.words.text}"], run.alerts)


def write_side_by_side(results: Mapping[Path, Results], folder: Path, column_figures: bool = False) -> Report:
    """Write a page that compares the runs of several results folders, and the whole report of each below it."""
    check_folder(folder)
    runs = {
        name: _render_run(each, column_figures)
        for name, each in zip(_names(list(results)), results.values(), strict=True)
    }
    studies = {name: run.study for name, run in runs.items()}
    page = side_by_side_page(studies, {name: run.words for name, run in runs.items()})
    files = render_page(page, column_figures)
    files["verdict.json"] = to_json(side_by_side_content(studies, [run.verdict for run in runs.values()]))
    for number, run in enumerate(runs.values(), 1):
        files |= {run_folder(number) + name: content for name, content in run.files.items()}
    return _written(
        folder, files, [f"{name}: {run.words.lead} {run.words.text}" for name, run in runs.items()], page.alerts
    )


def _written(folder: Path, files: dict[str, bytes], answers: list[str], alerts: Sequence[str]) -> Report:
    publish(folder, files)
    return Report(
        folder / "index.html", [one_line(line) for line in (*answers, *(f"Warning: {each}" for each in alerts))]
    )


def _names(folders: list[Path]) -> list[str]:
    """Name each run by its folder. A path could be private, so folders of one name are told apart by their places."""
    names = [file_name_as_text(folder.resolve().name) for folder in folders]
    uses = Counter(names)
    return [f"{name} ({place})" if uses[name] > 1 else name for place, name in enumerate(names, 1)]


def _render_run(results: Results, column_figures: bool) -> _Rendered:
    """Render one run. Its findings are those of its main kind of machine, and its files those of all kinds."""
    parts = by_machine(results)
    places = {kind: f"machine-{index + 1}/" if index else "" for index, kind in enumerate(parts)}
    rendered = {}
    for kind, part in parts.items():
        up = "../" if places[kind] else ""
        others = {other: up + place for other, place in places.items() if other != kind}
        rendered[kind] = _render_study(Study(part, kind), others, column_figures)
    main = rendered.pop(next(iter(parts)))
    for kind, other in rendered.items():
        main.files.update({places[kind] + name: content for name, content in other.files.items()})
        main.alerts.extend(f"In {places[kind]}: {each}" for each in other.alerts)
    return main


def _render_study(study: Study, others: dict[str, str], column_figures: bool) -> _Rendered:
    warnings = weaknesses(study)
    alerts = [each.text for each in warnings if each.urgent]
    method = list(record.how_it_was_measured(study, warnings))
    title = f"The experiment “{study.manifest.name}”"
    top: list[Block]
    if study.contenders.empty:
        words, sections = Paragraph("There is no answer.", "No case has a time with a core for each thread."), []
        top = [words, Plot("main", "Nothing was measured.", lambda: panels(1, height=0.6)[0])]
    elif study.tests_the_paper:
        title, words = paper_page.TITLE, answer.first_words(study)
        top, sections = paper_page.first_screen(study), paper_page.sections(study)
        method.append(paper_page.MISPRINTS)
    else:
        words, top, sections = race_page.first_words(study), race_page.first_screen(study), race_page.sections(study)
    top += [Link("Timings from another kind of machine have", "their own report", place) for place in others.values()]
    page = Page(
        title,
        alerts,
        top,
        [*sections, section("measuring", "How it was measured", method)],
        record.linked_tables(study),
        record.watermark([study]),
    )
    verdict = verdict_content(study, warnings, others)
    return _Rendered(
        study, words, list(alerts), verdict, render_page(page, column_figures) | {"verdict.json": to_json(verdict)}
    )
