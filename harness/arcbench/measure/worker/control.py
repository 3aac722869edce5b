"""The control of a search on p threads: p one-thread searches that start together, each with 1/p of the arcs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numba
import numpy as np

import arcelim
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.reference import Integers
from arcbench.measure.worker.timing import once_warm, repeat
from arcelim._methods.paper.elimination import numba_threads
from arcelim._methods.shared.teamwork import Teamwork
from arcelim._runtime.probes import launch_loops, meet_often
from arcelim._runtime.team import Apart, run_team
from arcelim._traversal import new_block

_MEETINGS, _LAUNCHES = 1000, 100


def thinned(graph: arcelim.Graph, reference: Integers, arcs: float) -> arcelim.Graph:
    """The reference's tree, so that its source reaches the same vertices, and other arcs up to about `arcs` in all."""
    tree = int(np.count_nonzero(reference[2] >= 0))
    chance = max(0.0, arcs - tree) / max(1, graph.m - tree)
    return arcelim.Graph.from_csr(*_thin(graph.indptr, graph.indices, reference[2], chance))


@numba.njit(cache=True)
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
    def __init__(self, part: arcelim.Graph, algorithm: str, method: str, source: int, threads: int) -> None:
        def prepare(rank: int) -> Teamwork:
            confine(1, rank)  # so that its memory is on the socket where it will run
            search = arcelim.prepare(part, algorithm, method)
            assert isinstance(search, Teamwork)
            return search

        with ThreadPoolExecutor(threads) as pool:
            searches = list(pool.map(prepare, range(threads)))
        resets = [search._reset_call() for search in searches]
        runs = [search._search_call(source, new_block(part.n, algorithm)) for search in searches]
        self._together, self._alone = (Apart(resets), Apart(runs)), (Apart(resets[:1]), Apart(runs[:1]))

    def seconds(self) -> tuple[float, float]:
        """Of one search alone, and of all together."""
        reset, run = self._together
        together = once_warm(reset, run, run)[1]
        return repeat(0, *self._alone, least=1)[0][1][0], together


def barrier_seconds(method: str, threads: int) -> float:
    """What a meeting of this method's threads costs just now, beyond what it costs one thread."""
    if method != "elimination":
        return _warm_seconds(partial(run_team, threads, meet_often, _MEETINGS)) / _MEETINGS
    seconds = []
    for count in (1, threads):
        with numba_threads(count):
            seconds.append(_warm_seconds(partial(launch_loops, np.zeros(16 * count, np.int64), _LAUNCHES)))
    return max(0.0, seconds[1] - seconds[0]) / _LAUNCHES


def _warm_seconds(call: Callable[[], Any]) -> float:
    return once_warm(lambda: None, call, call)[1]
