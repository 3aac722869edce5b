"""`shortest_path` against its peers, and `weak_components` against a BFS forest. It exits 1 if a target is missed."""

import argparse
import sys
from collections.abc import Callable
from functools import partial

import igraph
import numpy as np
import rustworkx
from networkx import DiGraph, bidirectional_shortest_path, empty_graph
from pairing import Race, Targets, print_row

from arcbench.graphs.building import generate
from arcelim import bfs, shortest_path, weak_components

PAIRS = 10


def paths(targets: Targets, n: int) -> None:
    print_row("family", "n", "µs a path", "times as fast as networkx", "as rustworkx", "as igraph", header=True)
    for family, density in (("uniform", 8), ("road", 3)):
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


def components(targets: Targets) -> None:
    print_row("family, 2²⁰ vertices", "ms on 2 threads", "times as fast as a BFS forest", header=True)
    for family in ("undirected-rmat", "undirected-uniform"):
        graph = generate(family, 2**20, 16, order="sorted")
        times = Race({"ours": (partial(weak_components, graph, 2),), "forest": (partial(bfs, graph),)})
        print_row(family, f"{times.seconds('ours') * 1e3:.3g}", targets.at_least(times.ratio("forest", "ours"), 1.2))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=10**5, help="the vertices of the graphs for paths")
    results = Targets()
    paths(results, parser.parse_args().n)
    print()
    components(results)
    sys.exit(bool(results.missed))
