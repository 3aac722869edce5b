"""Submit a job for each graph that lacks rounds, collect what they measure, and replace those that are lost."""

import shutil
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.cluster import scheduler
from arcbench.measure.cluster.jobs import JOBS, Job, jobs_in, run_job, with_jobs
from arcbench.measure.progress import Progress
from arcbench.plan.cases import Plan
from arcbench.plan.index import ResultsIndex
from arcbench.plan.remaining import is_complete, seconds_left
from arcbench.results import store
from arcbench.results.files import write_atomically
from arcbench.results.manifest import Manifest
from arcbench.results.table import Results

_MOST_FRUITLESS = 3  # jobs in a row that add no round to a graph
_MOST_SILENCES = 10  # of the controller, in a row


def sweep_cluster(plan: Plan, folder: Path, manifest: Manifest, progress: Progress, wait: bool) -> None:
    """Do as `sweep` does, through jobs, which go on if this process ends. The caller holds the folder's lock."""
    store.write_manifest(folder, manifest)
    attempts, told = Counter[tuple[str, int]](), set[str]()
    missing, pause, first_look = plan.graphs, 1.0, True
    while True:
        queue = scheduler.queued_jobs() if first_look else _queue_with_patience()
        jobs = jobs_in(folder)
        ended = [job for job in jobs if not job.is_alive(queue)]
        busy = {job.graph for job in jobs} - {job.graph for job in ended}
        if ended or first_look:
            for line in (line for job in ended for line in job.notes):
                progress.note(line)
            results = _collect(folder, manifest, jobs, ended)
            index = ResultsIndex(results.table)
            paid = [
                graph for graph in plan.graphs if not plan.may_drop(graph) or seconds_left(plan, graph, manifest) > 0
            ]
            missing = [graph for graph in paid if not is_complete(plan, graph, manifest, index)]
            idle = [graph for graph in missing if graph.name not in busy]
            for graph in idle:
                attempts[graph.name, index.last_round[graph.name]] += 1
                if attempts[graph.name, index.last_round[graph.name]] > _MOST_FRUITLESS:
                    raise InputError(
                        f"{_MOST_FRUITLESS} jobs for '{graph.name}' ended without finishing a round. Raise "
                        f"'slurm.time', or see their logs in {folder / JOBS / 'logs'}."
                    )
            if idle:
                _submit(plan, idle, folder, results, progress)
                queue = _queue_with_patience()
                progress.note(f"{'Submitted' if first_look else 'Resubmitted'} {len(idle)} Slurm job(s).")
                busy |= {graph.name for graph in idle}
        if not busy:
            shutil.rmtree(folder / JOBS, ignore_errors=True)
            return
        for reason in scheduler.unusual_waits(queue, [job.slurm_id for job in jobs_in(folder)]):
            if reason not in told:
                told.add(reason)
                progress.note(f"Slurm holds jobs back, for the reason: {reason}.")
        if not wait:
            return
        progress.update(
            "Waiting for Slurm; Ctrl-C leaves the jobs running",
            len(plan.graphs) - len(missing),
            len(plan.graphs),
        )
        time.sleep(pause)
        pause, first_look = min(1.05 * pause, 30), False


def _queue_with_patience() -> dict[str, str]:
    """A controller that does not answer says nothing about the jobs, so it must not make them count as lost."""
    for _ in range(_MOST_SILENCES):
        try:
            return scheduler.queued_jobs()
        except InputError:
            time.sleep(30)
    return scheduler.queued_jobs()


def _collect(folder: Path, manifest: Manifest, jobs: list[Job], ended: list[Job]) -> Results:
    results = with_jobs(Results(manifest, store.read_table(folder)), jobs)
    store.write_manifest(folder, manifest)
    store.write_table(folder, results.table)
    errors = [job.error for job in ended if job.error]
    for job in ended:
        (job.folder / "graph").unlink()
        shutil.rmtree(job.folder, ignore_errors=True)
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    return results


def _submit(plan: Plan, graphs: list[GraphSpec], folder: Path, results: Results, progress: Progress) -> None:
    table, tasks = results.table, []
    rows_of = table.groupby("graph").indices
    for graph in graphs:
        job = Job.of(folder, graph.name)
        job.set_up(graph.name, results.manifest, table.iloc[rows_of.get(graph.name, [])])
        tasks.append((replace(plan, graphs=[graph]), job))
    logs = folder.absolute() / JOBS / "logs"
    for (_, job), slurm_id in scheduler.submit(run_job, tasks, folder.name, plan.config.slurm, logs, progress.note):
        write_atomically(job.folder / "id", slurm_id)
