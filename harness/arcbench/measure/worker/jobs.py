"""A case as a worker sees it."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.forgetting import forgetful
from arcbench.measure.worker.gated_calls import GATED_CALLS
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.plain_calls import PLAIN_CALLS
from arcbench.system import hardware, plugins

_USUAL_SPIN = 0.002  # seconds; the environment of a worker asks OpenMP for less
_LONGEST_SPIN = 0.25  # seconds; Intel's OpenMP spins for 0.2
_SparseAnswer = sys.modules[arcelim.Traversal.__module__].SparseAnswer  # it fills its arrays on demand


@dataclass(frozen=True)
class Job:
    algorithm: str
    method: str
    threads: int
    ordered: bool
    plugin: str | None
    parameters: dict[str, Any]  # of a plug-in or a program
    program: list[Any] | None  # the fields of a `Program`
    prange: bool  # whether its threads may be OpenMP's
    peer: bool  # whether it imports another library
    chooses: bool  # whether its answer names the method that it chose

    def take_cpus(self, first: int = 0) -> None:
        """Pin the calling thread. The threads of a plug-in or a program inherit its CPUs; ours pin themselves."""
        confine(self.threads if self.plugin or self.program else 1, first)

    def preparer(self, graph: arcelim.Graph) -> Callable[[], Any]:
        """Return a function that prepares this case on the graph."""
        if self.plugin:
            prepare: Callable[..., Any] = partial(plugins.load(self.plugin), **self.parameters)
        else:
            prepare = (PLAIN_CALLS | GATED_CALLS).get(self.method, self._prepare)
        if self.peer:
            with off_the_clock():  # a peer is imported when it is first prepared
                prepare(arcelim.Graph.from_arcs([0], [1]), self.algorithm, 1)
        return forgetful(graph, partial(prepare, graph, self.algorithm, self.threads))

    def _prepare(self, graph: arcelim.Graph, algorithm: str, threads: int) -> Any:
        return arcelim.prepare(graph, algorithm, self.method, threads)

    def settle(self) -> None:
        """Wait until OpenMP's threads, which spin after a parallel loop, leave the cores to the next case."""
        if self.threads > 1 and self.prange:
            if hardware.other_threads_run() is None:
                time.sleep(_USUAL_SPIN)
            deadline = time.monotonic() + _LONGEST_SPIN
            while hardware.other_threads_run() and time.monotonic() < deadline:
                time.sleep(0.001)


def read_graph(folder: str) -> arcelim.Graph:
    """Load a stored graph. It knows that it is undirected if its file or family said so."""
    graph = arcelim.Graph.from_csr(*(np.load(Path(folder, f"{name}.npy"), "r") for name in ("indptr", "indices")))
    graph._symmetric_if(bool(np.load(Path(folder, "undirected.npy"))))
    return graph


def whole_answer(search: Any, source: int) -> Any:
    """Run a search, and demand the arrays by vertex that one which reaches little would fill only later.

    A peer's answer stays as the peer gave it, since converting it is no part of its search.
    """
    answer = search.run(source)
    if isinstance(getattr(answer, "_answer", None), _SparseAnswer):
        answer._filled()
    return answer


def graph_bytes(graph: arcelim.Graph) -> int:
    return graph.indptr.nbytes + graph.indices.nbytes


def resetter(search: Any) -> Callable[[], Any] | None:
    return getattr(search, "reset", None)
