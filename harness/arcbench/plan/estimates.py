"""Rough costs, known before anything runs. They decide what is skipped, and what a dry run prints."""

from typing import NamedTuple

WORKER_BYTES = 200 * 2**20
WORKER_SECONDS = 1.2


class _Cost(NamedTuple):
    bytes_an_arc: float
    bytes_a_vertex: float
    prepare_ns_an_arc: float
    search_ns_an_arc: float
    ns_a_vertex: float
    layers: bool = False  # whether its DFS may keep layers of heads


_UNKNOWN = _Cost(0, 0, 1, 1, 30)
_COSTS = {
    "forward": _Cost(0, 35, 0, 0.4, 20),
    "forward-early-exit": _Cost(0, 35, 0, 0.4, 20),
    "forward-parallel": _Cost(0, 35, 0, 0.4, 20),
    "direction-optimizing": _Cost(4.2, 60, 3, 0.2, 30),
    "elimination": _Cost(8, 40, 6, 5, 2000),
    "elimination-team": _Cost(8, 50, 4, 3, 150),
    "elimination-bulk": _Cost(8, 60, 5, 0.2, 30, layers=True),
    "elimination-bits": _Cost(13, 70, 6, 0.2, 30),
    "auto": _Cost(13, 70, 8, 0.2, 30, layers=True),
    "networkx": _Cost(300, 600, 900, 40, 1000),
    "scipy": _Cost(12, 30, 2, 1.5, 30),
    "igraph": _Cost(170, 120, 250, 10, 300),
    "rustworkx": _Cost(170, 60, 200, 20, 100),
    "networkit": _Cost(50, 150, 50, 2, 100),
}


def graph_bytes(n: int, m: int) -> int:
    """The peak while a graph is made, its sources are chosen and its steps are counted."""
    return WORKER_BYTES + 22 * m + 100 * n


def graph_seconds(n: int, m: int) -> float:
    return 40e-9 * m + 500e-9 * n


def case_bytes(method: str, threads: int, n: int, m: int) -> int:
    """A worker's peak: the graph and the reference answers, and the method's own."""
    cost = _COSTS.get(method, _UNKNOWN)
    own = cost.bytes_an_arc * m + (cost.bytes_a_vertex + 5 * threads) * n + cost.layers * min(6 * m, 1000 * n)
    return round(WORKER_BYTES + 4 * m + 50 * n + own)


def case_seconds(method: str, n: int, m: int) -> float:
    """For one round: two preparations and five searches, unless they are short enough to be repeated."""
    cost = _COSTS.get(method, _UNKNOWN)
    prepare = (cost.prepare_ns_an_arc * m + cost.ns_a_vertex * n) * 1e-9
    search = (cost.search_ns_an_arc * m + cost.ns_a_vertex * n) * 1e-9
    return 0.08 + 2 * prepare + 5 * search
