"""A history as text, as JSON and as a page."""

import json
import math
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from arcbench.analysis.history import History, Step, curves
from arcbench.analysis.versions import least_difference
from arcbench.report.document import Page, Plot, Table, estimate, quantity, section, text
from arcbench.report.figures.axes import log_axis
from arcbench.report.folder import publish
from arcbench.report.render import render_page
from arcbench.report.style import panels
from arcbench.results.history import Value
from arcbench.results.manifest import label
from arcbench.results.table import MEMORY
from arcbench.stats.regression import IMPROVEMENT, REGRESSION, UNDECIDED

KIND, MAIN_FILES = "history", ("index.html", "report.md", "steps.json")
_MEASURES = ("search", "prepare", "reset", MEMORY)
_WORDS = {REGRESSION: "loss", IMPROVEMENT: "gain", UNDECIDED: "undecided"}
_LOOKS = {REGRESSION: ("#D55E00", "-"), IMPROVEMENT: ("#0072B2", "--"), UNDECIDED: ("#E69F00", ":")}
_MOST_PRINTED = 3  # steps of a commit
_MOST_PANELS = 12
_CURVES = (
    "Measured: each case's ratio to the base. A vertical line marks a loss (solid), a gain (dashed) or an undecided "
    "step (dotted). A jump of under 10 µs or 1 MiB is no step, and nor is one in a reset of under 1% of the search."
)
_STEPS = "Measured: the ratio to the base, with its 95% interval, in the cases with the largest steps."


def _largest_first(found: History) -> list[Step]:
    return sorted(found.steps, key=lambda step: -abs(math.log(step.value.ratio)))


def _figures(value: Value) -> str:
    interval = f" ({value.low:.2f} to {value.high:.2f})" if value.low is not None else ""
    return f"{value.ratio:.2f}{interval}"


def _commit_of(found: History, step: Step) -> str:
    """Name a step's commit, and those before it that may as well have brought the step."""
    others = ", ".join(label(commit.id) for commit in found.commits[step.before + 1 : step.after])
    return f"{found.commits[step.after]}{f' (or {others} before it, where this does not run)' if others else ''}"


def _headline(found: History) -> str:
    commits = {word: {step.after for step in found.steps if step.value.verdict == v} for v, word in _WORDS.items()}
    undecided = f" At {len(commits['undecided'])}, noise left a step undecided." if commits["undecided"] else ""
    return (
        f"{len(found.commits)} commit(s) changed the code: {len(commits['loss'])} with a loss and "
        f"{len(commits['gain'])} with a gain past the threshold of {found.threshold:g}.{undecided}"
    )


def as_text(found: History) -> str:
    lines = []
    for places in sorted({(step.before, step.after) for step in found.steps}):
        steps = [step for step in _largest_first(found) if (step.before, step.after) == places]
        lines.append(f"Step at {_commit_of(found, steps[0])}")
        for step in steps[:_MOST_PRINTED]:
            lines.append(f"  {_WORDS[step.value.verdict]} {_figures(step.value)}: {step.measure} of {step.case}")
        if len(steps) > _MOST_PRINTED:
            lines.append(f"  ... and {len(steps) - _MOST_PRINTED} more")
    for commit, measured in zip(found.commits, found.measured, strict=True):
        if measured.problems:
            lines.append(f"{'Runs in part' if measured.values else 'Does not run'}: {commit}: {measured.problems[0]}")
    lines += [f"Warning: {warning}" for warning in found.warnings]
    return "\n".join([*lines, f"{_headline(found)} Measured now: {found.newly_measured}."])


def _as_json(found: History) -> str:
    commits = [
        {"commit": commit.id, "date": commit.date, "subject": commit.subject} | measured.model_dump()
        for commit, measured in zip(found.commits, found.measured, strict=True)
    ]
    steps = [
        {"commit": found.commits[step.after].id, "previous": found.commits[step.before].id}
        | {"case": step.case, "measure": step.measure}
        | step.value.model_dump()
        for step in found.steps
    ]
    content = {"base": found.base, "threshold": found.threshold, "steps": steps, "commits": commits}
    return json.dumps(content, indent=1) + "\n"


def _ratio_columns(value: Value) -> dict[str, float]:
    return {"ratio": value.ratio, "ratio_low": value.low or math.nan, "ratio_high": value.high or math.nan}


