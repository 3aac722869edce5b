"""A case as a worker sees it."""

import sys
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
from arcbench.measure.worker.forgetting import forgetful
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.plain_calls import PLAIN_CALLS

_LONGEST_SPIN = 0.25  # seconds; Intel's OpenMP spins for 0.2
_ON_DEMAND: Any = getattr(sys.modules[arcelim.Traversal.__module__], "Listed", ())  # the gate runs versions without it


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
            prepare = plugins.load(self.plugin)
        else:
            prepare = PLAIN_CALLS.get(self.method, self._prepare)
            with off_the_clock():  # a peer is imported when it is first prepared
                prepare(arcelim.Graph.from_arcs([0], [1]), self.algorithm, 1)
        return forgetful(graph, partial(prepare, graph, self.algorithm, self.threads))

    def _prepare(self, graph: arcelim.Graph, algorithm: str, threads: int) -> Any:
        return arcelim.prepare(graph, algorithm, self.method, threads)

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
    """It knows that it is undirected if its file or family said so, and if this version of arcelim can know it."""
    graph = arcelim.Graph.from_csr(*(np.load(Path(folder, f"{name}.npy"), "r") for name in ("indptr", "indices")))
    if hasattr(graph, "_symmetric_if"):
        graph._symmetric_if(bool(np.load(Path(folder, "undirected.npy"))))
    return graph


def whole_answer(search: Any, source: int) -> Any:
    """A search that reaches little fills its arrays by vertex on demand, so they are demanded here.

    A peer's answer stays as the peer gave it, since converting it is no part of its search.
    """
    answer = search.run(source)
    if isinstance(getattr(answer, "_answer", None), _ON_DEMAND):
        answer._filled()
    return answer


def graph_bytes(graph: arcelim.Graph) -> int:
    return graph.indptr.nbytes + graph.indices.nbytes


def resetter(search: Any) -> Callable[[], Any]:
    return getattr(search, "reset", lambda: None)
