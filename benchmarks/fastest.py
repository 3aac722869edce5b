"""The targets of `auto`. Name sections to run only those, and graph files to add them to `everywhere`."""

import argparse
import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import ArrayLike
from pairing import Race, Targets, prepared, print_row, source_of

from arcbench import read_graph
from arcbench.graphs.arranging import arranged
from arcbench.graphs.building import generate
from arcbench.graphs.families import FAMILIES
from arcelim import Graph, bfs, dfs, methods, prepare

ALGORITHMS = ("dfs", "bfs")
_ORDERS = ("shuffled", "sorted")
_BASELINES = ("forward", "forward-early-exit")
_DENSE = [
    ("uniform", 512, "shuffled", 6, 25),
    ("uniform", 2048, "shuffled", 10, 60),
    ("uniform", 512, "sorted", 4, 25),
    ("uniform", 2048, "sorted", 4, 25),
    *(
        (family, density, order, 2, 2)
        for family in ("rmat", "geometric", "ring-lattice")
        for density in (256, 1024)
        for order in _ORDERS
    ),
]


def dense(targets: Targets, _: list[Path]) -> None:
    """How many times as fast as `forward` prepared `auto` is, and how its BFS compares with the unordered one."""
    print_row("graph", "n", "DFS", "BFS", "BFS time / `direction-optimizing`", header=True)
    for family, density, order, *wanted in _DENSE:
        for n in (8192, 32768):
            graph, cells = generate(family, n, density, order=order, unreachable=True), []
            source = source_of(graph)
            for algorithm, least in zip(ALGORITHMS, wanted, strict=True):
                names = ["forward", "auto", *["direction-optimizing"] * (algorithm == "bfs")]
                race = Race({name: prepared(graph, source, algorithm, name, 2) for name in names})
                cells.append(targets.at_least(race.ratio("forward", "auto"), least))
            unordered = race.ratio("auto", "direction-optimizing")
            cells.append(targets.at_most(unordered, 1.5) if family == "uniform" else f"{unordered:.2g}")
            print_row(f"{family}, m/n = {density}, {order}", n, *cells)


def _all_kinds(files: list[Path]) -> Iterator[tuple[str, Graph]]:
    for path in files:
        with warnings.catch_warnings(action="ignore"):
            graph = read_graph(path, undirected=True)
        for unreachable in (False, True) if graph.m >= 10**5 else ():
            yield path.name + " +1" * unreachable, arranged(graph, "stored", unreachable, np.random.default_rng(1))
    yield "star", _star(10**5)  # scipy's DFS is quadratic on it
    for name, make in {"path": _path, "grid": _grid, "binary tree": _binary_tree}.items():
        yield name, make(400_000)
    for family in FAMILIES:
        for n, density in ((65536, 3), (8192, 16), (1024, 100), (8192, 40), (8192, 128)):
            for order, unreachable in zip(_ORDERS, (density % 8 == 0, density % 8 != 0), strict=True):
                name = f"{family}, n = {n}{' + 1' * unreachable}, m/n = {density}, {order}"
                yield name, generate(family, n, density, order=order, unreachable=unreachable)


def everywhere(targets: Targets, files: list[Path]) -> None:
    """The time of `auto` over that of the better forward search, and over that of the fastest peer."""
    print_row(
        "graph", "search", "chosen", "prepared / forward", "single call / forward", "prepared / peer", header=True
    )
    for name, graph in _all_kinds(files):
        source = source_of(graph)
        for algorithm, once in zip(ALGORITHMS, (dfs, bfs), strict=True):
            peers = [method.name for method in methods(algorithm) if method.package not in (None, "networkx")]
            contestants = {one: prepared(graph, source, algorithm, one, 2) for one in ("auto", *_BASELINES, *peers)}
            contestants |= {f"once {one}": (partial(once, graph, source, one),) for one in ("auto", *_BASELINES)}
            for rounds in (9, 45):  # two runs of one kernel can differ by a tenth, so such a miss is measured again
                race = Race(contestants, rounds, seconds=0.012)
                ratios = [
                    max(race.ratio("auto", one) for one in _BASELINES),
                    max(race.ratio("once auto", f"once {one}") for one in _BASELINES),
                    max(race.ratio("auto", one) for one in peers),
                ]
                if max(ratios[:2]) <= 1.1:
                    break
            cells = map(targets.at_most, ratios, (1.1, 1.1, 1))
            print_row(name, algorithm.upper(), contestants["auto"][-1]().method, *cells)


def _star(m: int) -> Graph:
    hub, leaves = np.zeros(m // 2, int), np.arange(1, m // 2 + 1)
    return Graph.from_arcs(np.append(hub, leaves), np.append(leaves, hub), m // 2 + 2)


def _path(m: int) -> Graph:
    return Graph.from_arcs(np.arange(m), np.arange(1, m + 1), m + 2)


def _grid(m: int) -> Graph:
    side = round((m / 4) ** 0.5)
    ids = np.arange(side * side).reshape(side, side)
    near, far = np.append(ids[:, :-1], ids[:-1]), np.append(ids[:, 1:], ids[1:])
    return Graph.from_arcs(np.append(near, far), np.append(far, near))


def _binary_tree(m: int) -> Graph:
    children = np.arange(1, m // 2 + 1)
    return Graph.from_arcs(np.append((children - 1) // 2, children), np.append(children, (children - 1) // 2))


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
    "star": _star,
    "path": _path,
    "complete": _complete,
    "clique with a combed tail": _clique_with_tail,
    "chain of shrinking cliques": _shrinking_cliques,
    "chain of brooms": _brooms,
}


def _peak_bytes(graph: Graph, algorithm: str, method: str) -> int:
    tracemalloc.start()
    prepare(graph, algorithm, method, 2).run(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak + graph.indices.nbytes + graph.indptr.nbytes


def growth(targets: Targets, _: list[Path]) -> None:
    """By what factor time and memory grow from 10^6 to 10^7 arcs, as a multiple of that factor for `forward`."""
    print_row("graph", "search", "method", "time", "memory", "time at 10^7 / `forward`", header=True)
    for name, make in _GROWING.items():
        graphs = make(10**6), make(10**7)
        for algorithm in ALGORITHMS:
            names = ["forward", "auto", "elimination-bulk", *["elimination-bits"] * (algorithm == "bfs")]
            races = [Race({one: prepared(graph, 0, algorithm, one, 2) for one in names}) for graph in graphs]
            for method in names[1:]:
                small, large = (race.ratio(method, "forward") for race in races)
                less, more = (_peak_bytes(g, algorithm, method) / _peak_bytes(g, algorithm, "forward") for g in graphs)
                cells = targets.at_most(large / small, 1.5), targets.at_most(more / less, 1.5), f"{large:.2g}"
                print_row(name, algorithm.upper(), method, *cells)


def start_up(targets: Targets, _: list[Path]) -> None:
    program = "import arcelim; arcelim.dfs(arcelim.Graph.from_arcs([0], [1]), 0)"
    times = []
    for _run in range(6):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", program], check=True)
        times.append(time.perf_counter() - began)
    print(f"Seconds from start to the end of a first search: {targets.at_most(median(times[1:]), 2)}")


def main() -> int:
    sections = {section.__name__: section for section in (dense, everywhere, growth, start_up)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="read as undirected")
    arguments, targets = parser.parse_args(), Targets()
    for name in arguments.only:
        sections[name](targets, arguments.files)
        print()
    return targets.missed > 0


if __name__ == "__main__":
    sys.exit(main())
