"""`elimination-packed` against its targets. Arguments are families to show in place of the uniform graphs."""

import sys
from itertools import cycle

import numpy as np
from pairing import Phases, Race, Targets, print_row

from arcbench.graphs.building import generate
from arcbench.graphs.sources import far_reaching_sources
from arcbench.measure.worker.control import SideBySide, thinned
from arcbench.measure.worker.jobs import graph_bytes
from arcbench.measure.worker.memory import watch_growth
from arcbench.measure.worker.reference import reference_search
from arcbench.rules.intervals import median_interval
from arcelim import Graph, prepare

PACKED = "elimination-packed"
UNIFORM = [(8192, 64), (8192, 128), (8192, 512), (8192, 2048), (32768, 64), (32768, 256), (32768, 2048)]
UNIFORM += [(131072, 64), (131072, 128), (131072, 512)]
OTHERS = [(32768, 64), (32768, 512)]
_PER_VERTEX = 150  # bytes that grow with n and p, on two threads


def changing(graph: Graph, sources: list[int], algorithm: str, method: str, threads: int = 1) -> Phases:
    search, turns = prepare(graph, algorithm, method, threads), cycle(sources)
    return search.reset, lambda: search.run(next(turns))


def row(targets: Targets, graph: Graph, density: int, algorithm: str, judged: bool) -> list[str]:
    sources = far_reaching_sources(graph, 16, np.random.default_rng(1))
    growth = watch_growth()
    contestants = {"two": changing(graph, sources, algorithm, PACKED, 2)}
    contestants["two"][1]()
    bytes_an_arc = ((growth() or 0) + graph_bytes(graph) - _PER_VERTEX * graph.n) / graph.m
    contestants |= {name: changing(graph, sources, algorithm, name) for name in ("forward", PACKED)}
    if density == 2048:
        contestants["team"] = changing(graph, sources, algorithm, "elimination-team")
    race = Race(contestants, rounds=15)
    tree = reference_search(graph.indptr, graph.indices, sources[0], algorithm == "dfs")
    control = SideBySide(thinned(graph, tree, graph.m / 2), algorithm, PACKED, sources[0], 2)
    capacity = np.median([2 * alone / together for alone, together in (control.seconds() for _ in range(7))])
    cost, speedup = race.ratio(PACKED, "forward"), race.ratio(PACKED, "two")
    gain = median_interval(np.divide(race.times["forward"], race.times["two"]))
    return [
        targets.at_most(cost, 3) if judged and density <= 512 else f"{cost:.3g}",
        targets.at_most(race.ratio(PACKED, "team"), 0.25) if density == 2048 else "",
        targets.at_least(speedup, 1.5) if judged else f"{speedup:.3g}",
        f"{capacity:.2f}",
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
