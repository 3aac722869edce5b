"""`arcbench regress` and `arcbench compare`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from arcbench.system import console

if TYPE_CHECKING:
    from arcbench.analysis.comparison import Comparison


def _above_one(value: float) -> float:
    if not 1 < value < math.inf:
        raise typer.BadParameter("it is a ratio above 1, such as 1.10 for ten per cent")
    return value


Threshold = Annotated[float, typer.Option(callback=_above_one, help="A ratio of new to old past this is a regression.")]
Output = Annotated[Path, typer.Option("--report", metavar="DIR", help="Where the table, JSON and plot go.")]
GatedConfig = Annotated[str, typer.Option("--config", metavar="CONFIG", help="The graphs, methods and plug-ins.")]


@contextmanager
def ending_with_the_reader() -> Iterator[None]:
    """End in silence if the output's reader has gone. typer would exit 1, which looks like a finding."""
    try:
        yield
    except BrokenPipeError:
        console.end_by_closed_pipe()


def regress(
    base: Annotated[
        str | None, typer.Option(metavar="GIT_REF", help="By default the commit named in .arcbench-baseline.")
    ] = None,
    config: GatedConfig = "gate",
    threshold: Threshold = 1.10,
    report: Output = Path("reports/regress"),
    bisect: Annotated[bool, typer.Option("--bisect", help="Find the commit that brought each regression.")] = False,
) -> None:
    """Measure the working tree against a git ref, now, on this machine."""
    from arcbench.cli.display import shown_progress
    from arcbench.config.loading import load_experiment
    from arcbench.gate import regress as gate
    from arcbench.measure.testbed import Testbed
    from arcbench.report.comparison import check_comparison_folder, withdraw_comparison

    check_comparison_folder(report)
    experiment, withdraw = load_experiment(config), partial(withdraw_comparison, report)
    with ending_with_the_reader():
        with shown_progress() as progress:
            found = gate.regress(experiment, base, threshold, report / "timings", progress, Testbed(), bisect, withdraw)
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
    from arcbench.report.comparison import as_text, write_comparison

    print(as_text(found), flush=True)
    print(f"Report: {write_comparison(found, report)}", flush=True)
    raise typer.Exit(found.exit_status)
