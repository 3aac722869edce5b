"""A history as text, as JSON and as one page that needs no other file."""

import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from arcbench.errors import InputError
from arcbench.gate import rule
from arcbench.gate.findings import MEMORY
from arcbench.gate.history import History, Step
from arcbench.gate.record import Value
from arcbench.gate.versions import label
from arcbench.text import format_bytes, format_seconds

_MEASURES = ("search", "prepare", "reset", MEMORY)
_WORDS = {rule.SLOWER: "loss", rule.FASTER: "gain", rule.UNDECIDED: "undecided"}
_MOST_PRINTED = 3  # steps of a commit
_MARK = 'content="arcbench history"'
# The plotting area of a chart, in its own units.
_LEFT, _RIGHT, _TOP, _BOTTOM = 38, 250, 18, 112
_MOST_TICKS = 8


class Change(NamedTuple):
    """The steps that one commit brought, or one of a few."""

    before: int
    after: int
    steps: list[Step]  # the largest first


def _changes(found: History) -> list[Change]:
    groups = defaultdict(list)
    for step in sorted(found.steps, key=lambda step: -abs(math.log(step.value.ratio))):
        groups[step.before, step.after].append(step)
    return [Change(*places, steps) for places, steps in sorted(groups.items())]


def _figures(value: Value) -> str:
    return f"{value.ratio:.2f}" + (f" ({value.low:.2f} to {value.high:.2f})" if value.low is not None else "")


def _also(found: History, before: int, after: int) -> str:
    others = [label(point.commit.id) for point in found.points[before + 1 : after]]
    return f"or {', '.join(others)} before it, where this does not run" if others else ""


def _headline(found: History) -> str:
    commits = {word: {step.after for step in found.steps if step.value.verdict == v} for v, word in _WORDS.items()}
    undecided = f" At {len(commits['undecided'])}, noise left a step undecided." if commits["undecided"] else ""
    return (
        f"{len(found.points)} commit(s) changed the code: {len(commits['loss'])} with a loss and "
        f"{len(commits['gain'])} with a gain past the threshold of {found.threshold:g}.{undecided}"
    )


def as_text(found: History) -> str:
    lines = []
    for before, after, steps in _changes(found):
        also = _also(found, before, after)
        lines.append(f"Step at {found.points[after].commit}" + f" ({also})" * bool(also))
        for step in steps[:_MOST_PRINTED]:
            lines.append(f"  {_WORDS[step.value.verdict]} {_figures(step.value)}: {step.measure} of {step.case}")
        lines += [f"  ... and {len(steps) - _MOST_PRINTED} more"] * (len(steps) > _MOST_PRINTED)
    for point, measured in zip(found.points, found.measured, strict=True):
        if measured.problems:
            lines.append(
                f"{'Runs in part' if measured.values else 'Does not run'}: {point.commit}: {measured.problems[0]}"
            )
    lines += [f"Warning: {warning}" for warning in found.warnings]
    return "\n".join([*lines, f"{_headline(found)} Measured now: {found.newly_measured}."])


def _as_json(found: History) -> str:
    commits = [
        {"commit": point.commit.id, "date": point.commit.date, "subject": point.commit.subject} | measured.model_dump()
        for point, measured in zip(found.points, found.measured, strict=True)
    ]
    steps = [
        {"commit": found.points[step.after].commit.id, "previous": found.points[step.before].commit.id}
        | {"case": step.case, "measure": step.measure}
        | step.value.model_dump()
        for step in found.steps
    ]
    return json.dumps(
        {"base": found.base.id, "threshold": found.threshold, "steps": steps, "commits": commits}, indent=1
    )


def _chart(found: History, case: str, measure: str, steps: list[Step]) -> dict[str, Any] | None:
    """Coordinates for the template. The scale is logarithmic, and never so narrow that noise looks like a step."""
    values = {
        i: one.values[case][measure] for i, one in enumerate(found.measured) if measure in one.values.get(case, {})
    }
    if not values:
        return None
    margin, count = found.threshold**2, len(found.points)
    low = min(1, *(one.ratio for one in values.values())) / margin
    high = max(1, *(one.ratio for one in values.values())) * margin
    amount = format_bytes if measure == MEMORY else format_seconds

    def x(index: int) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (index + 0.5) / count, 1)

    def y(ratio: float) -> float:
        share = math.log(min(max(ratio, low), high) / low) / math.log(high / low)
        return round(_BOTTOM - (_BOTTOM - _TOP) * share, 1)

    dots = [
        {"x": x(index), "y": y(one.ratio), "low": y(one.low or one.ratio), "high": y(one.high or one.ratio)}
        | {"number": index + 1, "tip": f"{found.points[index].commit}\n{_figures(one)}, {amount(one.new)}"}
        for index, one in values.items()
    ]
    marks, labelled = [], [-math.inf]
    for step in sorted(steps, key=lambda step: step.after):
        commit = found.points[step.after].commit
        room = x(step.after) - labelled[-1] > 42  # for the commit's name; the table has them all
        labelled += [x(step.after)] * room
        word = _WORDS[step.value.verdict]
        tip = f"{commit}\n{word} {_figures(step.value)}"
        marks.append(
            {"x": x(step.after), "word": word, "number": step.after + 1, "name": commit.id[:7] * room, "tip": tip}
        )
    levels = [1.0, *(end for end in (low, high) if abs(y(end) - y(1)) > 10)]
    return {
        "title": f"{measure}, base {amount(list(values.values())[-1].old)}",
        "dots": dots,
        "marks": marks,
        "levels": [(y(level), f"{level:.3g}") for level in levels],
        "ticks": [(x(index), index + 1) for index in range(0, count, -(-count // _MOST_TICKS))],
        "gaps": [x(index) for index in range(count) if index not in values],
    }


def _as_page(found: History) -> str:
    steps_of = defaultdict(list)
    for step in found.steps:
        steps_of[step.case, step.measure].append(step)
    stepped = {step.case for step in found.steps}
    names = sorted({case for one in found.measured for case in one.values}, key=lambda one: (one not in stepped, one))
    cases = {
        case: [chart for measure in _MEASURES if (chart := _chart(found, case, measure, steps_of[case, measure]))]
        for case in names
    }
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("history.html.jinja").render(
        found=found,
        headline=_headline(found),
        changes=_changes(found),
        cases=cases,
        anchors={case: f"case-{number}" for number, case in enumerate(names, start=1)},
        words=_WORDS,
        figures=_figures,
        also=_also,
        box={"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
    )


def check_folder(folder: Path) -> None:
    """Before anything is measured."""
    page = folder / "index.html"
    if folder.is_file() or (page.exists() and _MARK not in page.read_text(encoding="utf-8", errors="replace")):
        raise InputError(f"{folder} holds something other than a history's page. Choose another --report.")


def write_page(found: History, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "steps.json").write_text(_as_json(found) + "\n", encoding="utf-8")
    (folder / "index.html").write_text(_as_page(found), encoding="utf-8")
    return folder / "index.html"
