"""Measure, on this machine, whatever a results folder lacks.

Every graph gets a round before any gets its next. So a slow spell of the machine spreads over all graphs, and an
interrupted run has something of each.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.machine import describe_machine, kind_of
from arcbench.measure.process import Failure, Worker, worker_environment
from arcbench.measure.progress import Progress
from arcbench.measure.rows import Outcome, Setting
from arcbench.measure.shelf import Shelf
from arcbench.measure.stage import Stage
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan
from arcbench.plan.ledger import FAILURES, NO_SOURCE, Ledger, Standing, seconds_left, standing
from arcbench.results import store
from arcbench.results.manifest import Calibration, GraphFacts, Manifest

_LARGE_SHARE = 0.1  # of the memory limit. Around a graph that needs more, no idle worker keeps what it has used.


def sweep(plan: Plan, folder: Path, manifest: Manifest, progress: Progress) -> None:
    """The caller holds the folder's lock. `manifest` is kept up to date, and on disk too."""
    now = describe_machine(plan.config.pin)
    kind = kind_of(now)
    machine = manifest.machines.setdefault(kind, now)
    machine.memory_bytes, machine.placement = now.memory_bytes, now.placement  # a batch system gives others each time
    with (
        Shelf(folder, plan.memory_limit(machine.memory_bytes), plan.config.limits.seconds) as shelf,
        Stage(plan, kind, machine, progress) as stage,
    ):
        _Sweep(plan, folder, manifest, kind, shelf, stage, progress).run()


