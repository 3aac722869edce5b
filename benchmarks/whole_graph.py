"""The networkx backend against networkx, and `strong_components` against SciPy. It exits 1 if a target is missed.

Name parts to run only those: dense_graphs, tiny_searches, sparse_graphs, components, forests. The first two have the
backend's targets.
"""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import networkx as nx
import numpy as np
from pairing import Race, Targets, print_row, print_setting
from scipy.sparse import csgraph, csr_array

from _nx_arcelim import DERIVED, NOT_COMPILED, SEARCHES
from arcelim import Graph, dfs, strong_components

ARCS = 10**6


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


def call(name: str, graph: Any, backend: str) -> Any:
    function = getattr(nx, name)
    values = {"source": 0, "sources": 0, "n": 0, "distance": 3, "target": len(graph) - 1}
    arguments = {key: values[key] for key in inspect.signature(function).parameters if key in values}

    def run() -> Any:
        result = function(graph, **arguments, backend=backend)
        return list(result) if isinstance(result, Iterator) else result

    return run


def backend(density: int, arcs: int) -> dict[str, float]:
    """Time each served function on a converted graph, and return how many times as fast it gives its whole result."""
    graph, ratios = uniform(density, arcs), {}
    directed, undirected = as_networkx(graph, nx.DiGraph), as_networkx(graph, nx.Graph)
    print(f"\nm/n = {density}, {arcs} arcs\n")
    print_row("function", "arcelim, ms", "networkx, ms", "times as fast", header=True)
    for name in sorted([*SEARCHES, *DERIVED]):
        peer = undirected if "connected" in name and "ly_" not in name else directed
        ours, theirs, ratios[name] = race(call(name, peer, "arcelim"), call(name, peer, "networkx"))
        print_row(name, f"{ours * 1e3:.3g}", f"{theirs * 1e3:.3g}", f"{ratios[name]:.3g}")
    return ratios


def dense_graphs(targets: Targets) -> None:
    ratios = backend(64, ARCS)
    compiled = [ratio for name, ratio in ratios.items() if name not in NOT_COMPILED]
    print()
    print_row("functions", "times as fast, geometric mean", header=True)
    print_row(f"the {len(compiled)} compiled ones", targets.at_least(geometric_mean(compiled), 20))
    print_row(f"all {len(ratios)}", targets.at_least(geometric_mean(ratios.values()), 20))


def sparse_graphs(_: Targets) -> None:
    backend(2, ARCS // 20)


def tiny_searches(targets: Targets) -> None:
    """Time loops of searches that reach a few nodes of a large graph, with priority and with the backend unused."""
    n, loop = 200_000, range(0, 4000, 4)
    directed = nx.DiGraph((u, u + 1) for u in range(n) if u % 4 < 3)
    undirected, connected = nx.Graph(directed), nx.path_graph(n)
    searches: dict[str, tuple[Any, Callable[[int], Any]]] = {
        "descendants": (directed, lambda u: nx.descendants(directed, u)),
        "dfs_edges": (directed, lambda u: list(nx.dfs_edges(directed, u))),
        "node_connected_component": (undirected, lambda u: nx.node_connected_component(undirected, u)),
        "bfs_edges, first edge": (connected, lambda u: next(nx.bfs_edges(connected, u))),
        "shortest path lengths to 2": (connected, lambda u: nx.single_source_shortest_path_length(connected, u, 2)),
    }

    def run(search: Callable[[int], Any], priority: list[str]) -> None:
        with nx.config(backend_priority=priority):
            for source in loop:
                search(source)

    print()
    print_row("tiny search", "converted", "with priority, µs", "merely installed, µs", "times as long", header=True)
    for converted in (False, True):
        for name, (graph, search) in searches.items():
            if converted:
                nx.descendants(graph, 0, backend="arcelim")
            times = Race({"ours": (partial(run, search, ["arcelim"]),), "theirs": (partial(run, search, []),)})
            each = [f"{times.seconds(side) / len(loop) * 1e6:.3g}" for side in ("ours", "theirs")]
            print_row(name, "yes" if converted else "no", *each, targets.at_most(times.ratio("ours", "theirs"), 2))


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
    parts = {part.__name__: part for part in (dense_graphs, tiny_searches, sparse_graphs, components, forests)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"there is no part {min(unknown)!r}; choose among {', '.join(parts)}")
    print_setting("networkx", "scipy")
    results = Targets()
    for chosen in sys.argv[1:] or parts:
        parts[chosen](results)
    sys.exit(bool(results.missed))
