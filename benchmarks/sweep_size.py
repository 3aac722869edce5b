"""The harness's own time on made-up sweeps of 10,000 and of 100,000 rows."""

import random
import sys
import tempfile
import time
from pathlib import Path

from pairing import Targets, print_row

from arcbench.config.loading import load_experiment
from arcbench.experiment import run_experiment
from arcbench.measure.machine import describe_machine, kind_of
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import new_manifest
from arcbench.measure.rows import Outcome, Setting
from arcbench.measure.worker.graph_making import PROCESSORS
from arcbench.plan.cases import Plan, make_plan
from arcbench.report import write_report
from arcbench.results import store
from arcbench.results.manifest import Counted, GraphFacts, Manifest, SourceFacts
from arcbench.results.table import PHASES

_ROWS_A_GRAPH = 252  # 12 cases, 7 rounds and 3 phases


def make_up(plan: Plan, manifest: Manifest, folder: Path) -> None:
    """Store a finished run that nobody measured."""
    machine, rng = describe_machine(pin=False), random.Random(1)
    manifest.machines[kind_of(machine)] = machine
    for graph in plan.graphs:
        n, m = graph.expected_n, graph.expected_m
        steps = [m // p + n for p in PROCESSORS]
        counted = Counted(processors=PROCESSORS, steps=steps, barriers=n, prepare_steps=steps, prepare_barriers=n)
        source = SourceFacts(
            label="0", vertex=0, reached=n, arcs_into_reached=m, counted={"dfs": counted, "bfs": counted}
        )
        names = {key: getattr(graph, key) for key in ("family", "series", "identity")}
        facts = GraphFacts(**names, n=n, m=m, checksum="", sources=[source], selections={graph.selection: ["0"]})
        manifest.graphs[graph.name] = facts
        rows = []
        for number in range(1, plan.least_rounds + 1):
            setting = Setting(graph.name, graph.family, n, m, number, kind_of(machine), machine.cores)
            for case in plan.cases(["0"], machine.cores):
                seconds = 1e-9 * (m / case.threads + 50 * n)
                samples = {phase: [seconds * rng.uniform(1, 1.1)] for phase in PHASES}
                rows += setting.rows(case, Outcome(samples=samples, peak_bytes=12 * m))
        store.append_rows(folder, rows)
    store.write_manifest(folder, manifest)


def seconds_for(rows: int, folder: Path) -> dict[str, float]:
    sizes = [4096 + 64 * i for i in range(round(rows / _ROWS_A_GRAPH / 10))]
    graphs = [{"family": "uniform", "n": sizes, "density": [2**i for i in range(10)]}]
    marks = [time.perf_counter()]
    experiment = load_experiment({"graphs": graphs, "threads": [1, 2], "oversubscribe": True})
    plan = make_plan(experiment)
    marks.append(time.perf_counter())
    make_up(plan, new_manifest(experiment, plan), folder)
    marks.append(time.perf_counter())
    run_experiment(experiment, folder, folder / "report", Progress())
    marks.append(time.perf_counter())
    write_report(store.read_results(folder), folder / "report")
    marks.append(time.perf_counter())
    stages = "planning", "storing", "resuming, with the export and the report", "the report alone"
    return {stage: marks[i + 1] - marks[i] for i, stage in enumerate(stages)}


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        small, large = seconds_for(10_000, Path(first)), seconds_for(100_000, Path(second))
    print_row("seconds for", "10,000 rows", "100,000 rows", "ratio", header=True)
    for stage in small:
        ratio = large[stage] / small[stage]
        # Storing has no target: it is spread over the hours that such a sweep takes.
        judged = f"{ratio:.3g}" if stage == "storing" else targets.at_most(ratio, 10)
        print_row(stage, f"{small[stage]:.2g}", f"{large[stage]:.2g}", judged)
    return targets.missed > 0


if __name__ == "__main__":
    sys.exit(main())
