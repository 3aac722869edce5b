"""`arcbench run`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from arcbench.errors import InputError

_MOST_FAILURES_SHOWN = 10
_MOST_MINUTES = 1_000_000

ReportFolder = Annotated[
    Path | None,
    typer.Option(
        "--report", metavar="DIR", help="Where the report goes. By default reports/NAME, named as the results are."
    ),
]


def _minutes(value: float | None) -> float | None:
    if value is not None and not 0 < value <= _MOST_MINUTES:
        raise typer.BadParameter(f"it is a number of minutes above 0 and up to {_MOST_MINUTES:,}")
    return value


def run(
    config: Annotated[str, typer.Argument(metavar="CONFIG", help="A YAML file, or a shipped config's name.")],
    results: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the timings go. By default results/NAME.")
    ] = None,
    report: ReportFolder = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the cases, and estimate their memory.")] = False,
    machine: Annotated[
        str | None,
        typer.Option(metavar="SxCxT", help="With --dry-run: plan for so many sockets, cores each and threads each."),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="MINUTES", callback=_minutes, help="End within this time, dropping graphs if need be."),
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try failed cases again.")] = False,
    no_wait: Annotated[
        bool, typer.Option("--no-wait", help="On Slurm: submit, collect what is done, and return.")
    ] = False,
) -> None:
    """Run an experiment, or go on with it, and write its report."""
    from arcbench.config.loading import load_experiment

    experiment = load_experiment(config)
    if budget is not None:
        experiment = experiment.with_budget(budget)
    if machine is not None and not dry_run:
        raise InputError("--machine describes a machine to plan for, so it needs --dry-run")
    if dry_run:
        from arcbench.cli.dry_run import print_plan

        print_plan(experiment, machine)
        return

    from arcbench.cli.display import shown_progress
    from arcbench.experiment import run_experiment

    try:
        with shown_progress() as progress:
            done = run_experiment(experiment, results, report, progress, retry_failed, wait=not no_wait)
    except KeyboardInterrupt:
        print("Interrupted. All finished rounds are stored, and the same command goes on.", file=sys.stderr)
        raise typer.Exit(130) from None
    if done.report is None:
        print(f"Jobs are under way. 'arcbench status {done.folder}' shows them; this command collects them.")
        return
    if done.timed and not done.measured:
        print(f"Nothing was measured, since {done.folder} holds it all. For a second run, choose another --results.")
    print(*done.report.summary, sep="\n")
    for row in done.failures.head(_MOST_FAILURES_SHOWN).itertuples():
        print(f"{row.status}: {row.graph}, {row.algorithm} by {row.method}, p = {row.threads}: {row.reason}")
    if len(done.failures):
        print(f"{len(done.failures)} case(s) failed. --retry-failed tries them again.")
    print(f"Results: {done.folder}\nReport: {done.report.page}")
    raise typer.Exit(1 if len(done.failures) else 0 if done.timed else 2)
