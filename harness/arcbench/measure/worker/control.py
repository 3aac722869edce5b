"""The control of a search on p threads: p one-thread searches that start together, each with 1/p of the arcs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import arcelim
from arcbench.jit import kernel
from arcbench.measure.worker.jobs import Job
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.reference import Integers
from arcbench.measure.worker.task import OpenCase, Task, current_task
from arcbench.measure.worker.timing import once_warm, repeat
from arcbench.rules.verdict import stand_in
from arcelim._internal import (
    REGISTRY,
    IndependentCalls,
    TeamSearch,
    launch_loops,
    new_result,
    numba_threads,
    pass_barriers,
    run_team,
    time_on_cpu,
)

_BARRIERS, _LAUNCHES = 1000, 100
_BUSY_SECONDS = 0.02  # several time slices


def thinned(graph: arcelim.Graph, reference: Integers, arcs: float) -> arcelim.Graph:
    """The reference's tree, so that its source reaches the same vertices, and other arcs up to about `arcs` in all."""
    tree = int(np.count_nonzero(reference[2] >= 0))
    chance = max(0.0, arcs - tree) / max(1, graph.m - tree)
    return arcelim.Graph.from_csr(*_thin(graph.indptr, graph.indices, reference[2], chance))


@kernel
def _thin(indptr: Integers, indices: Integers, parent: Integers, chance: float) -> tuple[Integers, Integers]:
    """Arcs are picked by a hash of their place. Every k-th arc would be the same few offsets in a regular graph."""
    start, kept = np.zeros_like(indptr), np.empty(indices.size + 1, np.int32)
    limit, count = np.uint64(chance * 2**32), 0
    for u in range(indptr.size - 1):
        for at in range(indptr[u], indptr[u + 1]):
            mixed = np.uint64(at) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
            kept[count] = indices[at]
            count += (mixed >> np.uint64(32) < limit) | (parent[indices[at]] == u)
        start[u + 1] = count
    return start, kept[:count]


class SideBySide:
    """One-thread searches of one graph, one on each of `threads` threads."""

    def __init__(self, part: arcelim.Graph, algorithm: str, method: str, source: int, threads: int) -> None:
        def prepare(rank: int) -> TeamSearch:
            confine(1, rank)  # so that its memory is on the socket where it will run
            search = arcelim.prepare(part, algorithm, method)
            assert isinstance(search, TeamSearch)
            return search

        with ThreadPoolExecutor(threads) as pool:
            searches = list(pool.map(prepare, range(threads)))
        resets = [search._reset_call() for search in searches]
        runs = [search._search_call(source, new_result(part.n, algorithm)) for search in searches]
        self._together, self._alone = (
            (IndependentCalls(resets), IndependentCalls(runs)),
            (IndependentCalls(resets[:1]), IndependentCalls(runs[:1])),
        )

    def seconds(self) -> tuple[float, float]:
        """Time one search alone, and all together."""
        reset, run = self._together
        together = once_warm(reset, [run], run)[1]
        return repeat(0, *self._alone, least=1)[0][1][0], together


def _barrier_seconds(prange: bool, threads: int) -> float:
    """Time a barrier of our thread pool, or the start of a `prange` beyond what that costs on one thread."""
    if not prange:
        return _warm_seconds(partial(run_team, threads, pass_barriers, _BARRIERS)) / _BARRIERS
    seconds = []
    for count in (1, threads):
        with numba_threads(count):
            seconds.append(_warm_seconds(partial(launch_loops, np.zeros(16 * count, np.int64), _LAUNCHES)))
    return max(0.0, seconds[1] - seconds[0]) / _LAUNCHES


def _warm_seconds(call: Callable[[], Any]) -> float:
    call()
    return repeat(0, call, least=1)[0][0][0]


def _side_by_side(task: Task, job: Job) -> SideBySide:
    p, method = job.threads, stand_in(job.method)
    confine(1)
    if p not in task.parts:
        task.parts[p] = thinned(task.graph, task.references[0], task.graph.m / p)
    if (method, p) not in task.side_by_side:
        task.side_by_side[method, p] = SideBySide(task.parts[p], task.algorithm, method, task.source(0), p)
    return task.side_by_side[method, p]


def capacity_once(key: str) -> float:
    """Run the control of a case, and return its capacity: the cores' worth that the machine gave."""
    task = current_task()
    job = task.cases[key].job
    alone, together = _side_by_side(task, job).seconds()
    return job.threads * alone / together


def control_once(key: str, with_preparation: bool) -> dict[str, float]:
    """Run the control of a case, and return its capacity, its time for each phase, and the cost of a barrier.

    What cannot run side by side is timed alone on the smaller graph, and slowed as much as what can.
    """
    task = current_task()
    job, found = task.cases[key].job, {}
    if not job.plugin and job.method in REGISTRY and REGISTRY[job.method].judged:
        found["barrier_seconds"] = _barrier_seconds(job.prange, job.threads)
        job.settle()
    alone, together = _side_by_side(task, job).seconds()
    found |= {"capacity": job.threads * alone / together, "search": together}
    is_own = stand_in(job.method) == job.method
    if is_own and not with_preparation:
        return found
    if key not in task.on_part:
        task.on_part[key] = task.open(replace(job, threads=1), task.parts[job.threads])
    part, source = task.on_part[key], task.source(0)
    if is_own:
        assert isinstance(part, OpenCase)
        return found | {"prepare": part.time_preparation() * together / alone}
    times, _ = part.measure([source], source, with_preparation)
    return found | {phase: times[phase] * together / alone for phase in ("search", "prepare")[: 1 + with_preparation]}


def probe_cpus(threads: int) -> float:
    """Return the share of a short time for which the least favoured of so many busy threads has a CPU."""
    confine(1)
    return time_on_cpu(threads, _BUSY_SECONDS)
