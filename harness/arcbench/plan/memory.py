"""Rough needs of memory, known before anything runs. They decide what is skipped, and what a dry run prints."""

from collections.abc import Iterable

from arcbench.plan.plain_calls import PLAIN_CALLS
from arcelim._internal import REGISTRY, Footprint

_WORKER_BYTES = 200 * 2**20


def graph_bytes(n: int, m: int) -> int:
    """Estimate the peak while a graph is made, its sources are chosen and its steps are counted.

    The control needs less, and runs while no case is in memory.
    """
    return _WORKER_BYTES + 22 * m + 100 * n


def case_bytes(method: str, threads: int, n: int, m: int) -> int:
    """Estimate what a prepared case holds."""
    known = REGISTRY.get(method) or PLAIN_CALLS.get(method)
    return (known.footprint if known else Footprint()).of(n, m, threads)


def task_bytes(cases: Iterable[tuple[str, int]], n: int, m: int) -> int:
    """Estimate a worker's peak with the graph and these cases, each a method and a thread count."""
    return _WORKER_BYTES + 4 * m + 100 * n + sum(case_bytes(method, threads, n, m) for method, threads in cases)
