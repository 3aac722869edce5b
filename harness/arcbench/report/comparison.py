"""A comparison as text, Markdown, JSON and a plot, worst first."""

import json
import math
import os
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from arcbench.analysis.comparison import Comparison, Origin, Ratio, Suspect
from arcbench.report.escaping import markdown
from arcbench.report.figures.axes import log_axis
from arcbench.report.folder import check_folder, publish
from arcbench.report.style import figure_style, render_figure
from arcbench.results.manifest import WORKING_TREE, label
from arcbench.results.table import CASE, MEMORY
from arcbench.stats.regression import IMPROVEMENT, OK, REGRESSION, UNDECIDED
from arcbench.text.formatting import format_bytes, format_seconds

_SHOWN = 12  # rows, unless more than that need attention
_NAMED = 3  # losses of one origin
_MOST_PLOTTED = 30
_KIND, _FIGURE_FORMATS = "comparison", ("png", "svg")
_HEADINGS = ["verdict", "new / old", "95% interval", "threshold", "old", "new", "rounds", "measure", "case"]
_LOOKS = {
    REGRESSION: ("#D55E00", "X"),
    UNDECIDED: ("#E69F00", "D"),
    OK: ("#666666", "o"),
    IMPROVEMENT: ("#0072B2", "v"),
}


def _worst_first(found: Comparison) -> list[Ratio]:
    """Sort the ratios by verdict, and then by how far each is past its own threshold."""

    def badness(one: Ratio) -> tuple[bool, bool, float]:
        return one.verdict == REGRESSION, one.verdict == UNDECIDED, one.ratio / one.threshold

    return sorted(found.ratios, key=badness, reverse=True)


def _leading(found: Comparison) -> int:
    return max(_SHOWN, found.count(REGRESSION) + found.count(UNDECIDED))


def _cells(one: Ratio) -> list[str]:
    amount = format_bytes if one.measure == MEMORY else format_seconds
    interval = f"{one.low:.2f} to {one.high:.2f}" if math.isfinite(one.high) else "none"
    figures = [f"{one.ratio:.2f}", interval, f"{one.threshold:.2f}", amount(one.old), amount(one.new), str(one.rounds)]
    return [one.verdict, *figures, one.measure, str(one.subject)]


def _headline(found: Comparison) -> str:
    """State the result, with every method that it says nothing about."""
    by_reason = defaultdict(list)
    for method, reason in found.uncompared.items():
        by_reason[reason].append(method)
    uncompared = "; ".join(f"{', '.join(methods)} ({reason})" for reason, methods in by_reason.items())
    return f"{_outcome(found)} Not compared: {uncompared}." if uncompared else _outcome(found)


def _outcome(found: Comparison) -> str:
    if found.identical:
        return f"Passed: {found.new} has the same code as {found.old}, so nothing was measured."
    outcome = {0: "Passed", 1: "Failed", 2: "No result", 3: "Undecided"}[found.exit_status]
    counts = ", ".join(f"{verdict} {found.count(verdict)}" for verdict in (REGRESSION, UNDECIDED, IMPROVEMENT, OK))
    failures = f", failed checks {len(found.failures)}" if found.failures else ""
    return f"{outcome}: {found.new} against {found.old}, threshold {found.threshold:g} (measured). {counts}{failures}."


def _suspect(one: Suspect) -> str:
    name = "the uncommitted changes" if one.commit == WORKING_TREE else f'{label(one.commit)} "{one.subject}"'
    return name + (f" at {one.ratio:.2f}" if one.ratio else "" if one.runs else " (does not run)")


