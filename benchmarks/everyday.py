"""`shortest_path` and `weak_components` against their peers. It exits 1 if a target is missed."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import igraph
import numpy as np
import rustworkx
from networkx import DiGraph, bidirectional_shortest_path, empty_graph
from pairing import Race, Targets, print_row, print_setting

from arcbench.graphs.building import generate
from arcbench.graphs.writing import write_graph
from arcelim import Graph, bfs, shortest_path, weak_components

PAIRS = 10


def paths(targets: Targets, sizes: list[int]) -> None:
    print_row("family", "n", "µs a path", "times as fast as networkx", "as rustworkx", "as igraph", header=True)
    for n, (family, density) in product(sizes, (("uniform", 8), ("road", 3))):
        graph = generate(family, n, density)
        arcs = list(zip(np.repeat(np.arange(n), np.diff(graph.indptr)).tolist(), graph.indices.tolist(), strict=True))
        plain, rust = empty_graph(n, DiGraph), rustworkx.PyDiGraph()
        plain.add_edges_from(arcs)
        rust.extend_from_edge_list(arcs)
        pairs = np.random.default_rng(1).choice(bfs(graph, 0).order, (PAIRS, 2)).tolist()
        pairs = [pair for pair in pairs if shortest_path(graph, *pair) is not None]
        searches = {
            "ours": partial(shortest_path, graph),
            "networkx": partial(bidirectional_shortest_path, plain),
            "rustworkx": partial(rustworkx.dijkstra_shortest_paths, rust),
            "igraph": igraph.Graph(n, arcs, directed=True).get_shortest_path,
        }
        times = Race({name: (partial(_each, search, pairs),) for name, search in searches.items()}, rounds=3)
        least = {"networkx": 10, "rustworkx": 1, "igraph": 1}
        cells = (targets.at_least(times.ratio(name, "ours"), target) for name, target in least.items())
        print_row(family, n, f"{times.seconds('ours') / len(pairs) * 1e6:.3g}", *cells)


def _each(search: Callable[[int, int], object], pairs: list[list[int]]) -> None:
    for source, target in pairs:
        search(source, target)


def components(targets: Targets, gap_cc: str | None) -> None:
    peers = {"a BFS forest": 1.2} | ({"GAP's cc": 1 / 1.2} if gap_cc else {})
    print_row("family, 2²⁰ vertices", "ms on 2 threads", *(f"times as fast as {name}" for name in peers), header=True)
    for family in ("undirected-rmat", "undirected-uniform"):
        graph = generate(family, 2**20, 16, order="sorted")
        times = Race({"ours": (partial(weak_components, graph, 2),), "forest": (partial(bfs, graph),)})
        ratios = [times.ratio("forest", "ours"), *([_over_gap(gap_cc, graph)] if gap_cc else [])]
        print_row(family, f"{times.seconds('ours') * 1e3:.3g}", *map(targets.at_least, ratios, peers.values()))


def _over_gap(program: str, graph: Graph) -> float:
    """Return the median of GAP's time over ours, as the two take turns. Each side counts the last of three runs."""
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        write_graph(graph, file := Path(folder, "graph.sg"))
        for _ in range(9):
            command, environment = [program, "-f", str(file), "-n", "3"], os.environ | {"OMP_NUM_THREADS": "2"}
            printed = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
            ours = timeit.repeat(partial(weak_components, graph, 2), number=1, repeat=3)
            ratios.append(float(re.findall(r"Trial Time:\s+(\S+)", printed)[-1]) / ours[-1])
    return median(ratios)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, nargs="+", default=[10**5, 10**6], help="the vertices of the graphs for paths")
    parser.add_argument("--gap-cc", metavar="PROGRAM", help="the program cc of the GAP benchmark suite, to race too")
    options, results = parser.parse_args(), Targets()
    print_setting("networkx", "rustworkx", "igraph")
    paths(results, options.n)
    print()
    components(results, options.gap_cc)
    sys.exit(bool(results.missed))
