"""A job: an ordinary local sweep of one graph, in a small results folder of its own.

That folder starts as a copy of the graph's part of the run, and only grows. So collecting it, however often, is
replacing that part.
"""

import shutil
import signal
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from arcbench.errors import InputError
from arcbench.measure.process import LOG_IS_IN
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import code_digest
from arcbench.measure.sweep import sweep
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Plan
from arcbench.results import store
from arcbench.results.files import InUse, locked, write_atomically
from arcbench.results.manifest import Manifest
from arcbench.results.table import Results
from arcbench.text.digests import digest

JOBS = ".jobs"  # removed when all is collected, since Slurm's logs name hosts and paths


class Job(NamedTuple):
    folder: Path

    @classmethod
    def of(cls, results: Path, graph: str) -> "Job":
        return cls(results.absolute() / JOBS / digest(graph))

    def _text(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8")
        except FileNotFoundError:
            return ""

    @property
    def slurm_id(self) -> str:
        return self._text("id")

    @property
    def graph(self) -> str:
        return self._text("graph")

    @property
    def error(self) -> str:
        """The bad input that stopped it."""
        return self._text("error")

    @property
    def notes(self) -> list[str]:
        return self._text("notes").splitlines()

    def is_alive(self, queue: dict[str, str]) -> bool:
        """The lock also shows a job whose id was lost because its submitter was killed."""
        if self.slurm_id in queue:
            return True
        try:
            with locked(self.folder):
                return False
        except InUse:
            return True

    def set_up(self, graph: str, manifest: Manifest, rows: pd.DataFrame) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        store.write_table(self.folder, rows)
        own = {name: facts for name, facts in manifest.graphs.items() if name == graph}
        store.write_manifest(self.folder, manifest.model_copy(update={"graphs": own}))
        write_atomically(self.folder / "graph", graph)  # last: a folder without it does not count


def jobs_in(results: Path) -> list[Job]:
    return [Job(path.parent) for path in sorted((results.absolute() / JOBS).glob("*/graph"))]


def with_jobs(results: Results, jobs: list[Job]) -> Results:
    """`results`, with all that these jobs have measured so far. It changes the manifest in place."""
    manifest, table = results.manifest, results.table
    parts = [store.read_results(job.folder) for job in jobs]
    for part in parts:
        manifest.graphs |= part.manifest.graphs
        manifest.unmade |= part.manifest.unmade
        for kind, machine in part.manifest.machines.items():
            if kind not in manifest.machines or machine.calibration:
                manifest.machines[kind] = machine
    kept = table[~table["graph"].isin([job.graph for job in jobs])]
    return Results(manifest, pd.concat([kept, *(part.table for part in parts)], ignore_index=True))


class _Notes(Progress):
    """Keeps a job's notes for its submitter. Of a failure it keeps the reason and the log's place, but no output."""

    def __init__(self, job: Job) -> None:
        self._file = job.folder / "notes"

    def note(self, text: str) -> None:
        first, *others = text.splitlines()
        with self._file.open("a", encoding="utf-8") as file:
            print(first, *(line for line in others[-1:] if line.strip().startswith(LOG_IS_IN)), sep="\n", file=file)


def run_job(task: tuple[Plan, Job]) -> None:
    """This runs on the node."""
    plan, job = task
    # submitit would ignore the first and requeue on the second. Rounds are stored as they end, so just stop.
    for ending in (signal.SIGTERM, signal.SIGUSR2):
        signal.signal(ending, signal.default_int_handler)
    with locked(job.folder):
        manifest = store.read_manifest(job.folder)
        try:
            if manifest.code != code_digest():
                raise InputError("the code or its packages on the node differ from those that submitted the job")
            sweep(plan, job.folder, manifest, Testbed(), _Notes(job))
        except InputError as error:
            write_atomically(job.folder / "error", str(error))