def _origin(origin: Origin) -> str:
    losses = "; ".join(origin.losses[:_NAMED])
    if len(origin.losses) > _NAMED:
        losses += f"; and {len(origin.losses) - _NAMED} more"
    commits = [_suspect(one) for one in origin.commits]
    if len(commits) > _SHOWN:
        commits[_SHOWN // 2 : -_SHOWN // 2] = ["..."]
    if len(commits) > 1:
        return f"among {len(origin.commits)} commits, since {origin.doubt}: {', '.join(commits)}. For {losses}."
    return f"{commits[0]}. For {losses}." if commits else f"unknown, since {origin.doubt}. For {losses}."


def _lists(found: Comparison) -> dict[str, list[str]]:
    lists = {
        "Failed": found.failures,
        "Not compared": found.errors,
        "New": found.added,
        "Removed": found.removed,
        "Warning": found.warnings,
        "Origin": [_origin(origin) for origin in found.origins],
    }
    return {title: items for title, items in lists.items() if items}


def as_text(found: Comparison) -> str:
    rows = [_HEADINGS, *map(_cells, _worst_first(found)[: _leading(found)])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if found.ratios else []
    if (more := len(found.ratios) - _leading(found)) > 0:
        lines.append(f"... and {more} more, none worse.")
    lines += [f"{title}: {item}" for title, items in _lists(found).items() for item in items]
    return "\n".join([*lines, _headline(found)])


def _table(ratios: list[Ratio]) -> str:
    rows = [_HEADINGS, ["---"] * len(_HEADINGS), *([markdown(cell) for cell in _cells(one)] for one in ratios)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def as_markdown(found: Comparison) -> str:
    parts, ratios, leading = (
        ["## Performance", f"**{markdown(_headline(found))}**"],
        _worst_first(found),
        _leading(found),
    )
    parts += ["\n".join(f"- {title}: {markdown(item)}" for item in items) for title, items in _lists(found).items()]
    if ratios:
        parts.append(_table(ratios[:leading]))
    if rest := ratios[leading:]:
        parts += [f"<details><summary>{len(rest)} more</summary>", _table(rest), "</details>"]
    return "\n\n".join(parts) + "\n"


def _as_json(found: Comparison) -> str:
    def entry(one: Ratio) -> dict[str, Any]:
        figures = {key: value for key, value in vars(one).items() if key != "subject"}
        interval = {} if math.isfinite(one.high) else {"low": None, "high": None}
        return {"graph": one.subject.graph} | dict(zip(CASE[1:], one.subject.case, strict=False)) | figures | interval

    ratios = [entry(one) for one in _worst_first(found)]
    return json.dumps({"exit_status": found.exit_status} | asdict(found) | {"ratios": ratios}, indent=1) + "\n"


def _row_label(one: Ratio, threshold: float) -> str:
    name = f"{one.measure}: {one.subject}"[:90]
    return name if one.threshold == threshold else f"{name} (tiny, so its threshold is {one.threshold:.2f})"


def _plot(found: Comparison) -> Figure:
    ratios = _worst_first(found)[:_MOST_PLOTTED]
    figure = Figure(figsize=(9, 1.4 + 0.2 * len(ratios)), layout="constrained")
    axes = figure.subplots()
    for verdict, (colour, marker) in _LOOKS.items():
        if rows := [(row, one) for row, one in enumerate(ratios) if one.verdict == verdict]:
            axes.plot([one.ratio for _, one in rows], [row for row, _ in rows], marker, color=colour, label=verdict)
            for row, one in rows:
                if math.isfinite(one.high):
                    axes.hlines(row, one.low, one.high, color=colour)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.axvline(found.threshold, color="black", linewidth=0.8, linestyle="--", label="threshold")
    log_axis(axes, "x", most=9)
    labels = [_row_label(one, found.threshold) for one in ratios]
    axes.set_yticks(range(len(ratios)), labels, parse_math=False, fontsize=7)
    axes.set_ylim(len(ratios) - 0.5, -0.5)
    axes.set_xlabel("new / old, measured, with 95% intervals")
    figure.suptitle(
        f"The worst {len(ratios)} of {len(found.ratios)} ratios: {found.new} against {found.old}", parse_math=False
    )
    figure.legend(loc="outside lower right", ncols=5)
    return figure


def check_comparison_folder(folder: Path) -> None:
    check_folder(folder, [f"comparison.{suffix}" for suffix in ("md", "json", *_FIGURE_FORMATS)], _KIND)


def withdraw_comparison(folder: Path) -> None:
    """Delete the folder's last comparison, which would pass for the next if that is cut short."""
    publish(folder, {}, _KIND)


def write_comparison(found: Comparison, folder: Path) -> Path:
    """Write the comparison's files, and return the Markdown one."""
    text = as_markdown(found)
    files = {"md": text.encode(), "json": _as_json(found).encode()}
    if found.ratios:
        with figure_style():
            files |= render_figure(_plot(found), _FIGURE_FORMATS)
    publish(folder, {f"comparison.{suffix}": content for suffix, content in files.items()}, _KIND)
    if summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(summary).open("a", encoding="utf-8") as file:
            file.write(text)
    return folder / "comparison.md"
