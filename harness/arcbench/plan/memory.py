"""Rough needs of memory, known before anything runs. They decide what is skipped, and what a dry run prints."""

from collections.abc import Iterable
from typing import NamedTuple

_WORKER_BYTES = 200 * 2**20


class _Bytes(NamedTuple):
    an_arc: float
    a_vertex: float
    a_thread: float = 5  # for each vertex
    layers: bool = False  # whether its DFS may keep layers of heads


_UNKNOWN = _Bytes(4, 30)
_METHODS = {
    "forward": _Bytes(0, 35),
    "forward-early-exit": _Bytes(0, 35),
    "forward-parallel": _Bytes(0, 35),
    "direction-optimizing": _Bytes(4.2, 60),
    "elimination": _Bytes(8, 40),
    "elimination-team": _Bytes(8, 50),
    "elimination-packed": _Bytes(4.2, 60, a_thread=60),
    "elimination-bulk": _Bytes(8, 60, layers=True),
    "elimination-bits": _Bytes(13, 70),
    "auto": _Bytes(13, 70, layers=True),
    "auto-plain": _Bytes(0, 50),
    "auto-from-scipy": _Bytes(16, 70),
    "networkx": _Bytes(300, 600),
    "scipy": _Bytes(12, 30),
    "igraph": _Bytes(170, 120),
    "rustworkx": _Bytes(170, 60),
    "networkit": _Bytes(50, 150),
}


def graph_bytes(n: int, m: int) -> int:
    """Estimate the peak while a graph is made, its sources are chosen and its steps are counted.

    The control needs less, and runs while no case is in memory.
    """
    return _WORKER_BYTES + 22 * m + 100 * n


def case_bytes(method: str, threads: int, n: int, m: int) -> int:
    """Estimate what a prepared case holds."""
    own = _METHODS.get(method, _UNKNOWN)
    return round(own.an_arc * m + (own.a_vertex + own.a_thread * threads) * n + own.layers * min(6 * m, 1000 * n))


def task_bytes(cases: Iterable[tuple[str, int]], n: int, m: int) -> int:
    """Estimate a worker's peak with the graph and these cases, each a method and a thread count."""
    return _WORKER_BYTES + 4 * m + 100 * n + sum(case_bytes(method, threads, n, m) for method, threads in cases)
