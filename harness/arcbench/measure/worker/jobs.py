"""A case as a worker sees it."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import arcelim
from arcbench import plugins
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.pinning import confine

_LONGEST_SPIN = 0.25  # seconds; Intel's OpenMP spins for 0.2


@dataclass(frozen=True)
class Job:
    folder: str  # of the graph
    source: int
    algorithm: str
    method: str
    threads: int
    ordered: bool
    plugin: str | None

    def take_cpus(self) -> None:
        """A plug-in starts its own threads, which inherit the caller's CPUs. Ours pin themselves."""
        confine(self.threads if self.plugin else 1)

    def preparer(self, graph: arcelim.Graph) -> Callable[[], Any]:
        if self.plugin:
            return partial(plugins.load(self.plugin), graph, self.algorithm, self.threads)
        with off_the_clock():  # a peer is imported when it is first prepared
            arcelim.prepare(arcelim.Graph.from_arcs([0], [1]), self.algorithm, self.method)
        return partial(arcelim.prepare, graph, self.algorithm, self.method, self.threads)

    def settle(self) -> None:
        """After a parallel loop, OpenMP's threads spin for a while on cores that the next case needs."""
        if self.threads > 1 and (self.plugin or self.method == "elimination"):
            deadline = time.monotonic() + _LONGEST_SPIN
            while _others_run() and time.monotonic() < deadline:
                time.sleep(0.001)


def _others_run() -> bool:
    """Whether another thread of this process is on a CPU or wants one. Only Linux tells."""
    states = []
    for status in Path("/proc/self/task").glob("*/stat"):
        with suppress(OSError):  # the thread has ended
            states.append(status.read_bytes().rpartition(b") ")[2][:1])
    return states.count(b"R") != 1


def read_graph(folder: str) -> arcelim.Graph:
    return arcelim.Graph.from_csr(*(np.load(Path(folder, f"{name}.npy"), "r") for name in ("indptr", "indices")))


def graph_bytes(graph: arcelim.Graph) -> int:
    return graph.indptr.nbytes + graph.indices.nbytes


def resetter(search: Any) -> Callable[[], Any]:
    return getattr(search, "reset", lambda: None)
