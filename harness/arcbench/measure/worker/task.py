"""A sweep's worker. It holds all cases of one task prepared, so that they can alternate search by search.

A task is one algorithm on one graph, from one source of the config or from a pool of sources like it.
"""

import gc
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.compiling import compilations
from arcbench.measure.worker.control import SideBySide, barrier_seconds, thinned
from arcbench.measure.worker.jobs import Job, graph_bytes, read_graph, resetter, whole_answer
from arcbench.measure.worker.memory import watch_growth
from arcbench.measure.worker.pinning import confine, pin
from arcbench.measure.worker.plain_calls import PLAIN_CALLS
from arcbench.measure.worker.reference import Integers, reference_search
from arcbench.measure.worker.replaying import replay
from arcbench.measure.worker.timing import once_warm, repeat
from arcbench.measure.worker.verification import verify
from arcbench.rules.verdict import stand_in
from arcelim._model.replay import REPLAYED
from arcelim._runtime.probes import time_on_cpu

_BUSY_SECONDS = 0.02  # several time slices
_SHORT_PREPARATION = 0.05  # its first run is mostly page faults and cold code, so it is not counted
_PREPARE_SECONDS = 0.003
# No branch predictor remembers this many arcs, so fewer sources will do on a large graph.
_POOL_ARCS, _SMALLEST_POOL, _LARGEST_POOL = 2**23, 3, 16


@dataclass
class _Task:
    graph: arcelim.Graph
    algorithm: str
    references: list[Integers]  # one for each source of the pool
    cases: dict[str, tuple[Job, Any]] = field(default_factory=dict)
    # For the controls, by thread count:
    parts: dict[int, arcelim.Graph] = field(default_factory=dict)
    side_by_side: dict[tuple[str, int], SideBySide] = field(default_factory=dict)
    on_part: dict[str, Any] = field(default_factory=dict)

    def source(self, turn: int) -> int:
        return int(self.references[turn % len(self.references)][0, 0])

    def check(self, job: Job, turn: int, answer: Any) -> None:
        verify(self.graph, self.algorithm, job.ordered, answer, self.references[turn % len(self.references)])


_tasks: list[_Task] = []


def begin_task(folder: str, algorithm: str, source: int | None, seed: int, placement: list[int] | None) -> None:
    """Without a `source`, a pool is drawn from the graph's far-reaching vertices."""
    pin(placement)
    graph = read_graph(folder)
    size = min(max(_POOL_ARCS // graph.m, _SMALLEST_POOL), _LARGEST_POOL)
    pool = [source] if source is not None else _draw(np.load(Path(folder, "sources.npy")), size, seed)
    references = [reference_search(graph.indptr, graph.indices, each, algorithm == "dfs") for each in pool]
    _tasks[:] = [_Task(graph, algorithm, references)]


def _draw(sources: Integers, size: int, seed: int) -> list[int]:
    return [int(source) for source in np.random.default_rng(seed).permutation(sources)[:size]]


def end_task() -> None:
    _tasks.clear()
    gc.collect()
    gc.freeze()  # so that later collections are quick


def prepare_case(key: str, **fields: Any) -> dict[str, Any]:
    """Prepare and check a case, and return its preparation's samples and its peak memory."""
    [task], job = _tasks, Job(**fields)
    job.take_cpus()
    prepare, compiled = job.preparer(task.graph), compilations()
    found, search = _prepared(task, job, prepare, 0)
    if compilations() > compiled or found["samples"][0] < _SHORT_PREPARATION:
        del search
        found, search = _prepared(task, job, prepare, _PREPARE_SECONDS)
    task.cases[key] = job, search
    job.settle()
    return found


def _prepared(task: _Task, job: Job, prepare: Callable[[], Any], seconds: float) -> tuple[dict[str, Any], Any]:
    growth = watch_growth()
    [samples], search = repeat(seconds, prepare, least=1)
    answer = whole_answer(search, task.source(-1))
    grown = growth()
    task.check(job, -1, answer)
    peak = None if grown is None else grown + graph_bytes(task.graph)
    chooses = job.method in ("auto", *PLAIN_CALLS) and not job.plugin
    return {"samples": samples, "peak_bytes": peak, "chosen": answer.method if chooses else ""}, search


def search_once(key: str, turn: int, controlled: bool) -> dict[str, float]:
    """Time a reset and a search from the turn's source, after a warm-up from the one before."""
    [task] = _tasks
    job, search = task.cases[key]
    job.take_cpus()
    warm, run = (partial(whole_answer, search, task.source(each)) for each in (turn - 1, turn))
    reset_seconds, seconds, answer = once_warm(resetter(search), warm, run)
    found = {"reset": reset_seconds, "search": seconds}
    if controlled and job.method in REPLAYED:
        found["barrier_seconds"] = barrier_seconds(job.method, job.threads)
    task.check(job, turn, answer)
    job.settle()
    return found


def _side_by_side(task: _Task, job: Job) -> SideBySide:
    p, runner = job.threads, stand_in(job.method)
    confine(1)
    if p not in task.parts:
        task.parts[p] = thinned(task.graph, task.references[0], task.graph.m / p)
    if (runner, p) not in task.side_by_side:
        task.side_by_side[runner, p] = SideBySide(task.parts[p], task.algorithm, runner, task.source(0), p)
    return task.side_by_side[runner, p]


def capacity_once(key: str) -> float:
    [task] = _tasks
    job = task.cases[key][0]
    alone, together = _side_by_side(task, job).seconds()
    return job.threads * alone / together


def control_once(key: str) -> dict[str, float]:
    """The capacity that the case's control gets, and the control's time."""
    [task] = _tasks
    job = task.cases[key][0]
    alone, together = _side_by_side(task, job).seconds()
    own = alone
    if stand_in(job.method) != job.method:
        if key not in task.on_part:
            task.on_part[key] = replace(job, threads=1).preparer(task.parts[job.threads])()
        run = partial(whole_answer, task.on_part[key], task.source(0))
        own = once_warm(resetter(task.on_part[key]), run, run)[1]
    return {"capacity": job.threads * alone / together, "control": own * together / alone}


def probe_cpus(threads: int) -> float:
    confine(1)
    return time_on_cpu(threads, _BUSY_SECONDS)


def replay_task(method: str, threads: list[int]) -> dict[str, Any]:
    """The cases are let go first, to make room."""
    [task] = _tasks
    _tasks[:] = [_Task(task.graph, task.algorithm, task.references)]
    graph, algorithm, reference = task.graph, task.algorithm, task.references[0]
    del task
    confine(1)
    return replay(graph, algorithm, method, reference, threads)
