"""The measuring engine: it makes graphs, measures rounds, and appends their rows to a results folder.

Experiments, the gate, bisection and history all measure through it. What to measure next is theirs to decide.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from pathlib import Path
from typing import Self

from arcbench.digests import seed_from
from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.graph_cache import GraphCache
from arcbench.measure.machine import kind_of
from arcbench.measure.process import Failure, worker_environment
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import Task, measure_task
from arcbench.measure.rows import Outcome, Setting
from arcbench.measure.testbed import Testbed
from arcbench.measure.workers import Workers
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan, Version
from arcbench.plan.index import ResultsIndex
from arcbench.plan.replays import replays_due
from arcbench.results import store
from arcbench.results.manifest import GraphFacts, Machine, Manifest, Replay
from arcbench.results.store import Row
from arcbench.results.table import MEMORY, PHASES
from arcbench.rules.verdict import is_judged

# Cases, each with a phase or MEMORY, of which the caller needs no further figure.
Settled = Set[tuple[Case, str]]

_ONE_PASS = estimates.Effort(1, 1)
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
        self.deadline = math.inf  # on the testbed's clock; a round that passes it raises `OutOfTime`
        self._memory_limit = plan.memory_limit(machine.memory_bytes)
        most = max(p for p in plan.thread_counts(machine) if p <= machine.cores or plan.config.oversubscribe)
        self.workers = Workers(testbed, worker_environment(most, machine.placement), self._memory_limit)
        self.graphs = GraphCache(folder, testbed, self._memory_limit, plan.config.limits.seconds)
        self._seen: set[str] = set()  # the graphs that the running workers have had

    def __enter__(self) -> Self:
        self.graphs.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()
        self.graphs.__exit__()

    @property
    def busy_seconds(self) -> float:
        """The time that all requests so far have taken, without loading and compiling."""
        return self.workers.busy_seconds + self.graphs.workers.busy_seconds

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

    def measure(
        self, graph: GraphSpec, cases: Sequence[Case], effort: estimates.Effort, settled: Settled = frozenset()
    ) -> dict[Case, Outcome]:
        """Measure the graph's next round, for the caller to `record`. Raises `Failure` if the graph does not load.

        A `settled` memory is not measured, and a `settled` phase gets only the one pass that its row needs.
        """
        facts, number = self.make(graph), self.next_round(graph)
        large = estimates.graph_bytes(facts.n, facts.m) > _LARGE_SHARE * self._memory_limit
        if large or graph.name in self._seen:
            self.restart_workers()
        self._seen.add(graph.name)
        versions = [self.versions[name] for name in dict.fromkeys(case.version for case in cases)]
        if not large:
            self.workers.start(versions)  # they load while the graph is drawn
        folder = self.graphs.draw(graph, number)
        if large:
            self.graphs.workers.close()
        # The cases that are divided by each other: in an experiment all of a source and algorithm, and in the gate
        # the versions of one case.
        tasks = defaultdict(list)
        for case in cases:
            tasks[case[:4] if case.version else case[:2]].append(case)
        outcomes: dict[Case, Outcome] = {}
        for count, of_task in enumerate(tasks.values(), start=1):
            task = self._task(graph, facts, folder, number, of_task, effort, settled)
            found = measure_task(task, self.workers, lambda text: self.progress.note(f"{graph.name}: {text}"))
            self._replay(graph, facts, found)
            outcomes |= found
            for version in filter(self.workers.is_running, versions):
                self.workers.ask(version, "end_task", keep_graph=count < len(tasks))
        return {case: outcomes[case] for case in cases}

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

    def _task(
        self,
        graph: GraphSpec,
        facts: GraphFacts,
        folder: str,
        number: int,
        cases: list[Case],
        effort: estimates.Effort,
        settled: Settled,
    ) -> Task:
        plan, (label, algorithm) = self.plan, cases[0][:2]
        vertex = next(source.vertex for source in facts.sources if source.label == label)
        seed = seed_from(plan.config.seed, graph.name, number, label, algorithm)
        begin = {"folder": folder, "algorithm": algorithm, "source": vertex if graph.source_labels else None}
        # A control explains a speed-up. Two versions of one case need none, as they share the machine's state.
        parallel = [case for case in cases if 1 < case.threads <= self.machine.cores and not case.version]
        judged = {case.method for case in parallel if is_judged(case.method, bool(plan.methods[case.method].plugin))}
        wanted = {phase for phase in PHASES for case in cases if (case, phase) not in settled}
        preparation_effort = effort if "prepare" in wanted else _ONE_PASS
        return Task(
            cases=cases,
            versions=self.versions,
            controlled=frozenset(parallel),
            judged=frozenset(case for case in parallel if plan.is_judged(case, facts.m / facts.n, self.machine)),
            preparing=frozenset(case for case in cases if case.method in judged),
            with_memory=frozenset(case for case in cases if (case, MEMORY) not in settled),
            begin=begin | {"seed": seed, "placement": self.machine.placement},
            seed=seed_from(seed, cases[0].method, cases[0].threads),
            effort=effort if wanted - {"prepare"} else _ONE_PASS,
            preparation_effort=preparation_effort if cases[0].version else None,
            time_limit=plan.config.limits.seconds,
            is_late=lambda: self.testbed.now() > self.deadline,
        )

    def _replay(self, graph: GraphSpec, facts: GraphFacts, outcomes: Mapping[Case, Outcome]) -> None:
        timed = [case for case, outcome in outcomes.items() if outcome.status == "ok" and not case.version]
        for case, threads in replays_due(self.plan, graph, facts, self.kind, self.machine, timed).items():
            if self.testbed.now() > self.deadline:
                return
            limit = self.plan.config.limits.seconds * len(threads)
            try:
                found = self.workers.ask(self.versions[""], "replay_task", limit, method=case.method, threads=threads)
            except Failure as failure:
                self.progress.note(f"{graph.name}: {case.method} could not be replayed: {failure.reason}")
                return
            found |= {"machine": self.kind, "source": case.source, "algorithm": case.algorithm, "method": case.method}
            facts.replays.append(Replay(**found))
