"""`arcbench.summarize`: the report's figures for each case, as a table."""

import os
from pathlib import Path

import pandas as pd

from arcbench.analysis.rounds import by_machine
from arcbench.analysis.study import Study
from arcbench.errors import InputError
from arcbench.results.manifest import Manifest
from arcbench.results.store import read_experiment
from arcbench.results.table import COLUMNS, Results


def summarize(results: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """Summarize each timed case of a run, with exactly the figures of the report's table of cases.

    Parameters
    ----------
    results : path or pandas.DataFrame
        A results folder, or the table that `load_results` or `run` returned.

    Returns
    -------
    pandas.DataFrame
        A row for each case and kind of `machine`. `graph`, `source`, `algorithm`, `method` and `threads` name the
        case, and each key that the config sweeps has a column. `prepare`, `reset` and `search` are median
        seconds. `speedup` is over the same method on one thread, and `over_forward` over the fastest sequential
        forward search; each has a 95% interval from its `_low` to its `_high` column. `verdict` is "" for a case
        that the claim does not cover. The manual's page on the report lists every column.

    Raises
    ------
    InputError
        If the folder holds no results, or the table lacks its manifest or a column.

    Examples
    --------
    >>> arcbench.summarize("results/quick").query("verdict == 'holds'")  # doctest: +SKIP
    """
    found = _from_table(results) if isinstance(results, pd.DataFrame) else read_experiment(Path(results))
    parts = [Study(part, kind).summary for kind, part in by_machine(found).items()]
    return pd.concat(parts, ignore_index=True)


def _from_table(table: pd.DataFrame) -> Results:
    if "manifest" not in table.attrs:
        raise InputError("summarize needs a results folder, or a table from load_results with its attrs['manifest']")
    if missing := [name for name in COLUMNS if name not in table]:
        raise InputError(f"summarize needs all columns of load_results, but the table lacks {', '.join(missing)}")
    plain = table.reset_index(drop=True)
    plain.attrs = {}  # pandas would copy the manifest in every operation
    return Results(Manifest.model_validate(table.attrs["manifest"]), plain)
