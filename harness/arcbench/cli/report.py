"""`arcbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from arcbench.cli.run import ReportFolder


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A results folder, finished or not.")],
    report: ReportFolder = None,
) -> None:
    """Write the report of stored results."""
    from arcbench.measure.cluster.jobs import jobs_in, with_jobs
    from arcbench.report import write_report
    from arcbench.results.store import read_results

    found = with_jobs(read_results(results), jobs_in(results))
    written = write_report(found, report or Path("reports", results.resolve().name))
    print(*written.summary, f"Report: {written.page}", sep="\n")
