"""The worker in which searches are timed, and what it does in one round of a graph."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Self

from arcbench.digests import seed_from
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.process import Failure, Worker, worker_environment
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import Task, measure_task
from arcbench.measure.rows import Outcome
from arcbench.plan.cases import Case, Plan
from arcbench.plan.replays import replays_due
from arcbench.results.manifest import GraphFacts, Machine, Replay


class Stage:
    """Graphs share a worker, since starting one takes longer than a small graph's round. No graph has one twice."""

    def __init__(self, plan: Plan, kind: str, machine: Machine, progress: Progress) -> None:
        self._plan, self._kind, self._machine, self._progress = plan, kind, machine, progress
        self._worker: Worker | None = None
        self._seen: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.rest()

    def rest(self) -> None:
        if self._worker:
            self._worker.close()

    def _running(self) -> Worker:
        if self._worker is None or self._worker.closed:
            plan, machine = self._plan, self._machine
            most = max(p for p in plan.thread_counts(machine.cores) if p <= machine.cores or plan.config.oversubscribe)
            self._worker = Worker(worker_environment(most, machine.placement), plan.memory_limit(machine.memory_bytes))
            self._seen.clear()
        return self._worker

    def measure(
        self, graph: GraphSpec, facts: GraphFacts, folder: str, number: int, cases: Sequence[Case]
    ) -> dict[Case, Outcome]:
        """The outcomes of a round, whose replays are added to `facts`. Raises `Failure` if the graph does not load."""
        if graph.name in self._seen:
            self.rest()
        outcomes: dict[Case, Outcome] = {}
        for _, of_task in groupby(cases, key=lambda case: case[:2]):
            task = self._task(graph, facts, folder, number, list(of_task))
            found = measure_task(task, self._running, lambda text: self._progress.note(f"{graph.name}: {text}"))
            self._replay(graph, facts, found)
            outcomes |= found
            if self._worker and not self._worker.closed:
                self._worker.ask("end_task")
        self._seen.add(graph.name)
        return {case: outcomes[case] for case in cases}

    def _task(self, graph: GraphSpec, facts: GraphFacts, folder: str, number: int, cases: list[Case]) -> Task:
        config, (label, algorithm) = self._plan.config, cases[0][:2]
        vertex = next(source.vertex for source in facts.sources if source.label == label)
        seed = seed_from(config.seed, graph.name, number, label, algorithm)
        begin = {"folder": folder, "algorithm": algorithm, "source": vertex if graph.source_labels else None}
        return Task(
            {case: self._plan.methods[case.method].job(folder, vertex, algorithm, case.threads) for case in cases},
            frozenset(case for case in cases if 1 < case.threads <= self._machine.cores),
            frozenset(case for case in cases if self._plan.is_judged(case, facts.m / facts.n, self._machine)),
            begin | {"seed": seed, "placement": self._machine.placement},
            seed,
            config.limits.seconds,
        )

    def _replay(self, graph: GraphSpec, facts: GraphFacts, outcomes: Mapping[Case, Outcome]) -> None:
        timed = [case for case, outcome in outcomes.items() if outcome.status == "ok"]
        for case, threads in replays_due(self._plan, graph, facts, self._kind, self._machine, timed).items():
            limit = self._plan.config.limits.seconds * len(threads)
            try:
                found = self._running().ask("replay_task", limit, method=case.method, threads=threads)
            except Failure as failure:
                self._progress.note(f"{graph.name}: {case.method} could not be replayed: {failure.reason}")
                return
            found |= {"machine": self._kind, "source": case.source, "algorithm": case.algorithm, "method": case.method}
            facts.replays.append(Replay(**found))
