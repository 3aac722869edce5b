"""Measure how fast, and in how much memory, an integer edge list is read.

    python benchmarks/reading.py [--arcs 10000000] [--rounds 3] [--sparse-ids]

Each reading runs in a fresh process, after its imports and a reading of a tiny file that loads the
compiled code. A round times both readers back to back, in alternating order. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from pairing import print_row, print_setting

LEAST_SPEED_UP = 10
MOST_BYTES_PER_ARC = 60
MOST_GROWTH = 15  # "about ten times", with room for a graph that no longer fits the processor's cache
DENSITY = 10


class Reading(NamedTuple):
    seconds: float
    peak_bytes: int
    m: int


def write_edge_list(path: Path, arcs: int, sparse_ids: bool) -> Path:
    """Uniform random arcs in random order, which is the worst order for the processor's cache."""
    random, n = np.random.default_rng(1), max(2, arcs // DENSITY)
    ids = random.choice(10**12, n, replace=False) if sparse_ids else np.arange(n)
    with path.open("w") as file:
        for done in range(0, arcs, 10**5):
            block = ids[random.integers(n, size=(min(10**5, arcs - done), 2))]
            file.writelines(f"{tail} {head}\n" for tail, head in block.tolist())
    return path


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss starts from the peak of the parent process.
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(reader: str, path: Path, tiny: Path) -> Reading:
    if reader == "networkx":
        import networkx as nx

        read = partial(nx.read_edgelist, create_using=nx.DiGraph, nodetype=int)
    else:
        from arcbench.graphs.formats import read_graph

        read = partial(read_graph)
    read(tiny)
    footprint, start = psutil.Process().memory_info().rss, time.perf_counter()
    graph = read(path)
    seconds, peak = time.perf_counter() - start, peak_memory()
    m = graph.number_of_edges() - nx.number_of_selfloops(graph) if reader == "networkx" else graph.m
    return Reading(seconds, peak - footprint, m)


def in_fresh_process(reader: str, path: Path, tiny: Path) -> Reading:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, reader, path, tiny).result()


def run_rounds(folder: Path, arcs: int, rounds: int, sparse_ids: bool) -> list[list[Reading]]:
    """Our readings of a tenth of the size, ours of the full size, and those of networkx."""
    tiny, small, large = (
        write_edge_list(folder / f"{name}.txt", size, sparse_ids)
        for name, size in (("tiny", 100), ("small", arcs // 10), ("large", arcs))
    )
    in_fresh_process("arcbench", tiny, tiny)  # Compiling would raise the first round's peak memory.
    jobs = [("arcbench", small), ("arcbench", large), ("networkx", large)]
    readings: list[list[Reading]] = [[], [], []]
    for number in range(rounds):
        for job in (2, 1, 0) if number % 2 else (0, 1, 2):
            readings[job].append(in_fresh_process(*jobs[job], tiny))
    return readings


def show(name: str, values: list[float], bound: str, target: float) -> bool:
    median = statistics.median(values)
    met = median >= target if bound == "at least" else median <= target
    figure = f"{median:.1f} ({min(values):.1f} to {max(values):.1f})"
    print_row(name, figure, f"{bound} {target}: {'met' if met else 'missed'}")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--arcs", type=int, default=10**7, help="rows of the larger file")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--sparse-ids", action="store_true", help="ids of 12 digits, not from 0 to n - 1")
    options = parser.parse_args()
    if options.arcs < 1000 or options.rounds < 1:
        parser.error("give at least 1000 arcs and one round")
    with tempfile.TemporaryDirectory() as folder:
        small, ours, theirs = run_rounds(Path(folder), options.arcs, options.rounds, options.sparse_ids)
    if ours[0].m != theirs[0].m:
        print(f"the readers disagree: m is {ours[0].m} here and {theirs[0].m} in networkx")
        return 1

    def ratios(above: list[Reading], below: list[Reading]) -> list[float]:
        return [upper.seconds / lower.seconds for upper, lower in zip(above, below, strict=True)]

    print_setting("networkx")
    print_row(f"{options.arcs:,} arcs", f"median of {options.rounds} rounds (range)", "target", header=True)
    for name, readings in (
        ("arcbench, a tenth of the arcs", small),
        ("arcbench", ours),
        ("networkx", theirs),
    ):
        print_row(name, f"{statistics.median(reading.seconds for reading in readings):.3f} s", "")
    bytes_per_arc = [reading.peak_bytes / options.arcs for reading in ours]
    met = [
        show("times as fast as networkx", ratios(theirs, ours), "at least", LEAST_SPEED_UP),
        show("peak bytes an arc", bytes_per_arc, "at most", MOST_BYTES_PER_ARC),
        show("time for ten times the arcs", ratios(ours, small), "at most", MOST_GROWTH),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
