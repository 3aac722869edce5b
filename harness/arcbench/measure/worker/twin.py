"""The gate's worker, which takes turns on one case with its twin of another version."""

import gc
import mmap
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.jobs import Job, graph_bytes, read_graph, resetter, whole_answer
from arcbench.measure.worker.memory import watch_growth
from arcbench.measure.worker.pinning import pin
from arcbench.measure.worker.reference import Integers
from arcbench.measure.worker.timing import repeat
from arcbench.measure.worker.verification import verify

_USUAL_PEAK = 4  # times the size of the graph

_graph = cache(read_graph)
_open: list["_Case"] = []


@cache
def _reference(folder: str, source: int, algorithm: str) -> Integers:
    return np.load(Path(folder, f"{algorithm}-{source}.npy"))


def load(folder: str, placement: list[int] | None = None) -> None:
    with off_the_clock():
        _graph(folder)
    pin(placement)
    gc.freeze()  # so that later collections are quick


class _Case:
    """Its phases are "prepare" and "search", which stands for the reset too. Measurements are in seconds."""

    def __init__(self, job: Job) -> None:
        self.job, self._graph = job, _graph(job.folder)
        self._prepare = job.preparer(self._graph)
        self._search: Any = None

    def once(self, phases: list[str], memory: bool) -> dict[str, float]:
        found = {}
        if "prepare" in phases:
            self._search = None
        if memory:
            gc.collect()
        growth = watch_growth() if memory else lambda: None
        if "prepare" in phases:
            found["prepare"], self._search = _timed(self._prepare)
        if "search" in phases:
            reset = resetter(self._search)
            reset()
            found["search"], answer = _timed(partial(whole_answer, self._search, self.job.source))
            if (grown := growth()) is not None:
                found["memory"] = grown + graph_bytes(self._graph)
            self._check(answer)
            found["reset"], _ = _timed(reset)
        return found

    def repeatedly(self, phases: list[str], seconds: float) -> dict[str, float]:
        times = {}
        if "prepare" in phases:
            self._search = None
            [times["prepare"]], self._search = repeat(seconds / 2, self._prepare, least=1)
        if "search" in phases:
            reset, run = resetter(self._search), partial(whole_answer, self._search, self.job.source)
            reset()
            run()  # untimed, to fill the caches that the twin has emptied
            (times["reset"], times["search"]), answer = repeat(seconds, reset, run, least=1)
            self._check(answer)
        return {phase: median(samples) for phase, samples in times.items()}

    def _check(self, answer: Any) -> None:
        job = self.job
        verify(self._graph, job.algorithm, job.ordered, answer, _reference(job.folder, job.source, job.algorithm))


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = perf_counter()
    result = call()
    return max(perf_counter() - began, 1e-9), result


def open_case(memory: bool, spare_bytes: int, **fields: Any) -> dict[str, float]:
    """Choose the case for `take_turn`, and measure each phase once, with the peak memory if asked for and known."""
    job = Job(**fields)
    job.take_cpus()
    _open[:] = [_Case(job)]
    # A virtual machine hands free pages back to its host, and their next use then costs ten times as much.
    np.empty(min(_USUAL_PEAK * graph_bytes(_graph(job.folder)), spare_bytes), np.uint8)[:: mmap.PAGESIZE] = 1
    return take_turn(["prepare", "search"], memory=memory)


def take_turn(phases: list[str], seconds: float = 0, memory: bool = False) -> dict[str, float]:
    """Repeat the phases of the open case for these seconds. With none, run them once, or again if that compiled."""
    [case] = _open
    found = case.repeatedly(phases, seconds) if seconds else repeat(0, partial(case.once, phases, memory), least=1)[1]
    case.job.settle()
    return dict(found)


def count(folder: str, source: int, algorithm: str, processors: list[int]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for p in processors:
        search = arcelim.count_steps(_graph(folder), algorithm, source, p)
        for phase, counted in (("search", search), ("preparation", search.preparation)):
            counts |= {f"{phase} {what} at p = {p}": getattr(counted, what) for what in ("work", "steps", "barriers")}
    return counts


def survey() -> dict[str, Any]:
    """Which arcelim this is, where it keeps its kernels, and what it offers."""
    import numba

    arcelim.Graph.from_arcs([0], [1])  # numba starts up now, while the other side does too
    offered = {
        algorithm: {method.name: [method.ordered, method.parallel] for method in arcelim.methods(algorithm)}
        | {"auto-plain": [True, True]}
        for algorithm in ("dfs", "bfs")
    }
    return {
        "library": str(Path(arcelim.__file__).parent),
        "kernels": numba.config.CACHE_DIR,
        "methods": offered,
    }
