"""How the cost of the library grows with the graph, and what it is at the least. It exits 1 if a target is missed."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
from numpy.typing import ArrayLike
from pairing import Race, Targets, prepared, print_row, print_setting

from arcbench.graphs.building import generate
from arcelim import Graph, prepare

ALGORITHMS = ("dfs", "bfs")


def _star(m: int) -> Graph:
    hub, leaves = np.zeros(m // 2, int), np.arange(1, m // 2 + 1)
    return Graph.from_arcs(np.append(hub, leaves), np.append(leaves, hub), m // 2 + 2)


def _path(m: int) -> Graph:
    return Graph.from_arcs(np.arange(m), np.arange(1, m + 1), m + 2)


def _complete(m: int) -> Graph:
    n = round(m**0.5)
    return Graph.from_arcs(np.arange(n * n) // n, np.arange(n * n) % n, n + 1)


def _clique_with_tail(m: int) -> Graph:
    """Few arcs survive from the start, and every level of the tail scans a comb of arcs in vain."""
    size, tail = 100, m // 101
    clique = np.indices((size, size)).reshape(2, -1)
    steps = np.arange(size - 1, size - 1 + tail)
    back = np.repeat(steps + 1, size), np.tile(np.arange(size), tail)
    return Graph.from_arcs(np.concatenate([clique[0], back[0], steps]), np.concatenate([clique[1], back[1], steps + 1]))


def _shrinking_cliques(m: int) -> Graph:
    """A chain of cliques, each of which has more arcs than all later ones: a bulk step is due in every one."""
    parts: list[ArrayLike] = []
    first, size = 0, round((m * 0.9) ** 0.5)
    while size > 1:
        parts += [np.indices((size, size)).reshape(2, -1) + first, [[first + size - 1], [first + size]]]
        first, size = first + size, size // 3
    return Graph.from_arcs(*np.hstack(parts))


def _brooms(m: int) -> Graph:
    """Each level has two hubs that scan in vain, and then many leaves, which make the queue look expensive."""
    wide, leaves = 20_000, 3000
    rows = {0: np.arange(1, wide + 3)}
    for hub in range(wide + 1, wide + 1 + m // (2 * wide + leaves) * (leaves + 2), leaves + 2):
        following = hub + leaves + 2
        rows[hub] = np.arange(wide)
        rows[hub + 1] = np.concatenate([np.arange(wide), [following, following + 1], np.arange(hub + 2, following)])
    return Graph.from_arcs(np.repeat(list(rows), [row.size for row in rows.values()]), np.concatenate([*rows.values()]))


_GROWING: dict[str, Callable[[int], Graph]] = {
    "uniform, m/n = 128": lambda m: generate("uniform", m // 128, 128, unreachable=True),
    "uniform, n = 8192": lambda m: generate("uniform", 8192, m / 8192, unreachable=True),
    "undirected R-MAT, m/n = 12": lambda m: generate("undirected-rmat", m // 12, 12, order="sorted"),
    "uniform, m/n = 12": lambda m: generate("uniform", m // 12, 12),
    "road": lambda m: generate("road", m // 3, 3),
    "star": _star,
    "path": _path,
    "complete": _complete,
    "clique with a combed tail": _clique_with_tail,
    "chain of shrinking cliques": _shrinking_cliques,
    "chain of brooms": _brooms,
}


def _source(graph: Graph) -> int:
    """The first vertex that has an arc."""
    return int(np.argmax(np.diff(graph.indptr) > 0))


def _peak_bytes(graph: Graph, algorithm: str, method: str) -> int:
    tracemalloc.start()
    prepare(graph, algorithm, method, 2).run(_source(graph))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak + graph.indices.nbytes + graph.indptr.nbytes


def growth(targets: Targets) -> None:
    """By what factor time and memory grow from 10^6 to 10^7 arcs, as a multiple of that factor for `forward`."""
    print_row("graph", "search", "method", "time", "memory", "time at 10^7 / `forward`", header=True)
    for name, make in _GROWING.items():
        graphs = make(10**6), make(10**7)
        for algorithm in ALGORITHMS:
            names = ["forward", "auto", "elimination-bulk"]
            if algorithm == "bfs":
                names.append("elimination-bits")
            races = [
                Race({one: prepared(graph, _source(graph), algorithm, one, 2) for one in names}) for graph in graphs
            ]
            for method in names[1:]:
                small, large = (race.ratio(method, "forward") for race in races)
                less, more = (_peak_bytes(g, algorithm, method) / _peak_bytes(g, algorithm, "forward") for g in graphs)
                cells = targets.at_most(large / small, 1.5), targets.at_most(more / less, 1.5), f"{large:.2g}"
                print_row(name, algorithm.upper(), method, *cells)


def start_up(targets: Targets) -> None:
    program = "import arcelim; arcelim.dfs(arcelim.Graph.from_csr([0, 1, 1], [1]), 0)"  # from_csr loads kernels
    times = []
    for _run in range(6):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", program], check=True)
        times.append(time.perf_counter() - began)
    print(f"Seconds from start to the end of a first search: {targets.at_most(median(times[1:]), 2)}")


def small_reach(targets: Targets) -> None:
    """Microseconds for the order alone. The harness times the whole answer, which has a cell for every vertex."""
    print_row("n", "search", "`search.run(s).order`, µs", "scipy, µs", "times as fast", header=True)
    for n in (200_000, 2_000_000):
        rest = generate("uniform", n - 100, 16)
        offsets = np.append(np.arange(100), rest.indptr + 100)
        graph = Graph.from_csr(offsets, np.append(np.arange(1, 101) % 100, rest.indices + 100))
        for algorithm in ALGORITHMS:
            ours = partial(lambda search: search.run(0).order, prepare(graph, algorithm, "auto", 2))
            race = Race({"auto": (ours,), "scipy": prepared(graph, 0, algorithm, "scipy")})
            times = (f"{race.seconds(name) * 1e6:.3g}" for name in race.times)
            print_row(n, algorithm.upper(), *times, targets.at_least(race.ratio("scipy", "auto"), 1))


if __name__ == "__main__":
    results = Targets()
    print_setting("scipy")
    for section in (growth, small_reach, start_up):
        section(results)
        print()
    sys.exit(bool(results.missed))
