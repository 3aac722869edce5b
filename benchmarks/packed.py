"""`elimination-packed` against its targets. Arguments are families to show in place of the uniform graphs."""

import random
import sys
import tracemalloc
from functools import partial
from itertools import pairwise
from operator import truediv

import numpy as np
from pairing import Targets, print_row

from arcbench.graphs.building import generate
from arcbench.graphs.sources import far_reaching_sources
from arcbench.measure.worker.control import SideBySide, thinned
from arcbench.measure.worker.jobs import graph_bytes
from arcbench.measure.worker.reference import reference_search
from arcbench.measure.worker.timing import once_warm
from arcbench.rules.control import best_passes
from arcbench.rules.intervals import median_interval
from arcelim import Graph, Search, prepare
from arcelim._runtime.jit import Array

PACKED = "elimination-packed"
UNIFORM = [(8192, 64), (8192, 128), (8192, 512), (8192, 2048), (32768, 64), (32768, 256), (32768, 2048)]
UNIFORM += [(131072, 64), (131072, 128), (131072, 512)]
OTHERS = [(32768, 64), (32768, 512)]
_PER_VERTEX = 150  # bytes that grow with n and p, on two threads


def passes(
    searches: dict[str, Search], control: SideBySide, sources: list[int], count: int
) -> tuple[dict[str, Array], list[float]]:
    """As the harness does: a search by each from a new source, between two controls."""
    times: dict[str, list[float]] = {name: [] for name in searches}
    rng, given = random.Random(1), [2 * truediv(*control.seconds())]
    for turn in range(count):
        for name in rng.sample(list(searches), len(searches)):
            warm, run = (partial(searches[name].run, sources[at % len(sources)]) for at in (turn - 1, turn))
            times[name].append(once_warm(searches[name].reset, warm, run)[1])
        given.append(2 * truediv(*control.seconds()))
    return {name: np.array(each) for name, each in times.items()}, [min(pair) for pair in pairwise(given)]


def row(targets: Targets, graph: Graph, density: int, algorithm: str, judged: bool) -> list[str]:
    sources = far_reaching_sources(graph, 16, np.random.default_rng(1))
    tracemalloc.start()
    searches = {"two": prepare(graph, algorithm, PACKED, 2)}
    searches["two"].run(sources[0])
    bytes_an_arc = (tracemalloc.get_traced_memory()[1] + graph_bytes(graph) - _PER_VERTEX * graph.n) / graph.m
    tracemalloc.stop()
    names = ["forward", PACKED] + ["elimination-team"] * (density == 2048)
    searches |= {name: prepare(graph, algorithm, name) for name in names}
    tree = reference_search(graph.indptr, graph.indices, sources[0], algorithm == "dfs")
    control = SideBySide(thinned(graph, tree, graph.m / 2), algorithm, PACKED, sources[0], 2)
    times, capacities = passes(searches, control, sources, 60 if graph.m < 10**7 else 9)
    best = best_passes(capacities, 2)
    cost, speedup = np.median(times[PACKED] / times["forward"]), np.median((times[PACKED] / times["two"])[best])
    gain = median_interval(times["forward"] / times["two"])
    return [
        targets.at_most(cost, 3) if judged and density <= 512 else f"{cost:.3g}",
        targets.at_most(np.median(times[PACKED] / times["elimination-team"]), 0.25) if density == 2048 else "",
        targets.at_least(speedup, 1.5) if judged else f"{speedup:.3g}",
        f"{np.median(np.array(capacities)[best]):.2f}",
        f"{gain.median:.2f} [{gain.low:.2f}-{gain.high:.2f}]",
        targets.at_most(bytes_an_arc, 9),
    ]


def main() -> int:
    targets = Targets()
    for algorithm in ("dfs", "bfs"):  # compiling must not count as memory
        prepare(generate("uniform", 512, 8), algorithm, PACKED, 2).run(0)
    prepare(generate("uniform", 2**17, 2), "dfs", PACKED, 2).run(0)
    columns = "1 thread / `forward`", "1 thread / team", "speed-up on 2", "capacity", "`forward` / 2 threads"
    print_row("family", "n", "m/n", "search", *columns, "bytes an arc", header=True)
    for family in sys.argv[1:] or ["uniform"]:
        for n, density in UNIFORM if family == "uniform" else OTHERS:
            graph = generate(family, n, density, unreachable=True)
            for algorithm in ("dfs", "bfs"):
                print_row(
                    family, n, density, algorithm.upper(), *row(targets, graph, density, algorithm, family == "uniform")
                )
    return targets.missed > 0


if __name__ == "__main__":
    sys.exit(main())
