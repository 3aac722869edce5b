"""Experiments and graph files from a script or a notebook."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from arcbench.config.loading import ConfigSource, load_experiment
from arcbench.graphs.formats import ReadOptions
from arcbench.measure.progress import Progress
from arcbench.results.store import read_results
from arcbench.text.formatting import printable

if TYPE_CHECKING:
    from arcelim import Graph

Folder = str | os.PathLike[str]


class _Warnings(Progress):
    def note(self, text: str) -> None:
        warnings.warn(printable(text), stacklevel=1)


def read_graph(path: str | os.PathLike[str], **options: Any) -> "Graph":
    """Read a graph file of any supported format.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed, or a folder of Parquet files.
    **options
        Those that `arcbench info --help` lists, such as ``undirected=True`` or ``columns=("from", "to")``.

    Returns
    -------
    Graph
        The graph, whose `labels` are the file's own.

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. It is a `ValueError`, and names the place, the cause and the way out.

    Warns
    -----
    UserWarning
        For each note on the reading, other than that on the direction.
    """
    from arcbench.graphs.formats.reading import DIRECTION_NOTE, read_file

    result = read_file(Path(path), ReadOptions(**options))
    for note in result.notes:
        if note != DIRECTION_NOTE:
            warnings.warn(f"{printable(Path(path).name)}: {note}", stacklevel=2)
    return result.graph


def run(
    config: ConfigSource,
    *,
    results: Folder | None = None,
    report: Folder | None = None,
    retry_failed: bool = False,
) -> pd.DataFrame:
    """Run or continue an experiment, and write its report, as `arcbench run` does.

    Parameters
    ----------
    config : str, path or mapping
        A YAML file, the name of a shipped config, or a mapping with a config's keys.
    results, report : str or path, optional
        The folders for the timings and for the report. By default `results/NAME` and `reports/NAME`.
    retry_failed : bool
        Whether to measure again the cases that failed in an earlier run.

    Returns
    -------
    pandas.DataFrame
        The table that `load_results` gives, with the report's page in `attrs["report"]`. A failed case has its
        status there, and also gives a warning.

    Raises
    ------
    InputError
        If the config, a graph file or the results folder cannot be used.
    """
    from arcbench.experiment import run_experiment

    results, report = (None if folder is None else Path(folder) for folder in (results, report))
    done = run_experiment(load_experiment(config), results, report, _Warnings(), retry_failed)
    table = load_results(done.folder)
    table.attrs["report"] = done.report and str(done.report.page)
    return table


def load_results(folder: Folder) -> pd.DataFrame:
    """Read the timings that a run has stored.

    Parameters
    ----------
    folder : str or path
        A results folder, of a finished run or not. Its table may be packed as `measurements.csv.gz`.

    Returns
    -------
    pandas.DataFrame
        A row for each case, round and phase. Its `attrs` hold the `manifest` and the `folder`.

    Raises
    ------
    InputError
        If the manifest or the table is missing, cut short or damaged.
    """
    found = read_results(Path(folder))
    found.table.attrs = {
        "manifest": found.manifest.model_dump(exclude_unset=True),
        "folder": str(folder),
    }
    return found.table
