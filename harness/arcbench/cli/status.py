"""`arcbench status`."""

import re
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from arcbench.errors import InputError


def status(
    what: Annotated[
        str | None,
        typer.Argument(metavar="[RESULTS]", help="A results folder or its config. By default all under results/."),
    ] = None,
) -> None:
    """Show how far runs have come, and the state of their Slurm jobs."""
    for folder in _folders(what):
        _print_status(folder)


def _folders(what: str | None) -> list[Path]:
    from arcbench.config.loading import load_experiment

    if what is not None and Path(what).is_dir():
        return [Path(what)]
    found = [manifest.parent for manifest in sorted(Path("results").glob("*/manifest.json"))]
    if what is not None:
        name = load_experiment(what).folder_name
        found = [one for one in found if re.fullmatch(rf"{re.escape(name)}(-\d+)?", one.name)]
    if not found:
        raise InputError("there are no such results under results/. Name the folder: arcbench status RESULTS")
    return found


def _print_status(folder: Path) -> None:
    from arcbench.measure.cluster.jobs import jobs_in, with_jobs
    from arcbench.measure.cluster.scheduler import queued_jobs
    from arcbench.results.store import read_results
    from arcbench.results.table import CASE, DROPPED

    jobs = jobs_in(folder)
    results = with_jobs(read_results(folder, may_be_empty=True), jobs)
    manifest, table = results.manifest, results.table
    wanted = manifest.least_rounds
    rounds = table[table["status"] == "ok"].groupby("graph")["round"].nunique()
    cases = table.drop_duplicates(CASE, keep="last")["status"].value_counts()
    print(f"{folder}: {'complete' if manifest.complete else 'not complete'}")
    print(f"  {rounds.sum()} round(s) stored; {(rounds >= wanted).sum()} graph(s) with all {wanted}")
    if dropped := table.loc[table["reason"].str.startswith(DROPPED), "graph"].nunique():
        print(f"  {dropped} graph(s) dropped for the budget")
    print(f"  cases: {', '.join(f'{count} {name}' for name, count in cases.items()) or 'none yet'}")
    if jobs:
        queue, states = queued_jobs(), Counter[str]()
        for job in jobs:
            done = rounds.get(job.graph, 0)
            state = queue.get(job.slurm_id, "finished" if done >= wanted else "ended early")
            states[state] += 1
            print(f"  job {job.slurm_id or '?'}: {state}, {done} of {wanted} rounds: {job.graph} {job.error}".rstrip())
        print(f"  jobs: {', '.join(f'{count} {state}' for state, count in states.items())}")
    if not manifest.complete:
        print(f"  To {'collect, and resubmit what is lost' if jobs else 'go on'}, repeat: {manifest.command}")
