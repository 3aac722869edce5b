"""`arcbench history`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from arcbench.cli.gate import GatedConfig, Threshold, ending_with_the_reader


def history(
    span: Annotated[
        str, typer.Argument(metavar="[GIT_RANGE]", help="OLD..NEW, or one ref for all commits up to it.")
    ] = "HEAD",
    config: GatedConfig = "gate",
    threshold: Threshold = 1.10,
    results: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the timings go. By default results/history-NAME.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the page goes. By default under reports/, named alike.")
    ] = None,
) -> None:
    """Measure the commits that changed the code, and mark the steps."""
    from arcbench.cli.display import shown_progress
    from arcbench.config.loading import load_experiment
    from arcbench.gate import history as measuring
    from arcbench.measure.testbed import Testbed
    from arcbench.report.folder import check_folder
    from arcbench.report.history import KIND, MAIN_FILES, as_text, write_history

    experiment = load_experiment(config)
    results = results or Path("results", f"history-{experiment.folder_name}")
    check_folder(report or Path("reports", results.resolve().name), MAIN_FILES, KIND)
    with ending_with_the_reader():
        try:
            with shown_progress() as progress:
                found = measuring.history(experiment, span, results, threshold, progress, Testbed())
        except KeyboardInterrupt:
            print("Interrupted. All finished rounds are stored, and the same command goes on.", file=sys.stderr)
            raise typer.Exit(130) from None
        page = write_history(found, report or Path("reports", found.folder.resolve().name))
        print(f"{as_text(found)}\nResults: {found.folder}\nReport: {page}")
