"""`arcbench regress` and `arcbench compare`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

if TYPE_CHECKING:
    from arcbench.gate.findings import Comparison


def _above_one(value: float) -> float:
    if not 1 < value < math.inf:
        raise typer.BadParameter("it is a ratio above 1, such as 1.10 for ten per cent")
    return value


Threshold = Annotated[float, typer.Option(callback=_above_one, help="A ratio of new to old past this is a regression.")]
Output = Annotated[Path, typer.Option("--report", metavar="DIR", help="Where the table, JSON and plot go.")]


def regress(
    base: Annotated[
        str | None, typer.Option(metavar="GIT_REF", help="By default the commit named in .arcbench-baseline.")
    ] = None,
    config: Annotated[
        str, typer.Option("--config", metavar="CONFIG", help="Gate these graphs, methods and plug-ins.")
    ] = "gate",
    threshold: Threshold = 1.10,
    report: Output = Path("reports/regress"),
) -> None:
    """Measure the working tree against a git ref, now, on this machine."""
    from arcbench.cli.display import shown_progress
    from arcbench.config.loading import load_experiment
    from arcbench.gate import regress as gate

    with shown_progress() as progress:
        found = gate.regress(load_experiment(config), base, threshold, progress)
    _finish(found, report)


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD_RESULTS")],
    new: Annotated[Path, typer.Argument(metavar="NEW_RESULTS")],
    threshold: Threshold = 1.10,
    report: Output = Path("reports/compare"),
) -> None:
    """Compare two stored results. Their timings are unpaired, so prefer `regress`."""
    from arcbench.gate import stored

    _finish(stored.compare(old, new, threshold), report)


def _finish(found: "Comparison", report: Path) -> NoReturn:
    from arcbench.gate.output import as_text, write_comparison

    print(as_text(found))
    print(f"Report: {write_comparison(found, report)}")
    raise typer.Exit(found.exit_status)
