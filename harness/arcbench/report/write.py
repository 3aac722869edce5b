"""Write a report into a folder that may hold an earlier one, and the user's own files."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from arcbench.analysis.cases import by_machine
from arcbench.analysis.study import Study, analyse
from arcbench.analysis.warnings import Weakness, count, weaknesses
from arcbench.errors import InputError
from arcbench.report.answers import Answer, answers
from arcbench.report.caveats import with_caveats
from arcbench.report.experiment_page import experiment_page
from arcbench.report.figures.runs import crossovers_by_run
from arcbench.report.first_screen import at_best
from arcbench.report.race import race_answers
from arcbench.report.render import render_column_figures, render_page
from arcbench.report.side_by_side import Run, agreement_in_words, machine_name, run_folder, side_by_side_page
from arcbench.report.style import figure_style
from arcbench.report.verdict_file import side_by_side_content, to_json, verdict_content
from arcbench.report.wording import one_line
from arcbench.results.table import Results

# Lists what the last report wrote, which is all that the next one may delete.
_FILE_LIST = ".report-files"
_URGENT = {"simulated", "wrong", "partial", "failed", "noise", "busy", "no-control", "undecided", "budget", "filtered"}


@dataclass(frozen=True)
class Report:
    page: Path
    summary: list[str]  # plain lines for the terminal


class _Rendered(NamedTuple):
    run: Run
    verdict: dict[str, Any]
    files: dict[str, bytes]
    summary: list[str]


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a report would replace files that no report wrote."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, but a report needs a folder. Choose another --report.")
    for name in ("index.html", "report.md", "verdict.json"):
        if (folder / name).exists() and not (folder / _FILE_LIST).exists():
            raise InputError(f"{folder / name} is not listed in a {_FILE_LIST} beside it. Choose another --report.")


def write_report(results: Results, folder: Path, column_figures: bool = False) -> Report:
    """Write a whole report for each kind of machine: the main one in `folder`, the others below it.

    With `column_figures`, each figure is also written at the width of a paper's column.
    """
    check_folder(folder)
    rendered = _render_run(results, column_figures)
    write_files(folder, rendered.files)
    return Report(folder / "index.html", [one_line(line) for line in rendered.summary])


def write_side_by_side(results: Sequence[Results], folder: Path, column_figures: bool = False) -> Report:
    """Write a page that compares several runs, and the whole report of each in a folder below it."""
    check_folder(folder)
    rendered = [_render_run(each, column_figures) for each in results]
    studies = [each.run.study for each in rendered]
    with figure_style():
        files = render_page(side_by_side_page([each.run for each in rendered]))
    if column_figures:
        with figure_style(narrow=True):
            plot = crossovers_by_run(studies)
        files |= render_column_figures([plot] if plot else [])
    files["verdict.json"] = to_json(side_by_side_content(studies, [each.verdict for each in rendered]))
    summary = []
    for number, each in enumerate(rendered, 1):
        files |= {run_folder(number) + name: content for name, content in each.files.items()}
        summary += [f"Run {number}, on {machine_name(each.run.study)}:", *(f"  {line}" for line in each.summary)]
    write_files(folder, files)
    return Report(folder / "index.html", [one_line(line) for line in (*summary, agreement_in_words(studies))])


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """Write a report's files, and delete those of the folder's last report that are not among them."""
    try:
        _replace(folder, files)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the report: {error.strerror}. Choose another folder with --report."
        ) from error


def _render_run(results: Results, column_figures: bool) -> _Rendered:
    """Render one run. Its findings are those of its main kind of machine, and its files those of all kinds."""
    parts = by_machine(results)
    places = {kind: f"machine-{index + 1}/" if index else "" for index, kind in enumerate(parts)}
    rendered = {}
    for kind, part in parts.items():
        up = "../" if places[kind] else ""
        others = {other: up + place for other, place in places.items() if other != kind}
        rendered[kind] = _render_study(analyse(part), others, column_figures)
    main = rendered.pop(next(iter(parts)))
    for kind, other in rendered.items():
        main.files.update({places[kind] + name: content for name, content in other.files.items()})
        main.summary.append(f"Another kind of machine, {kind}, has its own report in {places[kind]}")
        main.summary.extend(f"Warning: {each.text}" for each in other.run.warnings if each.code in ("wrong", "failed"))
    return main


def _render_study(study: Study, others: dict[str, str], column_figures: bool) -> _Rendered:
    warnings, shown = weaknesses(study), with_caveats(study)
    of_paper, of_race = answers(shown), [] if study.tests_the_paper else race_answers(shown)
    found = of_race or of_paper
    with figure_style():
        page = experiment_page(shown, found, warnings, others)
    verdict = verdict_content(study, of_paper + of_race, warnings, others)
    files = render_page(page) | {"verdict.json": to_json(verdict)}
    if column_figures:
        with figure_style(narrow=True):
            files |= render_column_figures(experiment_page(shown, found, warnings, others).plots())
    run = Run(shown, found, warnings, page.plots()[0])
    return _Rendered(run, verdict, files, _summary(found, at_best(study), warnings))


def _summary(found: list[Answer], best: str, warnings: list[Weakness]) -> list[str]:
    lines = [
        f"{each.question} {each.short}{f' ({each.kind})' if each.given else ''}. {each.gist or each.sentences[0]}"
        for each in found
    ]
    if best:
        lines.append(best)
    urgent = [f"Warning: {each.text}" for each in warnings if each.code in _URGENT]
    rest = len(warnings) - len(urgent)
    more = [f"The report has {count(rest, 'further warning' if urgent else 'warning')}."] if rest else []
    return lines + urgent + more


def _replace(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    file_list = folder / _FILE_LIST
    earlier = file_list.read_text(encoding="utf-8", errors="replace").splitlines() if file_list.exists() else []
    for name in set(earlier) - set(files):
        path = folder / name
        # Reports are passed around, so the list is not trusted to stay inside its folder.
        if path.resolve().is_relative_to(folder.resolve()) and path.is_file():
            path.unlink()
            with suppress(OSError):
                for parent in Path(name).parents[:-1]:
                    (folder / parent).rmdir()
    file_list.write_text("".join(f"{name}\n" for name in sorted(files)), encoding="utf-8")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
