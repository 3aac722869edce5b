"""The control for p threads: p one-thread searches that start together, each with 1/p of the arcs.

That is the work which the paper's bound gives to each processor, without any waiting. So it shows what the machine
gives to p threads, whatever the method.
"""

from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.reference import Integers
from arcbench.measure.worker.task import begin_task, current_task
from arcbench.measure.worker.timing import repeat, rounded
from arcbench.system.jit import kernel
from arcelim._internal import IndependentCalls, TeamSearch, new_result, time_on_cpu

_METHOD = "elimination-team"  # its searches can start together, without Python's interpreter lock
_SECONDS = 0.01
_BUSY_SECONDS = 0.02  # several time slices


def control(threads: int, **begin: Any) -> dict[str, float]:
    """Return the cores' worth that the searches got, and the share of the time for which busy threads had a CPU."""
    begin_task(**begin)
    task = current_task()
    task.cases.clear()  # so that the control needs no memory beyond the task's
    part = _thinned(task.graph, task.references[0][2], task.graph.m / threads)

    def prepare(rank: int) -> TeamSearch:
        confine(1, rank)  # so that its memory is on the socket where it will run
        search = arcelim.prepare(part, task.algorithm, _METHOD)
        assert isinstance(search, TeamSearch)
        return search

    with ThreadPoolExecutor(threads) as pool:
        searches = list(pool.map(prepare, range(threads)))
    confine(1)
    resets = [search._reset_call() for search in searches]
    runs = [search._search_call(task.source(0), new_result(part.n, task.algorithm)) for search in searches]
    calls = [IndependentCalls(each) for each in (resets, runs, resets[:1], runs[:1])]
    (_, together, _, alone), _ = repeat(_SECONDS, *calls)
    capacity = threads * median(alone) / median(together)
    return {"capacity": rounded(capacity), "on_cpu": rounded(time_on_cpu(threads, _BUSY_SECONDS))}


def _thinned(graph: arcelim.Graph, parent: Integers, arcs: float) -> arcelim.Graph:
    """Keep a search's tree, so that its source reaches the same vertices, and other arcs up to about `arcs` in all."""
    tree = int(np.count_nonzero(parent >= 0))
    chance = max(0.0, arcs - tree) / max(1, graph.m - tree)
    return arcelim.Graph.from_csr(*_thin(graph.indptr, graph.indices, parent, chance))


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
