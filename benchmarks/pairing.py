"""What the benchmark scripts share: paired timings within one process, and figures beside their targets."""

import random
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

from arcbench.measure.machine import describe_machine
from arcbench.measure.worker.timing import repeat
from arcelim import Graph, prepare

Phases = tuple[Callable[[], Any], ...]  # called in turn; the last is the one compared


def prepared(graph: Graph, source: int, algorithm: str, method: str, threads: int = 1) -> Phases:
    search = prepare(graph, algorithm, method, threads)
    return search.reset, partial(search.run, source)


class Race:
    """Contestants take turns in shuffled order, each after an untimed call."""

    def __init__(self, contestants: Mapping[str, Phases], rounds: int = 9, seconds: float = 0.01) -> None:
        self.times: dict[str, list[float]] = {name: [] for name in contestants}
        rng = random.Random(1)
        for _ in range(rounds):
            for name in rng.sample(list(contestants), len(contestants)):
                began = time.perf_counter()
                for phase in contestants[name]:
                    phase()
                least = 1 if time.perf_counter() - began > 0.05 else 3
                self.times[name].append(median(repeat(seconds, *contestants[name], least=least)[0][-1]))

    def seconds(self, name: str) -> float:
        return median(self.times[name])

    def ratio(self, above: str, below: str) -> float:
        return median(a / b for a, b in zip(self.times[above], self.times[below], strict=True))


class Targets:
    def __init__(self) -> None:
        self.missed = 0

    def at_least(self, value: float, target: float) -> str:
        return self._cell(value, value >= target, f"≥ {target:g}")

    def at_most(self, value: float, target: float) -> str:
        return self._cell(value, value <= target, f"≤ {target:g}")

    def _cell(self, value: float, met: bool, target: str) -> str:
        self.missed += not met
        return f"{value:.3g}" if met else f"{value:.3g} (missed: {target})"


def print_setting(*peers: str) -> None:
    """Start a benchmark's output with its command, the machine, and the versions of numba and of these peers."""
    machine, command = describe_machine(False), " ".join([f"python benchmarks/{Path(sys.argv[0]).name}", *sys.argv[1:]])
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", *peers))
    print(f"Output of `{command}` on {machine.cpu} with {machine.cores} usable CPUs, under {versions}.\n")


def print_row(*cells: object, header: bool = False) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))
