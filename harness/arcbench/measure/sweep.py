"""Schedule an experiment's rounds: measure, on one machine, whatever its results folder lacks.

Every graph gets a round before any gets its next. So a slow spell of the machine spreads over all graphs, and an
interrupted run has something of each. No time decides what is measured, except that a budget may drop whole graphs.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arcbench.graphs.spec import GraphSpec
from arcbench.measure.budget import Pace, affordable
from arcbench.measure.calibrating import calibrate
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import Task
from arcbench.measure.rows import Outcome
from arcbench.measure.runner import Runner
from arcbench.measure.testbed import Testbed
from arcbench.measure.workers import OutOfTime
from arcbench.plan.cases import Case, Plan
from arcbench.plan.index import NO_SOURCE, ResultsIndex
from arcbench.plan.remaining import Remaining, remaining, seconds_left
from arcbench.results import store
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.stats.intervals import MIN_ROUNDS

_SAVE_SECONDS = 20  # of time spent, which the manifest of a killed run may lack
_PLANNED_SHARE = 0.9  # of the time left after the first round. The rest is for rounds that are slower.
_UNFINISHED = "dropped"  # the subfolder for the first rounds of graphs that the budget then had no room for


def sweep(plan: Plan, folder: Path, manifest: Manifest, testbed: Testbed, progress: Progress) -> None:
    """Measure what is missing. The caller holds the folder's lock."""
    with Runner(plan, folder, manifest, testbed.describe(plan.config.pin), testbed, progress) as runner:
        _Sweep(runner).run()


