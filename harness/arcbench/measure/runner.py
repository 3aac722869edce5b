"""The measuring engine: it makes graphs, measures rounds, and appends their rows to a results folder.

Experiments, the gate, bisection and history all measure through it. What to measure next is theirs to decide.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.graph_cache import GraphCache
from arcbench.measure.machine import kind_of
from arcbench.measure.process import Failure, worker_environment
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import Start, Task, measure_task
from arcbench.measure.rows import Outcome, Setting
from arcbench.measure.testbed import Testbed
from arcbench.measure.workers import Clock, Workers
from arcbench.plan import memory
from arcbench.plan.cases import Case, Plan, Version
from arcbench.plan.index import ResultsIndex
from arcbench.results import store
from arcbench.results.manifest import GraphFacts, Machine, Manifest
from arcbench.results.store import Row
from arcbench.text.digests import seed_from

_LARGE_SHARE = 0.1  # of the memory limit. Around a graph that needs more, no idle worker keeps what it has used.


class Runner:
    """The caller holds the folder's lock. `manifest` is kept up to date, and on disk wherever rows depend on it.

    Graphs share a worker, since starting one takes longer than a small graph's round. No graph has one twice.
    """

    def __init__(
        self, plan: Plan, folder: Path, manifest: Manifest, machine: Machine, testbed: Testbed, progress: Progress
    ) -> None:
        self.plan, self.folder, self.manifest, self.testbed, self.progress = plan, folder, manifest, testbed, progress
        self.kind = kind_of(machine)
        self.machine = manifest.machines.setdefault(self.kind, machine)
        # A batch system gives other memory and CPUs each time.
        self.machine.memory_bytes, self.machine.placement = machine.memory_bytes, machine.placement
        self.index = ResultsIndex(store.read_table(folder))
        self.versions = {"": Version(methods=plan.methods)}
        self.clock = Clock(progress.compiling)
        self._memory_limit = plan.memory_limit(machine.memory_bytes)
        most = max(p for p in plan.thread_counts(machine) if p <= machine.cores or plan.config.oversubscribe)
        self.workers = Workers(testbed, worker_environment(most, machine.placement), self._memory_limit, self.clock)
        makers = Workers(testbed, worker_environment(1), self._memory_limit, self.clock)
        self.graphs = GraphCache(folder, makers, plan.config.limits.seconds)
        self._seen: set[str] = set()  # the graphs that the running workers have had

    def __enter__(self) -> Self:
        self.graphs.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()
        self.graphs.__exit__()

    def save_manifest(self) -> None:
        store.write_manifest(self.folder, self.manifest)

    def make(self, graph: GraphSpec) -> GraphFacts:
        """Make the graph unless that is done, and enter it in the manifest. Raises `Failure` if it cannot be made."""
        facts = self.graphs.make(graph)
        known = self.manifest.graphs.setdefault(graph.name, facts)
        if known.checksum != facts.checksum:
            raise InputError(
                f"{graph.place}: '{graph.name}' came out differently than before. A file must not change during "
                "a run, and a family must draw all its random numbers from its seed."
            )
        known.sources += [source for source in facts.sources if source not in known.sources]
        known.selections |= facts.selections
        return known

    def restart_workers(self) -> None:
        self.workers.close()
        self._seen.clear()

    def next_round(self, graph: GraphSpec) -> int:
        return self.index.last_round[graph.name] + 1

    def measure(self, graph: GraphSpec, tasks: Sequence[Task], controls: Sequence[int] = ()) -> dict[Case, Outcome]:
        """Measure the graph's next round, for the caller to `record`. Raises `Failure` if the graph does not load.

        Each thread count in `controls` gets its control after the first task, which is mid-way if there are two.
        """
        facts, number = self.make(graph), self.next_round(graph)
        large = memory.graph_bytes(facts.n, facts.m) > _LARGE_SHARE * self._memory_limit
        if large or graph.name in self._seen:
            self.restart_workers()
        self._seen.add(graph.name)
        versions = [self.versions[name] for name in dict.fromkeys(case.version for t in tasks for case in t.cases)]
        if not large:
            self.workers.start(versions)  # they load while the graph is drawn
        folder = self.graphs.draw(graph, number)
        if large:
            self.graphs.workers.close()
        outcomes: dict[Case, Outcome] = {}
        controlled: dict[int, dict[str, float]] = {}

        def note(text: str) -> None:
            self.progress.note(f"{graph.name}, {text}")

        for task in tasks:
            label, algorithm, method, threads, _ = task.cases[0]
            vertex = next(source.vertex for source in facts.sources if source.label == label)
            seed = seed_from(self.plan.config.seed, graph.name, number, label, algorithm)
            source, placement = vertex if graph.source_labels else None, self.machine.placement
            begin = {"folder": folder, "algorithm": algorithm, "source": source, "seed": seed, "placement": placement}
            start = Start(self.versions, begin, self.plan.config.limits.seconds)
            outcomes |= measure_task(task, start, self.workers, seed_from(seed, method, threads), note)
            if task is tasks[0]:
                controlled = {threads: self._control(graph, threads, begin) for threads in controls}
            for version in filter(self.workers.is_running, versions):
                self.workers.ask(version, "end_task", keep_graph=task is not tasks[-1])
        for case, outcome in outcomes.items():
            outcome.control = controlled.get(case.threads, {}) if outcome.status == "ok" else {}
        return {case: outcomes[case] for task in tasks for case in task.cases}

    def record(self, graph: GraphSpec, number: int, outcomes: Mapping[Case, Outcome]) -> list[Row]:
        """Append the rows of a round, or of skipped cases as round 0, and return them."""
        facts = self.manifest.graphs.get(graph.name)
        n, m = (facts.n, facts.m) if facts else (graph.expected_n, graph.expected_m) if not graph.path else (0, 0)
        setting = Setting(graph.name, graph.family, n, m, number, self.kind, self.machine.cores)
        caveats = self.manifest.caveats
        rows = [row for case, one in outcomes.items() for row in setting.rows(case, one, caveats.get(case.method, ""))]
        store.append_rows(self.folder, rows)
        self.index.enter(rows)
        return rows

    def _control(self, graph: GraphSpec, threads: int, begin: dict[str, Any]) -> dict[str, float]:
        try:
            limit = self.plan.config.limits.seconds
            return dict(self.workers.ask(self.versions[""], "control", limit, threads=threads, **begin))
        except Failure as failure:
            self.progress.note(f"{graph.name} has no control on {threads} threads in this round: {failure}")
            return {}
