"""The speed and memory targets of the paper's methods and of the forward baseline."""

import resource
import subprocess
import sys
from pathlib import Path

from pairing import Phases, Race, Targets, prepared, print_row, source_of

from arcbench.graphs.building import generate
from arcbench.measure.worker.memory import watch_growth
from arcelim import Graph, prepare
from arcelim._methods.paper.elimination_team import EliminationTeam
from arcelim._runtime.team import Apart
from arcelim._traversal import new_block


def independent_halves(half: Graph, algorithm: str) -> Phases:
    """Two searches at once that share nothing, each with half the arcs: all that the machine's two cores can give."""
    searches = [EliminationTeam(half, algorithm, 1) for _ in range(2)]
    reset = Apart([search._reset_call() for search in searches])
    return reset, Apart([search._search_call(0, new_block(half.n, algorithm)) for search in searches])


def speed(targets: Targets) -> None:
    columns = "`forward`, ns an arc", "scipy / `forward`", "team on 1 / `forward`", "team on 1 / on 2", "ceiling"
    print_row("uniform, n = 8192", "search", *columns, header=True)
    for density, speed_up in ((512, 1.5), (2048, 1.7)):
        for order in ("shuffled", "sorted"):
            graph = generate("uniform", 8192, density, order=order, unreachable=True)
            source, halves = source_of(graph), generate("uniform", 8192, density / 2, order=order)
            for algorithm in ("dfs", "bfs"):
                contestants = {name: prepared(graph, source, algorithm, name) for name in ("forward", "scipy")}
                contestants |= {f"team {p}": prepared(graph, source, algorithm, "elimination-team", p) for p in (1, 2)}
                contestants["halves"] = independent_halves(halves, algorithm)
                race = Race(contestants, rounds=21)
                overhead = race.ratio("team 1", "forward")
                print_row(
                    f"m/n = {density}, {order}",
                    algorithm.upper(),
                    f"{race.seconds('forward') / graph.m * 1e9:.2f}",
                    targets.at_least(race.ratio("scipy", "forward"), 1),
                    targets.at_most(overhead, 5) if density == 2048 else f"{overhead:.3g}",
                    targets.at_least(race.ratio("team 1", "team 2"), speed_up),
                    f"{race.ratio('team 1', 'halves'):.3g}",
                )


def memory(targets: Targets, family: str) -> None:
    """For a process of its own, whose peak is the figure."""
    for method in ("elimination", "elimination-team"):
        prepare(generate(family, 512, 8), "dfs", method, 2).run(0)
    graph = generate(family, 100_000, 1000)
    peak, cells = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024, []
    for method in ("elimination", "elimination-team"):
        growth = watch_growth()
        prepare(graph, "dfs", method, 2).run(0)
        peak = max(peak, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
        used = (growth() or 0) + graph.indices.nbytes + graph.indptr.nbytes
        cells.append(targets.at_most(used / graph.m, 20))
    print_row(family, *cells, targets.at_most(peak / 2**30, 4))


def main() -> int:
    targets = Targets()
    if len(sys.argv) > 1:
        memory(targets, sys.argv[1])
        return targets.missed > 0
    speed(targets)
    print()
    columns = "`elimination`, bytes an arc", "`elimination-team`, bytes an arc", "peak of the process, GiB"
    print_row("10^8 arcs", *columns, header=True)
    for family in ("uniform", "rmat", "preferential-attachment", "geometric"):
        targets.missed += subprocess.run([sys.executable, Path(__file__), family], check=False).returncode
    return targets.missed > 0


if __name__ == "__main__":
    sys.exit(main())
