"""A results folder in memory."""

from dataclasses import dataclass

import pandas as pd

from arcbench.results.manifest import Manifest

CASE = ["graph", "source", "algorithm", "method", "threads"]
PHASES = ["prepare", "reset", "search"]
MEMORY = "memory"  # the fourth thing that is measured of a case, beside its phases
FAILURES = ("wrong", "crashed", "timeout", "out-of-memory")
STATUSES = ["ok", *FAILURES, "skipped"]
DROPPED = "the budget"  # starts the reason of a case that was skipped for want of time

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
    # The control of the round, in the rows of cases on several threads.
    "capacity": "float64",  # the cores' worth that so many independent searches got
    "on_cpu": "float64",  # the share of the time for which the least favoured of so many busy threads had a CPU
    "version": "str",  # of the code, in the results of the gate; a key of the manifest's `versions`
}
CONTROL = ["capacity", "on_cpu"]
# Formats 2 and 3 have these too. They are read, and enter no figure.
RETIRED_COLUMNS = {
    "speedup": "float64",
    "share": "float64",
    "barrier_seconds": "float64",
    "set_aside": "bool",
    "capacities": "str",
    "controls": "str",
}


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
