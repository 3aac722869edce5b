"""A results folder in memory."""

from dataclasses import dataclass

import pandas as pd

from arcbench.results.manifest import Manifest

CASE = ["graph", "source", "algorithm", "method", "threads"]
PHASES = ["prepare", "reset", "search"]
MEMORY = "memory"  # the fourth thing that is measured of a case, beside its phases
STATUSES = ["ok", "wrong", "crashed", "timeout", "out-of-memory", "skipped"]

COLUMNS = {
    "graph": "str",
    "family": "str",
    "n": "int64",
    "m": "int64",
    "density": "float64",
    "source": "str",
    "algorithm": "str",
    "method": "str",
    "threads": "int64",
    "round": "int64",
    "phase": "str",
    "seconds": "float64",
    "status": "str",
    "reason": "str",
    "peak_bytes": "float64",
    "oversubscribed": "bool",
    "chosen": "str",
    "machine": "str",
    "samples": "str",
    # Since format 2. The search row of a case on several threads has these; see `rules.control.Reading`.
    "speedup": "float64",
    "capacity": "float64",
    "share": "float64",
    "on_cpu": "float64",
    "barrier_seconds": "float64",
    "set_aside": "bool",
    # Since format 3.
    "capacities": "str",  # the control's capacity in each pass
    "controls": "str",  # the control's time in each pass
    "version": "str",  # of the code, in the results of the gate; a key of the manifest's `versions`
}
SINCE_FORMAT_3 = ["capacities", "controls", "version"]
CONTROL = ["speedup", "capacity", "share", "on_cpu", "barrier_seconds"]


@dataclass(frozen=True)
class Results:
    """The manifest and the table of one run. `table` has `COLUMNS`, and a row for each case, round and phase.

    Rows of one graph with the same `round` come from one process, and only those may be divided by each
    other. Cases need not share all their rounds: a method added later gets new rounds, together with the
    cases it is compared with. A case that is not `ok` has rows for one round, with a reason and no time.
    Missing text is "", and a missing number NaN.
    """

    manifest: Manifest
    table: pd.DataFrame
