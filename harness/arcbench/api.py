"""Experiments from a script or a notebook."""

import os
import warnings
from pathlib import Path

import pandas as pd

from arcbench.config.loading import ConfigSource, load_experiment
from arcbench.measure.progress import Progress
from arcbench.results.store import read_results

Folder = str | os.PathLike[str]


class _Warnings(Progress):
    def note(self, text: str) -> None:
        warnings.warn(text, stacklevel=1)


def run(
    config: ConfigSource,
    *,
    results: Folder | None = None,
    report: Folder | None = None,
    retry_failed: bool = False,
) -> pd.DataFrame:
    """Run or continue an experiment as `arcbench run` does, and return its table as `load_results` does.

    `config` is a path, the name of a shipped config, or a mapping with a config's keys. Bad input raises
    `InputError`. A failed case gives a warning, and its status in the table.
    """
    from arcbench.experiment import run_experiment

    results, report = (None if folder is None else Path(folder) for folder in (results, report))
    done = run_experiment(load_experiment(config), results, report, _Warnings(), retry_failed)
    table = load_results(done.folder)
    table.attrs["report"] = done.report and str(done.report.page)
    return table


def load_results(folder: Folder) -> pd.DataFrame:
    """A row for each case, round and phase. `attrs` holds the `manifest` and the `folder`."""
    found = read_results(Path(folder))
    found.table.attrs = {
        "manifest": found.manifest.model_dump(exclude_unset=found.manifest.format_version == 1),
        "folder": str(folder),
    }
    return found.table
