"""Made-up results with a known truth.

The paper's methods follow time = a * m'/p + b(p) * n' exactly. Every time is then multiplied by a drift
that all cases of a process share, and by skewed noise of its own. Both have the median 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from arcbench.results import store
from arcbench.results.manifest import (
    Calibration,
    Counted,
    GraphFacts,
    Machine,
    Manifest,
    MethodFacts,
    Replay,
    SourceFacts,
)
from arcbench.results.table import COLUMNS, PHASES, Results

HOSTILE = "<b>$x_1$ & 100%</b>"
METHODS = ("forward", "forward-early-exit", "elimination", "elimination-team", "networkx")
BY_ARCS = ("elimination", "elimination-team", "elimination-packed")
PARALLEL = {*BY_ARCS, "elimination-bulk", "forward-parallel", "direction-optimizing"}
BFS_ONLY = {"forward-parallel", "direction-optimizing"}
UNORDERED = {"direction-optimizing", "igraph", "networkit"}
# Search times as multiples of the forward search's. Any other name takes 3.
PACE = {"forward": 1, "forward-early-exit": 0.8, "elimination-bulk": 0.2, "direction-optimizing": 0.1}
PACE |= {"auto": 0.25, "scipy": 1.4, "networkx": 50}
FAMILIES = {"uniform": 1.0, "rmat": 0.8, "geometric": 0.7, "ring": 0.6, "layered": 1.2}


@dataclass(frozen=True)
class Truth:
    arc: float = 4e-9
    visit: float = 20e-9
    barrier: float = 200e-9  # at p = 2; it grows as log p
    prange: float = 2e-6
    forward_arc: float = 2e-9
    cache_bytes: float = 32 * 2**20
    beyond_cache: float = 1.0  # a is this many times as large far outside the cache

    def arc_seconds(self, arcs: float, family: str = "uniform") -> float:
        outside = 16 * arcs / (16 * arcs + self.cache_bytes)
        return self.arc * FAMILIES[family] * (1 + (self.beyond_cache - 1) * outside)

    def barrier_seconds(self, method: str, threads: int) -> float:
        return (self.prange if method == "elimination" else self.barrier) * np.log2(threads)

    def visit_seconds(self, method: str, threads: int) -> float:
        return self.visit + self.barrier_seconds(method, threads)

    def control(self, graph: GraphFacts, method: str, threads: int) -> list[float]:
        """The columns from `speedup` on. The speed-up is left for the analysis to work out."""
        if threads == 1:
            return [np.nan] * 5
        search, barrier = self.seconds(graph, method, threads)[2], self.barrier_seconds(method, threads)
        if method not in BY_ARCS:
            return [np.nan, threads, 1.0, 1.0, np.nan]
        return [np.nan, threads, 1 - barrier * graph.sources[0].reached / search, 1.0, barrier]

    def replay(self, graph: GraphFacts, algorithm: str, method: str, machine: str, measured: Sequence[int]) -> Replay:
        one, vertices = self.seconds(graph, method, 1)[2], graph.sources[0].reached
        threads = sorted({2, 4, 8, 16, 32, 64, *measured} - {1})
        visits = self.visit * vertices
        return Replay(
            machine=machine,
            source="0",
            algorithm=algorithm,
            method=method,
            seconds=one,
            visit_seconds=self.visit + self.arc_seconds(graph.m, graph.family),
            threads=threads,
            owner=[((one - visits) / p + visits) / one for p in threads],
            waited_arcs=[0] * len(threads),
            meetings=[vertices] * len(threads),
        )

    def k(self, method: str, threads: int) -> float:
        """On uniform graphs, if the cache makes no difference."""
        return self.visit_seconds(method, threads) / self.arc

    def seconds(self, graph: GraphFacts, method: str, threads: int) -> tuple[float, float, float]:
        """The true time of each phase."""
        arcs, vertices = graph.sources[0].arcs_into_reached, graph.sources[0].reached
        if method in BY_ARCS:
            arc = self.arc_seconds(arcs, graph.family)
            search = arc * arcs / threads + self.visit_seconds(method, threads) * vertices
            return 2 * arc * graph.m / threads, 0.2 * arc * graph.m / threads, search
        forward = self.forward_arc * arcs + self.visit / 2 * vertices
        prepare = 1e-7 if method.startswith("forward") else 3 * forward
        return prepare, 1e-7, forward * PACE.get(method, 3) / threads**0.5


def graph_facts(family: str, n: int, density: float, reached: float = 1, arcs: float = 1) -> GraphFacts:
    """A graph whose search reaches these shares of its vertices and arcs."""
    m = round(n * density)
    vertices, into = round(n * reached), round(m * arcs)
    processors = [2**i for i in range(13)]

    def steps(items: int, pars: int) -> list[int]:
        size, larger = divmod(items, pars)
        return [pars + larger * -(-(size + 1) // p) + (pars - larger) * -(-size // p) for p in processors]

    counted = Counted(
        processors=processors,
        steps=steps(into, vertices),
        barriers=vertices,
        prepare_steps=steps(m, n),
        prepare_barriers=n + 1,
    )
    source = SourceFacts(
        label="0",
        vertex=0,
        reached=vertices,
        arcs_into_reached=into,
        counted={"dfs": counted, "bfs": counted},
    )
    return GraphFacts(family=family, series=f"{family} n={n}", n=n, m=m, checksum="0", identity="0", sources=[source])


def made_up_graphs(count: int) -> dict[str, GraphFacts]:
    """Twelve uniform graphs from m/n = 1 to 2048, then series of three in other families and sizes."""
    uniform = min(count, 12)
    specs = [("uniform", 8192, 2 ** round(power)) for power in np.linspace(11, 0, uniform)[::-1]]
    others = list(FAMILIES)[1:]
    for index in range(count - uniform):
        series, step = divmod(index, 3)
        specs.append((others[series % len(others)], 8192 + 512 * (series // len(others)), 8 ** (step + 1)))
    return {f"{family} n={n} density={d}": graph_facts(family, n, d) for family, n, d in specs}


def made_up(
    graphs: int | dict[str, GraphFacts] = 12,
    threads: Sequence[int] = (1, 2),
    rounds: int = 7,
    *,
    methods: Sequence[str] = METHODS,
    algorithms: Sequence[str] = ("dfs", "bfs"),
    truth: Truth | None = None,
    noise: float = 0.03,
    drift: float = 0.1,
    cores: int | None = None,
    machine: str = "made-up",
    seed: int = 0,
) -> Results:
    """`noise` and `drift` are standard deviations of logarithms, roughly."""
    truth, cores, rng = truth or Truth(), cores or max(threads), np.random.default_rng(seed)
    facts = made_up_graphs(graphs) if isinstance(graphs, int) else graphs
    offered = {each: [m for m in methods if each == "bfs" or m not in BFS_ONLY] for each in algorithms}
    rows = []
    for name, graph in facts.items():
        graph.replays = []
        drifts = np.exp(rng.normal(0, drift, rounds))
        head = name, graph.family, graph.n, graph.m, graph.m / graph.n, "0"
        cases = [
            (algorithm, method, p)
            for algorithm, names in offered.items()
            for method in names
            for p in (threads if method in PARALLEL else [1])
        ]
        for algorithm, method, p in cases:
            skewed = np.exp(noise * (rng.exponential(size=(rounds, 3)) - np.log(2)))
            times = np.array(truth.seconds(graph, method, p)) * drifts[:, None] * skewed
            peak = graph.m * (20.0 if method.startswith("elimination") else 4.0) + 32 * graph.n
            tail = "ok", "", peak, p > cores, "elimination-bulk" if method == "auto" else "", machine, ""
            tail += *truth.control(graph, method, p), False, "", "", ""
            if method in BY_ARCS and p == 2:
                graph.replays += [truth.replay(graph, algorithm, method, machine, threads)] * 6
            rows += [
                (*head, algorithm, method, p, number, phase, times[number, index], *tail)
                for number in range(rounds)
                for index, phase in enumerate(PHASES)
            ]
    manifest = Manifest(
        name="made-up",
        created="2026-01-01T00:00:00Z",
        command="arcbench run made-up.yaml",
        config={"rounds": rounds, "verdict": {"threshold": 0.8}},
        commit=None,
        code="0",
        packages={"numpy": np.__version__},
        methods={
            algorithm: {m: MethodFacts(ordered=m not in UNORDERED, parallel=m in PARALLEL) for m in names}
            for algorithm, names in offered.items()
        },
        graphs=facts,
        machines={machine: _machine(truth, [p for p in threads if p <= cores], cores)},
        complete=True,
    )
    return Results(manifest, pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS))


def with_failure(results: Results, status: str, from_round: int = 0, **case: object) -> Results:
    """The cases with these column values end in `status` in `from_round`, and keep their earlier rounds."""
    table = results.table.copy()
    hit = (table[list(case)] == pd.Series(case, dtype=object)).all(axis=1)
    table.loc[hit & (table["round"] == from_round), ["status", "reason", "seconds"]] = [
        status,
        "made up to fail",
        np.nan,
    ]
    return replace(results, table=table[~(hit & (table["round"] > from_round))])


def stored(results: Results, folder: Path) -> Path:
    """Write the results into a new folder, and return it."""
    folder.mkdir(parents=True)
    store.write_manifest(folder, results.manifest)
    store.write_table(folder, results.table)
    return folder


def _machine(truth: Truth, threads: list[int], cores: int) -> Machine:
    large = cores >= 32
    return Machine(
        cpu="Made-up CPU",
        system="Linux",
        cores=cores,
        physical_cores=cores // 2 if large else cores,
        sockets=2 if large else 1,
        cache_bytes=[2**15, 2**20, int(truth.cache_bytes)],
        memory_bytes=2**34,
        threading_layer="omp",
        hardware_threads_from=cores // 2 + 1 if large else None,
        second_socket_from=cores // 4 + 1 if large else None,
        calibration=Calibration(
            threads=threads,
            barrier_seconds=[1e-9 + truth.barrier * np.log2(p) for p in threads],
            prange_seconds=[1e-7 + truth.prange * np.log2(p) for p in threads],
            bytes_per_second=[1e10 * p**0.8 for p in threads],
        ),
    )