def _frame(ax: Axes, found: History, steps: list[Step]) -> None:
    """Mark the steps, on a scale that is never so narrow that noise looks like one."""
    for after, verdict in {(step.after, step.value.verdict) for step in steps}:
        ax.axvline(after + 1, color=_LOOKS[verdict][0], linestyle=_LOOKS[verdict][1], zorder=1)
    log_axis(ax, "y", 2, most=4)
    low, high = ax.get_ylim()
    ax.set(xlim=(0.5, len(found.commits) + 0.5), ylim=(min(low, found.threshold**-2), max(high, found.threshold**2)))
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))


def _all_curves(found: History) -> Figure:
    figure, axes = panels(len(_MEASURES), height=2.1, sharex=True)
    for (_, measure), curve in curves(found.measured).items():
        if any(value.old > least_difference(measure) for value in curve.values()):
            places, ratios = [place + 1 for place in curve], [value.ratio for value in curve.values()]
            axes[_MEASURES.index(measure)].plot(places, ratios, ".-", color="#444444", alpha=0.4, linewidth=0.8)
    for ax, measure in zip(axes, _MEASURES, strict=True):
        ax.set_title(measure)
        _frame(ax, found, [step for step in found.steps if step.measure == measure])
    figure.supxlabel("commit, oldest first")
    return figure


def _stepped_curves(found: History) -> Figure:
    shown = list(dict.fromkeys((step.case, step.measure) for step in _largest_first(found)))[:_MOST_PANELS]
    figure, axes = panels(len(shown), height=2.1)
    every = curves(found.measured)
    for ax, (case, measure) in zip(axes, shown, strict=True):
        rows = pd.DataFrame([{"x": place + 1} | _ratio_columns(value) for place, value in every[case, measure].items()])
        ax.plot(rows["x"], rows["ratio"], "o-", color="#444444")
        ax.vlines(rows["x"], rows["ratio_low"], rows["ratio_high"], color="#444444")
        name, _, graph = case.rpartition(", from vertex")[0].partition(", ")
        ax.set_title(f"{measure} of {name[:60]}\n{graph[:60]}", parse_math=False, fontsize="small")
        _frame(ax, found, [step for step in found.steps if (step.case, step.measure) == (case, measure)])
    figure.supxlabel("commit, oldest first")
    return figure


def _tables(found: History) -> tuple[Table, Table, Table]:
    number, case, measure = quantity("No.", "number"), text("Case", "case"), text("Measure", "measure")
    steps = [
        {"number": step.after + 1, "commit": _commit_of(found, step), "step": _WORDS[step.value.verdict]}
        | {"case": step.case, "measure": step.measure}
        | _ratio_columns(step.value)
        for step in sorted(_largest_first(found), key=lambda step: step.after)
    ]
    commits = [
        {"number": place, "commit": str(commit), "date": commit.date, "problems": " ".join(measured.problems)}
        for place, (commit, measured) in enumerate(zip(found.commits, found.measured, strict=True), start=1)
    ]
    # The page shows the searches. `steps.json` has the other measures too.
    searches = [
        {"number": place + 1, "case": name} | _ratio_columns(value)
        for (name, what), curve in curves(found.measured).items()
        for place, value in curve.items()
        if what == "search"
    ]
    step_columns = [number, text("Commit", "commit"), text("Step", "step"), estimate("Ratio", "ratio"), measure, case]
    commit_columns = [number, text("Commit", "commit"), text("Date", "date"), text("Does not run", "problems")]
    return (
        Table("steps", "Each step's ratio to the commit before it.", pd.DataFrame(steps), step_columns),
        Table("commits", "The commits that changed the code.", pd.DataFrame(commits), commit_columns),
        Table(
            "ratios",
            "Each search's ratio to the base.",
            pd.DataFrame(searches),
            [number, estimate("Ratio", "ratio"), case],
        ),
    )


def write_history(found: History, folder: Path) -> Path:
    """Write the page and `steps.json`, and return the page."""
    steps, commits, ratios = _tables(found)
    method = (
        f"Each commit alternated with one base, {label(found.base)}, so that the machine's drift cancels. A step is "
        "a change from one commit to the next that was confirmed by measuring those two against each other. Ratios "
        "are of time or memory, so above 1 is worse. Brackets hold 95% intervals."
    )
    sections = [
        section(
            "steps", "Steps", [steps, Plot("steps", _STEPS, lambda: _stepped_curves(found))] if found.steps else ()
        ),
        section("curves", "Curves", [Plot("curves", _CURVES, lambda: _all_curves(found)), ratios]),
        section("commits", "Commits", [commits]),
    ]
    files = render_page(Page(f"History of {found.name}", found.warnings, [_headline(found), method], sections))
    publish(folder, files | {"steps.json": _as_json(found).encode()}, KIND)
    return folder / "index.html"
