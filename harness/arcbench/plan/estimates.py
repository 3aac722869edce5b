"""Rough costs, known before anything runs. They decide what is skipped, and what a dry run prints."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from arcbench.rules.verdict import is_judged, stand_in
from arcelim._internal import REGISTRY

WORKER_BYTES = 200 * 2**20
WORKER_SECONDS = 2
START_SECONDS = 20.0  # for the calibration and the report
COMPILE_SECONDS = 120.0  # of the first run after an install
LONG_TASK_SECONDS = 30
METHOD_SECONDS = 0.3  # after which a judged method gets no further pass, whatever its control says
_CACHED_ARCS = 8_000_000
_CACHED_VERTICES, _MISS_NS = 1_000_000, 70  # on so many, every visit waits for memory
_DRAWING = 0.5  # of the time to make a graph, which also counts its steps

_Case = tuple[str, str, str, int, str]  # source, algorithm, method, threads and version


class Effort(NamedTuple):
    """A task gets passes until they have taken `seconds`. Only a very long one has fewer than `fewest_passes`."""

    fewest_passes: int = 3
    most_passes: int = 16
    seconds: float = 0.05


class _Cost(NamedTuple):
    bytes_an_arc: float
    bytes_a_vertex: float
    prepare_ns_an_arc: float
    search_ns_an_arc: float
    ns_a_vertex: float
    layers: bool = False  # whether its DFS may keep layers of heads
    bytes_a_thread: float = 5  # for each vertex
    spill: float = 0


_UNKNOWN = _Cost(4, 30, 1, 1, 30)
_COSTS = {
    "forward": _Cost(0, 35, 0, 0.4, 20),
    "forward-early-exit": _Cost(0, 35, 0, 0.4, 20),
    "forward-parallel": _Cost(0, 35, 0, 0.4, 20),
    "direction-optimizing": _Cost(4.2, 60, 6, 0.2, 30),
    "elimination": _Cost(8, 40, 8, 7, 2000, spill=1),
    "elimination-team": _Cost(8, 50, 6, 4, 150, spill=1),
    "elimination-packed": _Cost(4.2, 60, 5, 1.2, 80, bytes_a_thread=60, spill=0.5),
    "elimination-bulk": _Cost(8, 60, 15, 0.2, 30, layers=True),
    "elimination-bits": _Cost(13, 70, 25, 0.2, 30),
    "auto": _Cost(13, 70, 22, 0.2, 30, layers=True),
    "auto-plain": _Cost(0, 50, 0, 0.4, 20),
    "auto-from-scipy": _Cost(16, 70, 2, 3, 30),
    "networkx": _Cost(300, 600, 1100, 60, 2000),
    "scipy": _Cost(12, 30, 2, 1.5, 30),
    "igraph": _Cost(170, 120, 250, 10, 300),
    "rustworkx": _Cost(170, 60, 200, 20, 100),
    "networkit": _Cost(50, 150, 50, 2, 100),
}


def _has_prange(method: str) -> bool:
    return method in REGISTRY and REGISTRY[method].prange


def graph_bytes(n: int, m: int) -> int:
    """Estimate the peak while a graph is made, its sources are chosen and its steps are counted."""
    return WORKER_BYTES + 22 * m + 100 * n


def graph_seconds(n: int, m: int) -> float:
    return 40e-9 * m + 500e-9 * n


def _own_bytes(method: str, threads: int, n: int, m: float) -> float:
    cost = _COSTS.get(method, _UNKNOWN)
    return (
        cost.bytes_an_arc * m
        + (cost.bytes_a_vertex + cost.bytes_a_thread * threads) * n
        + cost.layers * min(6 * m, 1000 * n)
    )


def task_bytes(cases: Collection[_Case], n: int, m: int) -> int:
    """Estimate a worker's peak with these cases of one task and their controls."""
    own = sum(_own_bytes(method, p, n, m) for _, _, method, p, _ in cases)
    parallel = [(method, p) for _, _, method, p, _ in cases if p > 1]
    own += sum(4 * m / p for p in {p for _, p in parallel})
    own += sum(p * _own_bytes(method, 1, n, m / p) for method, p in {(stand_in(method), p) for method, p in parallel})
    own += sum(_own_bytes(method, 1, n, m / p) for method, p in parallel if method != stand_in(method))
    return round(WORKER_BYTES + 4 * m + 100 * n + own)


def _seconds(method: str, threads: int, n: int, m: float) -> tuple[float, float]:
    """Estimate the time of a preparation, and of a reset with a search."""
    cost = _COSTS.get(method, _UNKNOWN)
    # Methods that write to a far place for each arc slow down as the graph outgrows the caches.
    spill = 1 + cost.spill * min(1.0, m / _CACHED_ARCS)
    prepare, search = (spill * ns * m / threads**0.7 for ns in (cost.prepare_ns_an_arc, cost.search_ns_an_arc))
    barrier = cost.ns_a_vertex * (1 + math.log2(threads) / 2)
    visit = barrier + _MISS_NS * min(1.0, n / _CACHED_VERTICES)
    return (prepare + barrier * n) * 1e-9, (search + visit * n) * 1e-9


def round_seconds(cases: Collection[_Case], n: int, m: int, redrawn: bool) -> float:
    """Estimate the time of one round of a graph."""
    tasks = defaultdict(list)
    for source, algorithm, method, threads, _ in cases:
        tasks[source, algorithm].append((method, threads))
    return redrawn * _DRAWING * graph_seconds(n, m) + sum(_task_seconds(task, n, m) for task in tasks.values())


def _task_seconds(cases: list[tuple[str, int]], n: int, m: int) -> float:
    once = 0.03 + 25e-9 * m + 0.04 * len({p for _, p in cases if p > 1})
    a_pass = dict.fromkeys((method for method, _ in cases), 0.0)
    judged = {method for method, p in cases if p > 1 and is_judged(method, method not in _COSTS)}
    for method, p in cases:
        prepare, search = _seconds(method, p, n, m)
        settle = 0.002 * (p > 1 and _has_prange(method))
        once += (prepare + search) * (1 + (prepare < 0.05)) + settle + 0.01
        a_pass[method] += 2 * search + settle + (0.003 if p == 1 else 0.008)
        if method in judged:
            a_pass[method] += prepare + (p > 1) * _seconds(method, 1, n, m / p)[0]
        if p > 1:
            for each, calls in ((stand_in(method), 6), (method, 2 * (method != stand_in(method)))):
                prepare, search = _seconds(each, 1, n, m / p)
                once += prepare * (calls > 0)
                a_pass[method] += calls * search
    every = sum(a_pass.values())
    fewest, most, seconds = Effort()
    passes = min(max(math.ceil(seconds / every), fewest), most, math.ceil(LONG_TASK_SECONDS / every))
    further = sum(min(8 * a_pass[method], max(0, METHOD_SECONDS - passes * a_pass[method])) for method in judged)
    return once + passes * every + further


def replay_seconds(method: str, threads: Collection[int], n: int, m: int) -> float:
    """Estimate the time of one round of replays of one method and algorithm."""
    prepare, search = _seconds(method, 1, n, m)
    return prepare + 6 * search + len(threads) * (0.01 + (search if _has_prange(method) else 4 * search + prepare))
