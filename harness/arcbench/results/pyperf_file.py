"""`pyperf.json`: a benchmark for each case and phase, with a run for each round."""

import io
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyperf

from arcbench.results.files import write_atomically
from arcbench.results.table import CASE, Results

PYPERF = "pyperf.json"


def timed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that have a time, leaving out every case that has given a wrong answer in any round."""
    cases = pd.MultiIndex.from_frame(table[CASE])
    return table[(table["status"] == "ok") & ~cases.isin(cases[table["status"] == "wrong"])]


def write_pyperf(folder: Path, results: Results) -> None:
    """Export the timings in pyperf's format, or remove the file if there are none."""
    machines, caveats = results.manifest.machines, results.manifest.caveats
    runs = defaultdict(list)
    timed = timed_rows(results.table)[[*CASE, "phase", "version", "machine", "samples"]]
    for *case, phase, version, machine, samples in timed.itertuples(index=False, name=None):
        name = " ".join("{} | from {} | {} | {} | p={} | {}".format(*case, phase).split())
        if version:
            name += f" | {version}"
        if case[3] in caveats:
            name += f" | {caveats[case[3]]}"
        metadata: dict[str, Any] = {"name": name, "unit": "second"}
        if len(machines) > 1:
            metadata |= machines[machine].metadata | {"name": f"{name} | {machine}"}
        values = [float(sample) for sample in samples.split()]
        runs[metadata["name"]].append(pyperf.Run(values, metadata=metadata, collect_metadata=False))
    if not runs:
        (folder / PYPERF).unlink(missing_ok=True)  # the format cannot be empty
        return
    # A BenchmarkSuite takes time quadratic in its size to build, so we join suites of one.
    suites = [_as_json(pyperf.Benchmark(rounds)) for rounds in runs.values()]
    joined = {
        "version": suites[0]["version"],
        "metadata": next(iter(machines.values())).metadata if len(machines) == 1 else {},
        "benchmarks": [suite["benchmarks"][0] | {"metadata": suite["metadata"]} for suite in suites],
    }
    write_atomically(folder / PYPERF, json.dumps(joined, separators=(",", ":")) + "\n")


def _as_json(benchmark: pyperf.Benchmark) -> Any:
    text = io.StringIO()
    benchmark.dump(text)
    return json.loads(text.getvalue())
