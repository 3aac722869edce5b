"""Time and verify cases of one graph."""

import gc
import importlib
import os
import time as clock
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import arcelim
from arcbench import plugins
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.memory import watch_growth
from arcbench.measure.worker.reference import Integers
from arcbench.measure.worker.timing import repeat
from arcbench.measure.worker.verification import verify

_SEARCH_SECONDS = 0.04
_PREPARE_SECONDS = 0.01
# After a parallel loop, OpenMP's threads spin for some milliseconds on cores that the next case needs.
_SETTLE_SECONDS = 0.02


@dataclass(frozen=True)
class Job:
    folder: str  # of the graph
    source: int
    algorithm: str
    method: str
    threads: int
    ordered: bool
    plugin: str | None


@cache
def _graph(folder: str) -> arcelim.Graph:
    return arcelim.Graph.from_csr(*(np.load(Path(folder, f"{name}.npy"), "r") for name in ("indptr", "indices")))


@cache
def _reference(folder: str, source: int, algorithm: str) -> Integers:
    return np.load(Path(folder, f"{algorithm}-{source}.npy"))


_placement: list[int] = []
_open: list[tuple[Job, Callable[[], Any]]] = []


def load(folder: str, placement: list[int] | None = None) -> None:
    """Read a graph. With a `placement`, thread i is pinned to its i-th CPU from now on."""
    with off_the_clock():
        _graph(folder)
    if placement:
        importlib.import_module("arcelim._runtime.team").place_threads(placement)
        _placement[:] = placement
    gc.freeze()  # so that later collections are quick


def _preparer(job: Job) -> Callable[[], Any]:
    if _placement:
        # A plug-in starts its own threads, which inherit this mask. Ours pin themselves.
        os.sched_setaffinity(0, _placement[: job.threads if job.plugin else 1])
    if job.plugin:
        return partial(plugins.load(job.plugin), _graph(job.folder), job.algorithm, job.threads)
    with off_the_clock():  # a peer is imported when it is first prepared
        arcelim.prepare(arcelim.Graph.from_arcs([0], [1]), job.algorithm, job.method)
    return partial(arcelim.prepare, _graph(job.folder), job.algorithm, job.method, job.threads)


def _phases(job: Job, search: Any) -> tuple[Callable[[], Any], Callable[[], Any]]:
    return getattr(search, "reset", lambda: None), partial(search.run, job.source)


def _check(job: Job, answer: Any) -> None:
    reference = _reference(job.folder, job.source, job.algorithm)
    verify(_graph(job.folder), job.algorithm, job.ordered, answer, reference)


def _settle(job: Job, seconds: float) -> None:
    if job.threads > 1 and (job.plugin or job.method == "elimination"):
        clock.sleep(seconds)


def _first_use(job: Job, prepare: Callable[[], Any], seconds: float) -> tuple[list[float], Any, int | None]:
    """Compile and check a case. Then return samples of its preparation, a search, and its peak memory."""
    _check(job, prepare().run(job.source))
    gc.collect()
    growth = watch_growth()
    [samples], search = repeat(seconds, prepare, least=1)
    search.run(job.source)
    graph, grown = _graph(job.folder), growth()
    return samples, search, None if grown is None else grown + graph.indptr.nbytes + graph.indices.nbytes


def _searches(job: Job, search: Any, seconds: float, least: int = 3) -> dict[str, list[float]]:
    reset, run = _phases(job, search)
    reset()
    run()  # untimed, to fill the caches that other cases have emptied
    (resets, searches), answer = repeat(seconds, reset, run, least=least)
    _check(job, answer)
    return {"reset": resets, "search": searches}


def time(**fields: Any) -> dict[str, Any]:
    """One round of a case."""
    job = Job(**fields)
    prepared, search, peak = _first_use(job, _preparer(job), _PREPARE_SECONDS)
    samples = {"prepare": prepared} | _searches(job, search, _SEARCH_SECONDS)
    chosen = search.run(job.source).method if job.method == "auto" else ""
    _settle(job, _SETTLE_SECONDS)
    return {"samples": samples, "peak_bytes": peak, "chosen": chosen}


def open_case(memory: bool, **fields: Any) -> int | None:
    """Choose the case for `take_turn`, and return its peak memory if that is asked for."""
    job = Job(**fields)
    _open[:] = [(job, _preparer(job))]
    peak = _first_use(*_open[0], seconds=0)[2] if memory else None
    _settle(job, _SETTLE_SECONDS / 10)
    return peak


def take_turn(seconds: float) -> dict[str, float]:
    """A short measurement of the open case, which takes turns with its twin in another process.

    Each turn prepares anew, since where the arrays land in memory affects a search as long as it uses them.
    """
    [(job, prepare)] = _open
    [prepared], search = repeat(seconds / 2, prepare, least=1)
    samples = {"prepare": prepared} | _searches(job, search, seconds, least=1)
    _settle(job, _SETTLE_SECONDS / 10)
    return {phase: median(values) for phase, values in samples.items()}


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
        for algorithm in ("dfs", "bfs")
    }
    return {
        "library": str(Path(arcelim.__file__).parent),
        "kernels": numba.config.CACHE_DIR,
        "methods": offered,
    }
