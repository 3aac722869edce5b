"""The networkx backend against networkx, and `strong_components` against SciPy. It exits 1 if a target is missed."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from pairing import Race, Targets, print_row
from scipy.sparse import csgraph, csr_array

from _nx_arcelim import DERIVED, SEARCHES
from arcelim import Graph, dfs, strong_components

ARCS = 10**6
TWENTYFOLD = ("dfs_edges", "bfs_edges", "strongly_connected_components")
DISPATCH = 2e-4  # seconds; a call that short is mostly networkx's dispatch to a backend, and is not judged


def uniform(density: float, arcs: int = ARCS) -> Graph:
    n = int(arcs / density)
    sources, targets = np.random.default_rng(1).integers(n, size=(2, arcs))
    return Graph.from_arcs(sources, targets, n)


def as_networkx(graph: Graph, kind: type) -> Any:
    peer = nx.empty_graph(graph.n, kind)
    sources = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
    peer.add_edges_from(zip(sources.tolist(), graph.indices.tolist(), strict=True))
    return peer


def race(ours: Callable[[], Any], theirs: Callable[[], Any]) -> tuple[float, float, float]:
    times = Race({"ours": (ours,), "theirs": (theirs,)}, rounds=3)
    return times.seconds("ours"), times.seconds("theirs"), times.ratio("theirs", "ours")


def call(name: str, graph: Any, read: Callable[[Any], Any], backend: str) -> Any:
    function = getattr(nx, name)
    values = {"source": 0, "sources": 0, "n": 0, "distance": 3}
    arguments = {key: values[key] for key in inspect.signature(function).parameters if key in values}

    def run() -> Any:
        result = function(graph, **arguments, backend=backend)
        return read(result) if isinstance(result, Iterator) else result

    return run


def backend(targets: Targets, density: int, arcs: int) -> None:
    graph = uniform(density, arcs)
    directed, undirected = as_networkx(graph, nx.DiGraph), as_networkx(graph, nx.Graph)
    print(f"\nm/n = {density}, {arcs} arcs\n")
    print_row("function", "read", "arcelim, ms", "networkx, ms", "times as fast", header=True)
    for name in sorted([*SEARCHES, *DERIVED]):
        peer = undirected if "connected" in name and "ly_" not in name else directed
        lazy = isinstance(call(name, peer, iter, "arcelim")(), Iterator)
        reads: list[Callable[[Any], Any]] = [list, next] if lazy else [list]
        for read in reads:
            ours, theirs, ratio = race(call(name, peer, read, "arcelim"), call(name, peer, read, "networkx"))
            target = 20 if name in TWENTYFOLD and read is list and density == 64 else 1
            cell = targets.at_least(ratio, target) if ours > DISPATCH else f"{ratio:.3g}"
            print_row(name, "all" if read is list else "first", f"{ours * 1e3:.3g}", f"{theirs * 1e3:.3g}", cell)


def components(targets: Targets) -> None:
    print()
    print_row("m/n", "shape", "strong_components, ms", "SciPy, ms", "times as fast", header=True)
    for density in (1, 2, 4, 16, 256):
        graph = uniform(density)
        sources = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
        acyclic = Graph.from_arcs(np.minimum(sources, graph.indices), np.maximum(sources, graph.indices), graph.n)
        for shape, one in (("uniform", graph), ("acyclic", acyclic)):
            matrix = csr_array((np.ones(one.m), one.indices.copy(), one.indptr.astype(np.int32)), (one.n, one.n))
            scipys = partial(csgraph.connected_components, matrix, connection="strong")
            ours, theirs, ratio = race(partial(strong_components, one), scipys)
            cell = targets.at_least(ratio, 2 if density >= 256 else 1)
            print_row(density, shape, f"{ours * 1e3:.3g}", f"{theirs * 1e3:.3g}", cell)


def forests(targets: Targets) -> None:
    print()
    print_row("method", "10^6 isolated vertices, ms", "times as long as 10^5", header=True)
    for method in ("auto", "elimination", "elimination-team"):
        small, large = (partial(dfs, Graph.from_arcs([], [], n), method=method) for n in (10**5, 10**6))
        _, seconds, ratio = race(small, large)
        print_row(method, f"{seconds * 1e3:.3g}", targets.at_most(ratio, 30))


if __name__ == "__main__":
    nx.config.warnings_to_ignore.add("cache")
    results = Targets()
    backend(results, 64, ARCS)
    backend(results, 2, ARCS // 20)
    components(results)
    forests(results)
    sys.exit(bool(results.missed))
