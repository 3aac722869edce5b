"""Measure how fast, and in how much memory, graph files are read and labels are numbered.

    python benchmarks/reading.py [--arcs 1000000 10000000] [--rounds 3] [--base PYTHON]

Each timing runs in a fresh process, after a tiny input has loaded all code. A round times the contestants back to back,
and a figure is the median of the rounds' ratios. `--base` names the Python of another release, whose reading of integer
lists ours must match. Exits 1 if a target is missed.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

import arcbench
from arcelim import Graph

DENSITY = 10
MOST_GROWTH = 1.5  # of the peak bytes for each arc, from the smallest size to the largest
# What is timed, what it is compared with, and the largest ratio of their times. Each is a call and a file.
TARGETS = {
    "CSV of text, to pandas": ("read_graph text.csv", "read_csv text.csv", 2),
    "quoted CSV, to pandas": ("read_graph quoted.csv", "read_csv quoted.csv", 2),
    "Parquet, to the same CSV": ("read_graph text.parquet", "read_graph text.csv", 1),
    "integer list, to the base": ("read_graph integers.txt", "base integers.txt", 1),
    "from_labels on integer arrays, to factorize": ("from_labels integers.npy", "factorize integers.npy", 3),
    "from_labels on text columns, to factorize": ("from_labels text.parquet", "factorize text.parquet", 3),
}


class Timing(NamedTuple):
    seconds: float
    peak_bytes: float
    n: float


def write_inputs(folder: Path, arcs: int) -> None:
    """Uniform random arcs in random order, which is the worst order for the processor's cache."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    folder.mkdir()
    ends = np.random.default_rng(1).integers(arcs // DENSITY, size=(2, arcs))
    names = pa.array([f"user{number}" for number in range(arcs // DENSITY)])
    text = pa.table({"source": names.take(ends[0]), "target": names.take(ends[1])})
    np.save(folder / "integers.npy", ends)
    csv.write_csv(
        pa.table(list(ends), ["u", "v"]), folder / "integers.txt", csv.WriteOptions(include_header=False, delimiter=" ")
    )
    csv.write_csv(text, folder / "text.csv", csv.WriteOptions(quoting_style="none"))
    csv.write_csv(text, folder / "quoted.csv")
    parquet.write_table(text, folder / "text.parquet")


def factorize(sources: Any, targets: Any) -> int:
    join = np.concatenate if isinstance(sources, np.ndarray) else partial(pd.concat, ignore_index=True)
    return len(pd.factorize(join([sources, targets]))[1])


def prepared(call: str, path: Path) -> Callable[[], int]:
    """The work to time, which returns the number of vertices."""
    if call in ("read_graph", "base"):
        return lambda: arcbench.read_graph(path).n
    if call == "read_csv":
        return lambda: factorize(*(column for _, column in pd.read_csv(path).items()))
    columns = list(np.load(path)) if path.suffix == ".npy" else [column for _, column in pd.read_parquet(path).items()]
    return partial(factorize, *columns) if call == "factorize" else lambda: Graph.from_labels(*columns).n


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss starts from the peak of the parent process.
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(call: str, path: Path) -> None:
    prepared(call, path.parents[1] / "tiny" / path.name)()
    work = prepared(call, path)
    footprint, start = psutil.Process().memory_info().rss, time.perf_counter()
    n = work()
    print(time.perf_counter() - start, peak_memory() - footprint, n)


def in_fresh_process(job: str, folder: Path, base: str) -> Timing:
    call, name = job.split()
    command = [base if call == "base" else sys.executable, __file__, "--measure", call, str(folder / name)]
    return Timing(*map(float, subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--arcs", type=int, nargs="+", default=[10**6, 10**7], help="the sizes, rising")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--base", metavar="PYTHON", help="of the release to compare with")
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.measure[0], Path(options.measure[1]))
        return 0
    if min(options.arcs) < 10**4 or options.rounds < 1:
        parser.error("give at least 10000 arcs and one round")
    from pairing import Targets, print_row, print_setting

    jobs = list(dict.fromkeys(job for *pair, _ in TARGETS.values() for job in pair))
    jobs = [job for job in jobs if options.base or not job.startswith("base")]
    targets, bytes_per_arc = Targets(), dict[str, float]()
    print_setting("pandas", "pyarrow")
    print_row("arcs", "task", "seconds", "ratio of times", "at most", "peak bytes an arc", "their growth", header=True)
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(Path(scratch, "tiny"), 10**4)
        in_fresh_process("read_graph integers.txt", Path(scratch, "tiny"), "")  # Compiling would raise a peak.
        for arcs in sorted(set(options.arcs)):
            write_inputs(folder := Path(scratch, str(arcs)), arcs)
            orders = (jobs[:: -1 if number % 2 else 1] for number in range(options.rounds))
            rounds = [{job: in_fresh_process(job, folder, options.base) for job in order} for order in orders]
            if len({timing.n for timings in rounds for timing in timings.values()}) > 1:
                sys.exit("the contestants disagree on the number of vertices")
            for task, (ours, theirs, most) in TARGETS.items():
                ratios = [one[ours].seconds / one[theirs].seconds for one in rounds if theirs in one]
                seconds, peak, _ = np.median([one[ours] for one in rounds], axis=0)
                growth = targets.at_most(peak / arcs / bytes_per_arc.setdefault(ours, peak / arcs), MOST_GROWTH)
                ratio = targets.at_most(median(ratios), most) if ratios else "needs --base"
                print_row(f"{arcs:,}", task, f"{seconds:.3g}", ratio, most, f"{peak / arcs:.0f}", growth)
    return 1 if targets.missed else 0


if __name__ == "__main__":
    sys.exit(main())