class _Sweep:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._plan, self._manifest = runner, runner.plan, runner.manifest
        self._progress, self._now = runner.progress, runner.testbed.now
        self._graphs = runner.plan.graphs_on(runner.machine)
        self._end = self._now() + seconds_left(runner.plan, runner.plan.graphs[0], runner.manifest)
        self._remaining = {graph.name: self._look_up(graph) for graph in self._graphs}
        self._pace = Pace()
        # What this same budget has dropped before is not tried again.
        skipped = {graph.name: runner.index.of(graph.name, runner.kind).skipped.values() for graph in self._graphs}
        dropped = (graph for graph in self._graphs if self._plan.why_dropped in skipped[graph.name])
        self._too_long = {graph.name for graph in dropped if self._plan.may_drop(graph)}
        self._saved, self._idle_before = self._now(), 0.0

    def run(self) -> None:
        # Graphs are made first, so that a bad file is found now and not in the night.
        unmade = [graph for graph in self._graphs if not self._remaining[graph.name].known]
        first = [graph for graph in unmade if graph.path or not self._plan.may_drop(graph)]
        for done, graph in enumerate(first):
            self._progress.update(f"Making {graph.name}", done, len(first))
            with self._working_on(graph):
                self._runner.make(graph)
        self._runner.save_manifest()
        self._record_skips(dropped={})
        self._idle_before = self._idle()
        if any(map(self._rounds_left, self._graphs)):
            calibrate(self._runner)
        done = 0
        while kept := self._kept():
            # Small graphs go first, so that the pace is known before a large one is begun.
            graph = min(kept, key=lambda graph: (-self._rounds_left(graph), graph.expected_m))
            if self._pace.has_seen(graph):  # the first round is over, so what does not fit now is dropped for good
                self._too_long |= self._remaining.keys() - {each.name for each in kept}
            activity = f"Round {self._runner.next_round(graph)} of {graph.name}"
            self._progress.update(activity, done, done + sum(map(self._rounds_left, kept)), self._forecast(kept))
            self._measure(graph)
            done += 1
        self._record_skips(self._drop_unfinished())
        self._runner.save_manifest()

    def _look_up(self, graph: GraphSpec) -> Remaining:
        return remaining(self._plan, graph, self._manifest, self._runner.kind, self._runner.index)

    def _rounds_left(self, graph: GraphSpec) -> int:
        return max(self._remaining[graph.name].missing.values(), default=0)

    def _needs(self, graph: GraphSpec) -> float:
        return self._rounds_left(graph) * self._pace.seconds(graph)

    def _idle(self) -> float:
        return self._now() - self._runner.clock.busy_seconds - self._runner.clock.compiling_seconds

    def _overhead(self, graphs: list[GraphSpec]) -> float:
        """Forecast the time around these graphs' requests, which goes mostly to starting a worker for each round."""
        a_round = (self._idle() - self._idle_before) / max(1, self._pace.rounds)
        return a_round * (max(map(self._rounds_left, graphs), default=1) - 1)

    def _forecast(self, graphs: list[GraphSpec]) -> float | None:
        """Return the seconds that these graphs still need, once each has had a round and so nothing will compile."""
        known = all(map(self._pace.has_seen, graphs))
        return sum(map(self._needs, graphs)) + self._overhead(graphs) if known else None

    def _kept(self) -> list[GraphSpec]:
        """List the graphs that lack rounds and that the budget has room for."""
        waiting = [graph for graph in self._graphs if self._rounds_left(graph) and graph.name not in self._too_long]
        certain = [graph for graph in waiting if not self._plan.may_drop(graph)]
        optional = [graph for graph in waiting if self._plan.may_drop(graph)]
        room = (self._end - self._now()) * (_PLANNED_SHARE if self._pace.rounds < 2 else 1)
        room -= sum(map(self._needs, certain)) + self._overhead(waiting)
        return certain + affordable(optional, {graph.name: self._needs(graph) for graph in optional}, room)

    def _measure(self, graph: GraphSpec) -> None:
        """Measure and record a round. One that shows that the graph cannot end within the budget is given up."""
        runner, clock = self._runner, self._runner.clock
        busy = clock.busy_seconds
        if self._plan.may_drop(graph):
            clock.deadline = busy + (self._end - self._now()) / self._rounds_left(graph)
        with self._working_on(graph):
            if not self._remaining[graph.name].known:
                idle = self._idle()
                runner.make(graph)
                runner.save_manifest()
                busy, self._idle_before = clock.busy_seconds, self._idle_before + self._idle() - idle  # it is made once
            if tasks := self._tasks(graph):
                counts = {case.threads for task in tasks for case in task.cases}
                outcomes = runner.measure(graph, tasks, sorted(p for p in counts if 1 < p <= runner.machine.cores))
                runner.record(graph, runner.next_round(graph), outcomes)
        clock.deadline = math.inf
        self._pace.observe(graph, clock.busy_seconds - busy)
        if self._now() > self._saved + _SAVE_SECONDS:
            runner.save_manifest()
            self._saved = self._now()

    def _tasks(self, graph: GraphSpec) -> list[Task]:
        facts, left, tasks = self._runner.make(graph), self._look_up(graph), defaultdict(list)
        for case in self._plan.next_round(left.runnable, left.missing, facts.n, facts.m, self._runner.machine):
            tasks[case.source, case.algorithm].append(case)
        return [Task(cases) for cases in tasks.values()]

    @contextmanager
    def _working_on(self, graph: GraphSpec) -> Iterator[None]:
        """Count the time against the budget, and record a failure of the graph itself."""
        try:
            yield
        except OutOfTime:
            self._too_long.add(graph.name)
            self._runner.restart_workers()
        except Failure as failure:
            self._record_unmade(graph, failure)
        finally:
            if facts := self._manifest.graphs.get(graph.name):
                unbooked = seconds_left(self._plan, graph, self._manifest) - (self._end - self._now())
                facts.seconds_spent = round(facts.seconds_spent + max(0, unbooked), 2)
        self._remaining[graph.name] = self._look_up(graph)

    def _record_unmade(self, graph: GraphSpec, failure: Failure) -> None:
        runner, outcome = self._runner, Outcome(failure.status, f"the graph could not be made: {failure.reason}")
        self._progress.note(f"{graph.name} could not be made: {failure}")
        self._manifest.unmade[graph.name] = graph.identity
        runner.save_manifest()
        cases = self._plan.cases([NO_SOURCE], runner.machine)
        runner.record(graph, runner.next_round(graph), dict.fromkeys(cases, outcome))

    def _drop_unfinished(self) -> dict[str, list[Case]]:
        """Return each graph's cases that have too few rounds for an interval, and move those rounds to a subfolder."""
        runner, enough = self._runner, min(MIN_ROUNDS, self._plan.rounds)
        dropped = {
            name: [case for case in left.missing if len(runner.index.of(name, runner.kind).rounds[case]) < enough]
            for name, left in self._remaining.items()
        }
        if keys := [(name, *case[:4], runner.kind, "ok") for name, cases in dropped.items() for case in cases]:
            table = store.read_table(runner.folder)
            unfinished = table.set_index([*CASE, "machine", "status"]).index.isin(keys)
            runner.index = ResultsIndex(store.move_rows(runner.folder, table, unfinished, _UNFINISHED))
        return dropped

    def _record_skips(self, dropped: dict[str, list[Case]]) -> None:
        """Replace the rows of skipped cases, which follow from the config, the machine and the budget."""
        runner, reason = self._runner, self._plan.why_dropped
        skips = {
            name: dict.fromkeys(dropped.get(name, ()), reason) | left.skips for name, left in self._remaining.items()
        }
        stale = [name for name, now in skips.items() if runner.index.of(name, runner.kind).skipped not in (now, {})]
        if stale:
            table = store.read_table(runner.folder)
            old = table["graph"].isin(stale) & (table["status"] == "skipped") & (table["machine"] == runner.kind)
            store.write_table(runner.folder, table[~old])
            runner.index = ResultsIndex(table[~old])
        for graph in self._graphs:
            if skips[graph.name] and not runner.index.of(graph.name, runner.kind).skipped:
                runner.record(graph, 0, {case: Outcome("skipped", why) for case, why in skips[graph.name].items()})
