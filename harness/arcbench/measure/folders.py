"""Find the results folder that a run may continue, or start one beside those that it may not."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.measure.cluster.jobs import jobs_in
from arcbench.measure.machine import kind_of
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import continued, new_manifest, why_not_continue
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Plan
from arcbench.results import store
from arcbench.results.files import locked
from arcbench.results.manifest import Manifest
from arcbench.results.pyperf_file import PYPERF
from arcbench.results.table import CASE, FAILURES

_RETRIED = "retried"


def beside(folder: Path, number: int) -> Path:
    if number == 1:
        return folder
    named = folder if folder.name not in ("", "..") else folder.resolve()
    return named.with_name(f"{named.name}-{number}")


def stored_manifest(folder: Path, option: str = "--results") -> Manifest | None:
    """Return the folder's manifest, if it has one. Refuse a folder in which results would replace the user's files."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, but results need a folder. Choose another {option}.")
    if (folder / store.MANIFEST).exists():
        return store.read_manifest(folder)
    for name in (store.table_path(folder).name, PYPERF):
        if (folder / name).exists():
            raise InputError(f"{folder} has a {name} but no {store.MANIFEST}. Choose another {option}.")
    return None


@contextmanager
def open_results(
    experiment: Experiment, plan: Plan, wanted: Path, testbed: Testbed, progress: Progress
) -> Iterator[tuple[int, Manifest]]:
    """Lock `beside(wanted, number)` for the least number that will do, and yield it with the manifest."""
    new = new_manifest(experiment, plan)
    machine = kind_of(testbed.describe(plan.config.pin)) if plan.config.executor == "local" else None
    for number in itertools.count(1):
        folder = beside(wanted, number)
        stored_manifest(folder)  # before the lock is put there
        with locked(folder):
            old = stored_manifest(folder)
            if old is None or not (store.table_path(folder).exists() or jobs_in(folder)):
                yield number, new
                return
            if not (reason := why_not_continue(old, new, plan, machine)):
                progress.update(f"Continuing the results in {folder}", 0, 1)
                yield number, continued(old, new)
                return
        progress.note(f"Leaving the results in {folder} as they are, since {reason}.")


def forget_failures(folder: Path) -> None:
    """Move the rows of failed cases to a subfolder, so that the cases are measured again from the start."""
    table = store.read_table(folder)
    cases = pd.MultiIndex.from_frame(table[CASE])
    store.move_rows(folder, table, cases.isin(cases[table["status"].isin(FAILURES)]), _RETRIED)
