"""Write a report into a folder that may hold an earlier one, and the user's own files."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from arcbench.analysis.cases import by_machine
from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import Weakness, count, weaknesses
from arcbench.errors import InputError
from arcbench.report.answers import Answer, answers
from arcbench.report.first_screen import at_best
from arcbench.report.render import render
from arcbench.report.wording import one_line
from arcbench.results.table import Results

# Lists what the last report wrote, which is all that the next one may delete.
_LEDGER = ".report-files"
_URGENT = {"wrong", "partial", "failed", "noise", "busy", "no-control", "undecided"}


@dataclass(frozen=True)
class Report:
    page: Path
    summary: list[str]  # plain lines for the terminal


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a report would replace files that no report wrote."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, but a report needs a folder. Choose another --report.")
    for name in ("index.html", "report.md", "verdict.json"):
        if (folder / name).exists() and not (folder / _LEDGER).exists():
            raise InputError(f"{folder / name} is not listed in a {_LEDGER} beside it. Choose another --report.")


def write_report(results: Results, folder: Path) -> Report:
    """Write a whole report for each kind of machine: the main one in `folder`, the others below it."""
    check_folder(folder)
    parts = by_machine(results)
    places = {kind: f"machine-{index + 1}/" if index else "" for index, kind in enumerate(parts)}
    files: dict[str, bytes] = {}
    summary: list[str] = []
    for kind, part in parts.items():
        study = analyse(part)
        found, warnings = answers(study), weaknesses(study)
        up = "../" if places[kind] else ""
        others = {other: up + place for other, place in places.items() if other != kind}
        files |= {places[kind] + name: data for name, data in render(study, found, warnings, others).items()}
        if places[kind]:
            summary.append(f"Another kind of machine, {kind}, has its own report in {places[kind]}")
            summary += [f"Warning: {each.text}" for each in warnings if each.code in ("wrong", "failed")]
        else:
            summary += _summary(found, at_best(study), warnings)
    try:
        _replace(folder, files)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the report: {error.strerror}. Choose another folder with --report."
        ) from error
    return Report(folder / "index.html", [one_line(line) for line in summary])


def _summary(found: list[Answer], best: str, warnings: list[Weakness]) -> list[str]:
    lines = [
        f"{each.question} {each.short}{f' ({each.kind})' if each.given else ''}. {each.gist or each.sentences[0]}"
        for each in found
    ] + [best] * bool(best)
    urgent = [f"Warning: {each.text}" for each in warnings if each.code in _URGENT]
    rest = len(warnings) - len(urgent)
    more = [f"The report has {count(rest, 'further warning' if urgent else 'warning')}."] if rest else []
    return lines + urgent + more


def _replace(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    ledger = folder / _LEDGER
    earlier = ledger.read_text(encoding="utf-8", errors="replace").splitlines() if ledger.exists() else []
    for name in set(earlier) - set(files):
        path = folder / name
        # Reports are passed around, so a ledger is not trusted to stay inside its folder.
        if path.resolve().is_relative_to(folder.resolve()) and path.is_file():
            path.unlink()
            with suppress(OSError):
                for parent in Path(name).parents[:-1]:
                    (folder / parent).rmdir()
    ledger.write_text("".join(f"{name}\n" for name in sorted(files)), encoding="utf-8")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