class _Sweep:
    def __init__(
        self, plan: Plan, folder: Path, manifest: Manifest, kind: str, shelf: Shelf, stage: Stage, progress: Progress
    ) -> None:
        self._plan, self._folder, self._manifest, self._kind = plan, folder, manifest, kind
        self._shelf, self._stage, self._progress = shelf, stage, progress
        self._machine = manifest.machines[kind]
        self._ledger = Ledger(store.read_table(folder))
        self._rounds_left: dict[str, int] = {}
        self._seconds_a_round: dict[str, float] = {}
        self._further_seconds: dict[str, float] = defaultdict(float)  # for each of a graph's undecided cases
        self._rounds_done = 0

    def run(self) -> None:
        graphs = self._plan.graphs
        # All graphs are made first, so that a bad file is found now and not in the night.
        for done, graph in enumerate(graphs):
            if not self._standing(graph).known:
                self._progress.update(f"Making {graph.name}", done, len(graphs))
                with self._working_on(graph):
                    self._make(graph)
        store.write_manifest(self._folder, self._manifest)
        self._record_skips()
        for graph in graphs:
            self._count_rounds(graph)
        if any(self._rounds_left.values()):
            self._calibrate()
        while most := max(self._rounds_left.values()):
            for graph in graphs:
                if self._rounds_left[graph.name] == most:
                    self._measure(graph, self._standing(graph).missing)
            store.write_manifest(self._folder, self._manifest)
        while self._measure_undecided():
            store.write_manifest(self._folder, self._manifest)

    def _measure_undecided(self) -> bool:
        """Give further rounds while the budget lasts, and return whether any graph got one.

        Each undecided case gets about the same time, so that one slow graph cannot keep all others undecided.
        """
        done = self._rounds_done
        wanting = [(graph, cases) for graph in self._plan.graphs if (cases := self._standing(graph).undecided)]
        spent = sorted(self._further_seconds[graph.name] for graph, _ in wanting)
        for graph, cases in wanting:
            in_turn = self._further_seconds[graph.name] <= 1.5 * spent[len(spent) // 2]
            if in_turn and seconds_left(self._plan, graph, self._manifest) > 0:
                self._measure(graph, dict.fromkeys(cases, 1))
                self._further_seconds[graph.name] += self._seconds_a_round[graph.name] / len(cases)
        return self._rounds_done > done

    def _standing(self, graph: GraphSpec) -> Standing:
        return standing(self._plan, graph, self._manifest, self._kind, self._ledger)

    def _count_rounds(self, graph: GraphSpec) -> None:
        missing = self._standing(graph).missing
        self._rounds_left[graph.name] = max(missing.values(), default=0)
        if missing and graph.name not in self._seconds_a_round:
            facts = self._manifest.graphs[graph.name]
            self._seconds_a_round[graph.name] = estimates.round_seconds(missing, facts.n, facts.m, graph.is_redrawn)

    @contextmanager
    def _working_on(self, graph: GraphSpec) -> Iterator[None]:
        """Count the time against the budget, and record a failure of the graph itself."""
        began = time.monotonic()
        try:
            yield
        except Failure as failure:
            self._record_unmade(graph, failure)
        if facts := self._manifest.graphs.get(graph.name):
            facts.seconds_spent = round(facts.seconds_spent + time.monotonic() - began, 2)

    def _make(self, graph: GraphSpec) -> GraphFacts:
        facts = self._shelf.make(graph)
        known = self._manifest.graphs.setdefault(graph.name, facts)
        if known.checksum != facts.checksum:
            raise InputError(
                f"{graph.place}: '{graph.name}' came out differently than before. A file must not change during "
                "a run, and a family must draw all its random numbers from its seed."
            )
        known.sources += [source for source in facts.sources if source not in known.sources]
        known.selections |= facts.selections
        return known

    def _record_unmade(self, graph: GraphSpec, failure: Failure) -> None:
        outcome = Outcome(failure.status, f"the graph could not be made: {failure.reason}")
        self._progress.note(f"{graph.name}: {outcome.reason}")
        self._manifest.unmade[graph.name] = graph.identity
        store.write_manifest(self._folder, self._manifest)
        cases = self._plan.cases([NO_SOURCE], self._machine.cores)
        self._record(graph, self._ledger.last_round[graph.name] + 1, dict.fromkeys(cases, outcome))

    def _record_skips(self) -> None:
        """Skips follow from the config and the machine, so they are worked out anew and replace the old ones."""
        skips = {graph.name: self._standing(graph).skips for graph in self._plan.graphs}
        stale = [name for name, now in skips.items() if self._ledger.of(name, self._kind).skipped not in (now, {})]
        if stale:
            table = store.read_table(self._folder)
            old = table["graph"].isin(stale) & (table["status"] == "skipped") & (table["machine"] == self._kind)
            store.write_table(self._folder, table[~old])
            self._ledger = Ledger(table[~old])
        for graph in self._plan.graphs:
            if skips[graph.name] and not self._ledger.of(graph.name, self._kind).skipped:
                self._record(graph, 0, {case: Outcome("skipped", why) for case, why in skips[graph.name].items()})

    def _calibrate(self) -> None:
        machine = self._machine
        threads = [p for p in self._plan.thread_counts(machine.cores) if p <= machine.cores]
        if machine.calibration and set(threads) <= set(machine.calibration.threads):
            return
        self._progress.update("Calibrating the machine", 0, sum(self._rounds_left.values()))
        threads = sorted({*threads, *(machine.calibration.threads if machine.calibration else ())})
        # Well past the last cache, of which a large machine has one for every few cores.
        wanted = max(2**28, 2**25 * threads[-1], 4 * max(machine.cache_bytes, default=0))
        buffer_bytes = min(wanted, machine.memory_bytes // 4)
        try:
            with Worker(worker_environment(threads[-1], machine.placement), machine.memory_bytes) as worker:
                found = worker.ask(
                    "calibrate", 600, threads=threads, buffer_bytes=buffer_bytes, placement=machine.placement
                )
        except Failure as failure:
            self._progress.note(f"The machine could not be calibrated: {failure.reason}")
            return
        machine.calibration = Calibration(**found["calibration"])
        machine.threading_layer, machine.metadata = found["threading_layer"], found["metadata"]
        store.write_manifest(self._folder, self._manifest)

    def _measure(self, graph: GraphSpec, missing: Mapping[Case, int]) -> None:
        number, began = self._ledger.last_round[graph.name] + 1, time.monotonic()
        self._announce(graph, number, len(missing))
        with self._working_on(graph):
            facts, memory = self._make(graph), self._machine.memory_bytes
            large = estimates.graph_bytes(facts.n, facts.m) > _LARGE_SHARE * self._plan.memory_limit(memory)
            if large:
                self._stage.rest()
            folder = self._shelf.draw(graph, number)
            if large:
                self._shelf.rest()
            cases = self._plan.next_round(self._standing(graph).runnable, missing, facts.n, facts.m, memory)
            self._record(graph, number, self._stage.measure(graph, facts, folder, number, cases))
        self._seconds_a_round[graph.name] = time.monotonic() - began
        self._rounds_done += 1
        self._count_rounds(graph)

    def _announce(self, graph: GraphSpec, number: int, cases: int) -> None:
        activity, left = f"Round {number} of {graph.name}", sum(self._rounds_left.values())
        if left:
            seconds = sum(rounds * self._seconds_a_round[name] for name, rounds in self._rounds_left.items() if rounds)
        else:
            activity += f", for {cases} undecided case(s)"
            seconds = seconds_left(self._plan, graph, self._manifest)
        self._progress.update(activity, self._rounds_done, self._rounds_done + max(left, 1), seconds)

    def _record(self, graph: GraphSpec, number: int, outcomes: Mapping[Case, Outcome]) -> None:
        facts = self._manifest.graphs.get(graph.name)
        n, m = (facts.n, facts.m) if facts else (graph.expected_n, graph.expected_m) if not graph.path else (0, 0)
        setting = Setting(graph.name, graph.family, n, m, number, self._kind, self._machine.cores)
        rows = [row for item in outcomes.items() for row in setting.rows(*item)]
        store.append_rows(self._folder, rows)
        self._ledger.enter(rows)
        for case, outcome in outcomes.items():
            if outcome.status in FAILURES and case.source != NO_SOURCE:
                self._progress.note(f"{graph.name}, {case}: {outcome.status}: {outcome.reason}")
