"""The gate's worker, which takes turns on one case with its twin of another version."""

import gc
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import median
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

_graph = cache(read_graph)
_open: list[tuple[Job, Callable[[], Any]]] = []


@cache
def _reference(folder: str, source: int, algorithm: str) -> Integers:
    return np.load(Path(folder, f"{algorithm}-{source}.npy"))


def load(folder: str, placement: list[int] | None = None) -> None:
    with off_the_clock():
        _graph(folder)
    pin(placement)
    gc.freeze()  # so that later collections are quick


def _check(job: Job, answer: Any) -> None:
    reference = _reference(job.folder, job.source, job.algorithm)
    verify(_graph(job.folder), job.algorithm, job.ordered, answer, reference)


def _peak(job: Job, prepare: Callable[[], Any]) -> int | None:
    _check(job, prepare().run(job.source))  # this compiles
    gc.collect()
    growth = watch_growth()
    prepare().run(job.source)
    grown = growth()
    return None if grown is None else grown + graph_bytes(_graph(job.folder))


def open_case(memory: bool, **fields: Any) -> int | None:
    """Choose the case for `take_turn`, and return its peak memory if that is asked for."""
    job = Job(**fields)
    job.take_cpus()
    prepare = job.preparer(_graph(job.folder))
    _open[:] = [(job, prepare)]
    peak = _peak(job, prepare) if memory else None
    job.settle()
    return peak


def take_turn(seconds: float) -> dict[str, float]:
    """A short measurement of the open case.

    Each turn prepares anew, since where the arrays land in memory affects a search as long as it uses them.
    """
    [(job, prepare)] = _open
    [prepared], search = repeat(seconds / 2, prepare, least=1)
    reset, run = resetter(search), partial(whole_answer, search, job.source)
    reset()
    run()  # untimed, to fill the caches that the twin has emptied
    (resets, searches), answer = repeat(seconds, reset, run, least=1)
    _check(job, answer)
    job.settle()
    return {"prepare": median(prepared), "reset": median(resets), "search": median(searches)}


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
