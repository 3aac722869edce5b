"""`arcbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from arcbench.cli.run import ReportFolder
from arcbench.errors import InputError


def report(
    results: Annotated[
        list[Path],
        typer.Argument(metavar="RESULTS...", help="A results folder, finished or not. Several are set side by side."),
    ],
    report: ReportFolder = None,
    column_figures: Annotated[
        bool, typer.Option("--column-figures", help="Also write each figure as a PDF one column wide, without a title.")
    ] = False,
) -> None:
    """Write the report of stored results."""
    from arcbench.analysis.history import read_history
    from arcbench.measure.cluster.jobs import jobs_in, with_jobs
    from arcbench.report import history
    from arcbench.report.write import write_report, write_side_by_side
    from arcbench.results.store import read_experiment

    places = [folder.resolve() for folder in results]
    for index, folder in enumerate(results):
        if places[index] in places[:index]:
            raise InputError(f"{folder} is named twice, and a run always agrees with itself. Name each run once.")
    if len(results) == 1 and (found := read_history(results[0])):
        report = report or Path("reports", places[0].name)
        print(history.as_text(found), f"Report: {history.write_history(found, report)}", sep="\n")
        return
    runs = [with_jobs(read_experiment(folder), jobs_in(folder)) for folder in results]
    if len(runs) == 1:
        written = write_report(runs[0], report or Path("reports", places[0].name), column_figures)
    else:
        written = write_side_by_side(runs, report or Path("reports", "side-by-side"), column_figures)
    print(*written.summary, f"Report: {written.page}", sep="\n")
