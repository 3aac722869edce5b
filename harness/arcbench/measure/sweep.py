"""Measure, on this machine, whatever a results folder lacks.

Every graph gets a round before any gets its next. So a slow spell of the machine spreads over all graphs, and an
interrupted run has something of each.
"""

import random
import time
from collections.abc import Mapping
from pathlib import Path

from arcbench.digests import seed_from
from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.machine import describe_machine, kind_of
from arcbench.measure.process import Failure, Worker, worker_environment
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import measure_round
from arcbench.measure.rows import Outcome, Setting
from arcbench.measure.shelf import Shelf
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan
from arcbench.plan.ledger import FAILURES, NO_SOURCE, Ledger, Standing, standing
from arcbench.results import store
from arcbench.results.manifest import Calibration, Manifest


def sweep(plan: Plan, folder: Path, manifest: Manifest, progress: Progress) -> None:
    """The caller holds the folder's lock. `manifest` is kept up to date, and on disk too."""
    machine = describe_machine(plan.config.pin)
    kind = kind_of(machine)
    manifest.machines.setdefault(kind, machine).memory_bytes = machine.memory_bytes
    with Shelf(folder, plan.memory_limit(machine.memory_bytes), plan.config.limits.seconds) as shelf:
        _Sweep(plan, folder, manifest, kind, shelf, progress).run()


class _Sweep:
    def __init__(
        self, plan: Plan, folder: Path, manifest: Manifest, kind: str, shelf: Shelf, progress: Progress
    ) -> None:
        self._plan, self._folder, self._manifest, self._kind = plan, folder, manifest, kind
        self._shelf, self._progress = shelf, progress
        self._machine = manifest.machines[kind]
        self._ledger = Ledger(store.read_table(folder))
        self._rounds_left: dict[str, int] = {}
        self._seconds_a_round: dict[str, float] = {}
        self._rounds_done = 0

    def run(self) -> None:
        graphs = self._plan.graphs
        # All graphs are made first, so that a bad file is found now and not in the night.
        for done, graph in enumerate(graphs):
            if not self._standing(graph).known:
                self._progress.update(f"Making {graph.name}", done, len(graphs))
                self._make(graph)
        self._shelf.rest()
        store.write_manifest(self._folder, self._manifest)
        self._record_skips()
        for graph in graphs:
            self._count_rounds(graph)
        if any(self._rounds_left.values()):
            self._calibrate()
        while pending := [graph for graph in graphs if self._rounds_left[graph.name]]:
            most = max(self._rounds_left.values())
            for graph in pending:
                if self._rounds_left[graph.name] == most:
                    self._measure(graph)
                    self._count_rounds(graph)

    def _standing(self, graph: GraphSpec) -> Standing:
        return standing(self._plan, graph, self._manifest, self._kind, self._ledger)

    def _count_rounds(self, graph: GraphSpec) -> None:
        runnable = self._standing(graph).runnable
        self._rounds_left[graph.name] = max(self._plan.rounds_missing(runnable).values(), default=0)
        if runnable and graph.name not in self._seconds_a_round:
            facts = self._manifest.graphs[graph.name]
            cases = (estimates.case_seconds(case.method, facts.n, facts.m) for case in self._plan.next_round(runnable))
            self._seconds_a_round[graph.name] = estimates.WORKER_SECONDS + sum(cases)

    def _make(self, graph: GraphSpec) -> bool:
        try:
            facts = self._shelf.make(graph)
        except Failure as failure:
            self._record_unmade(graph, failure)
            return False
        known = self._manifest.graphs.setdefault(graph.name, facts)
        if known.checksum != facts.checksum:
            raise InputError(
                f"{graph.place}: '{graph.name}' came out differently than before. A file must not change during "
                "a run, and a family must draw all its random numbers from its seed."
            )
        known.sources += [source for source in facts.sources if source not in known.sources]
        known.selections |= facts.selections
        return True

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

    def _start_worker(self) -> Worker:
        cores = self._machine.cores
        most = max(p for p in self._plan.thread_counts(cores) if p <= cores or self._plan.config.oversubscribe)
        memory = self._plan.memory_limit(self._machine.memory_bytes)
        return Worker(worker_environment(most, self._machine.placement), memory)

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

    def _measure(self, graph: GraphSpec) -> None:
        made = self._make(graph)
        self._shelf.rest()
        if not made:
            return
        number, began = self._ledger.last_round[graph.name] + 1, time.monotonic()
        cases = self._plan.next_round(self._standing(graph).runnable)
        turns = random.Random(seed_from(self._plan.config.seed, graph.name, number)).sample(cases, len(cases))
        vertex = {source.label: source.vertex for source in self._manifest.graphs[graph.name].sources}
        folder = self._shelf.folder(graph)
        jobs = {
            case: self._plan.methods[case.method].job(folder, vertex[case.source], case.algorithm, case.threads)
            for case in turns
        }
        total = self._rounds_done + sum(self._rounds_left.values())
        seconds = sum(left * self._seconds_a_round[name] for name, left in self._rounds_left.items() if left)

        def announce(_: Case) -> None:
            spent = min(time.monotonic() - began, self._seconds_a_round[graph.name])
            self._progress.update(f"Round {number} of {graph.name}", self._rounds_done, total, seconds - spent)

        def start_worker() -> Worker:
            worker = self._start_worker()
            worker.ask("load", folder=folder, placement=self._machine.placement)
            return worker

        try:
            outcomes = measure_round(jobs, start_worker, self._plan.config.limits.seconds, announce)
        except Failure as failure:
            self._record_unmade(graph, failure)
            return
        self._record(graph, number, {case: outcomes[case] for case in cases})
        self._seconds_a_round[graph.name] = time.monotonic() - began
        self._rounds_done += 1

    def _record(self, graph: GraphSpec, number: int, outcomes: Mapping[Case, Outcome]) -> None:
        facts = self._manifest.graphs.get(graph.name)
        n, m = (facts.n, facts.m) if facts else (graph.expected_n, graph.expected_m) if not graph.path else (0, 0)
        setting = Setting(graph.name, graph.family, n, m, number, self._kind, self._machine.cores)
        store.append_rows(self._folder, [row for item in outcomes.items() for row in setting.rows(*item)])
        for case, outcome in outcomes.items():
            self._ledger.enter(graph.name, self._kind, case, number, outcome.status, outcome.reason)
            if outcome.status in FAILURES and case.source != NO_SOURCE:
                self._progress.note(f"{graph.name}, {case}: {outcome.status}: {outcome.reason}")
