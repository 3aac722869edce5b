"""A whole run: config, plan, graphs, measure, results, report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.measure.cluster.jobs import jobs_in
from arcbench.measure.cluster.scheduler import require_slurm
from arcbench.measure.cluster.sweep import sweep_cluster
from arcbench.measure.folders import beside, forget_failures, open_results
from arcbench.measure.progress import Progress
from arcbench.measure.sweep import sweep
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Plan, make_plan
from arcbench.plan.index import ResultsIndex
from arcbench.plan.remaining import is_complete
from arcbench.report.folder import check_folder
from arcbench.results import store
from arcbench.results.pyperf_file import write_pyperf
from arcbench.results.table import CASE, FAILURES, Results

if TYPE_CHECKING:
    from arcbench.report.write import Report


@dataclass(frozen=True)
class Run:
    folder: Path
    failures: pd.DataFrame  # a row for each failed case of this config
    report: "Report | None"  # None while jobs are still queued
    measured: bool  # false if the folder already held all that the config asks for
    timed: bool  # whether any case of this config has a time


def run_experiment(
    experiment: Experiment,
    results: Path | None,
    report: Path | None,
    progress: Progress,
    retry_failed: bool = False,
    wait: bool = True,
    testbed: Testbed | None = None,
) -> Run:
    """Measure what the results folder lacks, on this machine or on `testbed`, and write the report."""
    on_cluster = experiment.config.executor == "slurm"
    if on_cluster:
        require_slurm()
    elif not wait:
        raise InputError("--no-wait is for a config with 'executor: slurm'")
    for note in experiment.notes:
        progress.note(note)
    # A run kept apart with --results must not replace the report of the usual one.
    report = report or Path("reports", results.resolve().name if results else experiment.folder_name)
    check_folder(report)
    wanted = results or Path("results", experiment.folder_name)
    with measured(experiment, wanted, progress, testbed or Testbed(), retry_failed, wait) as done:
        written = None
        if not jobs_in(beside(wanted, done.number)):
            progress.update("Writing the report", 0, 1)
            from arcbench.report.write import write_report  # late, so that bad input does not wait for matplotlib

            written = write_report(done.results, beside(report, done.number))
    asked = _asked(done.plan, done.results.table)
    if len(asked) and (asked["status"] == "skipped").all():
        reasons = "; ".join(asked["reason"].unique()[:3])
        progress.note(f"Nothing was measured, since every case is skipped: {reasons}.")
    failures = asked[asked["status"].isin(FAILURES)].drop_duplicates(CASE)
    return Run(beside(wanted, done.number), failures, written, done.grew, bool((asked["status"] == "ok").any()))


class Measured(NamedTuple):
    plan: Plan
    results: Results
    number: int  # of the folder, among those `beside` the wanted one
    grew: bool  # whether any round was added


@contextmanager
def measured(
    experiment: Experiment, wanted: Path, progress: Progress, testbed: Testbed, retry_failed: bool, wait: bool
) -> Iterator[Measured]:
    """Bring a results folder up to date with the experiment, and keep it locked while the caller reads the results."""
    plan = make_plan(experiment)
    with open_results(experiment, plan, wanted, testbed, progress) as (number, manifest):
        folder = beside(wanted, number)
        if retry_failed:
            if jobs_in(folder):
                raise InputError(f"{folder} has jobs to collect. Run without --retry-failed first.")
            forget_failures(folder)
        rows_before = len(store.read_table(folder))
        if plan.config.executor == "slurm":
            sweep_cluster(plan, folder, manifest, progress, wait)
        else:
            sweep(plan, folder, manifest, testbed, progress)
        found = Results(manifest, store.read_table(folder))
        index = ResultsIndex(found.table)
        manifest.complete = all(is_complete(plan, graph, manifest, index) for graph in plan.graphs)
        store.write_manifest(folder, manifest)
        write_pyperf(folder, found)
        yield Measured(plan, found, number, len(found.table) > rows_before)


def _asked(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    asked = table["graph"].isin([graph.name for graph in plan.graphs]) & table["method"].isin(list(plan.methods))
    asked &= table["algorithm"].isin(plan.config.algorithms)
    return table[asked]
