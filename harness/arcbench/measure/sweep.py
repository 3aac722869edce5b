"""Schedule an experiment's rounds: measure, on one machine, whatever its results folder lacks.

Every graph gets a round before any gets its next. So a slow spell of the machine spreads over all graphs, and an
interrupted run has something of each. The budget goes first to the graphs that the config lists, then to those that
`density: auto` adds, and last to further rounds for undecided cases.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from arcbench.graphs.spec import GraphSpec
from arcbench.measure.calibrating import calibrate
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import OutOfTime
from arcbench.measure.rows import Outcome
from arcbench.measure.runner import Runner
from arcbench.measure.testbed import Testbed
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan
from arcbench.plan.forecast import Forecast, estimate_round
from arcbench.plan.index import NO_SOURCE, ResultsIndex
from arcbench.plan.refinement import refined
from arcbench.plan.remaining import DROPPED, Remaining, may_be_dropped, remaining, seconds_left
from arcbench.results import store
from arcbench.results.manifest import Manifest

# With `density: auto`, the listed graphs first get only this share of the budget. After that a graph is begun only if
# it takes at most the second share of the time left, so that one large graph cannot leave all others undecided.
_FIRST_SHARE, _LATER_SHARE = 0.6, 0.25
_SAVE_SECONDS = 20  # of replays and of time spent, which the manifest of a killed run may lack


def sweep(plan: Plan, folder: Path, manifest: Manifest, testbed: Testbed, progress: Progress) -> Plan:
    """Measure what is missing, and return the plan as the results have refined it. The caller holds the lock."""
    with Runner(plan, folder, manifest, testbed.describe(plan.config.pin), testbed, progress) as runner:
        _Sweep(runner).run()
        return runner.plan


class _Sweep:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._manifest, self._progress = runner, runner.manifest, runner.progress
        self._graphs, self._config, self._now = runner.plan.graphs, runner.plan.config, runner.testbed.now
        self._forecast = Forecast()
        self._estimates: dict[str, float] = {}  # of each graph's next round
        self._end = self._now() + seconds_left(runner.plan, self._graphs[0], runner.manifest)
        self._remaining: dict[str, Remaining] = {}
        self._further_seconds: dict[str, float] = defaultdict(float)  # for each of a graph's undecided cases
        self._rounds_done, self._saved = 0, self._now()
        # A Slurm job has one graph of a series, and its submitter does the refining.
        self._refines = self._config.executor == "local" and any(graph.grid for graph in self._graphs)

    def run(self) -> None:
        self._update_plan()
        # Graphs are made first, so that a bad file is found now and not in the night.
        for done, graph in enumerate(self._graphs):
            if not self._remaining[graph.name].known and (graph.path or not may_be_dropped(self._runner.plan, graph)):
                self._progress.update(f"Making {graph.name}", done, len(self._graphs))
                self._make(graph)
        self._runner.save_manifest()
        self._record_skips()
        if self._config.strict_budget:
            self._runner.deadline = self._end
        with suppress(OutOfTime):
            if any(map(self._rounds_left, self._graphs)):
                calibrate(self._runner)
            if self._refines:
                self._measure_missing(first=True)
                self._update_plan()
            while self._measure_missing(first=False) or self._measure_undecided():
                self._update_plan()
        self._update_plan()
        self._record_skips(with_dropped=True)
        self._runner.save_manifest()

    def _update_plan(self) -> None:
        runner, before = self._runner, self._runner.plan.wanted
        if self._refines:
            runner.plan = refined(runner.plan, self._manifest, runner.index)
        for graph in self._graphs:
            if graph.name not in self._remaining or before.get(graph.name) != runner.plan.wanted.get(graph.name):
                self._update(graph)

    def _update(self, graph: GraphSpec) -> None:
        runner, plan = self._runner, self._runner.plan
        left = self._remaining[graph.name] = remaining(plan, graph, self._manifest, runner.kind, runner.index)
        cases = {*left.missing, *left.undecided}
        cases |= {partner for case in cases for partner in plan.partners(case)}
        self._estimates[graph.name] = estimate_round(graph, cases, self._manifest)

    def _rounds_left(self, graph: GraphSpec) -> int:
        return max(self._remaining[graph.name].missing.values(), default=0)

    def _round_seconds(self, graph: GraphSpec) -> float:
        return self._forecast.seconds(graph, self._estimates[graph.name])

    def _affordable(self, first: bool) -> dict[str, float]:
        """Choose the graphs whose missing rounds are to be measured, and return each one's forecast by its name.

        A graph that may be dropped must end within the budget. Graphs that are begun take precedence, and fine grids go
        from the cheapest up. The `first` stage of `density: auto` has no fine grid.
        """
        plan, waiting = self._runner.plan, []
        for place, graph in enumerate(self._graphs):
            if (rounds := self._rounds_left(graph)) and not (first and graph.grid == "fine"):
                seconds = rounds * self._round_seconds(graph)
                begun = rounds < plan.least_rounds
                rank = (0, place) if graph.grid == "coarse" else (1, seconds) if graph.grid else (2, place)
                waiting.append((may_be_dropped(plan, graph), not begun, rank, seconds, graph.name))
        chosen, ending = {}, self._now()
        for optional, new, _, seconds, name in sorted(waiting):
            reserve = 0.0
            if new and self._refines:
                reserve = (1 - _FIRST_SHARE) * 60 * self._config.budget if first else seconds / _LATER_SHARE - seconds
            if not optional or ending + seconds <= self._end - reserve:
                chosen[name], ending = seconds, ending + seconds
        return chosen

    def _measure_missing(self, first: bool) -> bool:
        """Give the affordable graphs the rounds that they lack, and return whether any got one."""
        done = self._rounds_done
        while chosen := self._affordable(first):
            rounds = {graph.name: self._rounds_left(graph) for graph in self._graphs if graph.name in chosen}
            most = max(rounds.values())
            for graph in (graph for graph in self._graphs if rounds.get(graph.name) == most):
                if not self._remaining[graph.name].known:
                    self._make(graph)
                    self._runner.save_manifest()
                if missing := self._remaining[graph.name].missing:
                    total = self._rounds_done + sum(rounds.values())
                    self._announce(graph, "", total, sum(chosen.values()))
                    self._measure(graph, missing)
                if may_be_dropped(self._runner.plan, graph):
                    break  # that round has corrected the forecast
                chosen[graph.name] *= 1 - 1 / most
                rounds[graph.name] -= 1
            if self._refines and not first and most == 1:
                self._update_plan()
        return self._rounds_done > done

    def _measure_undecided(self) -> bool:
        """Give further rounds while the budget lasts, and return whether any graph got one.

        Each undecided case gets about the same time, so that one slow graph cannot keep all others undecided.
        """
        wanting = []
        for graph in self._graphs:
            if cases := dict.fromkeys(self._remaining[graph.name].undecided, 1):
                needed = self._round_seconds(graph) if self._config.strict_budget else 0
                if self._now() + needed < self._end:
                    wanting.append((graph, cases, needed))
        done, spent = self._rounds_done, sorted(self._further_seconds[graph.name] for graph, *_ in wanting)
        for graph, cases, needed in wanting:
            began = self._now()
            if self._further_seconds[graph.name] <= 1.5 * spent[len(spent) // 2] and began + needed < self._end:
                self._announce(graph, f", for {len(cases)} undecided case(s)", done + len(wanting), self._end - began)
                self._measure(graph, cases)
                self._further_seconds[graph.name] += (self._now() - began) / len(cases)
        return self._rounds_done > done

    @contextmanager
    def _working_on(self, graph: GraphSpec) -> Iterator[None]:
        """Count the time against the budget, and record a failure of the graph itself."""
        try:
            yield
        except Failure as failure:
            self._record_unmade(graph, failure)
        finally:
            if facts := self._manifest.graphs.get(graph.name):
                unbooked = seconds_left(self._runner.plan, graph, self._manifest) - (self._end - self._now())
                facts.seconds_spent = round(facts.seconds_spent + max(0, unbooked), 2)
        self._update(graph)

    def _make(self, graph: GraphSpec) -> None:
        with self._working_on(graph):
            self._runner.make(graph)

    def _measure(self, graph: GraphSpec, missing: Mapping[Case, int]) -> None:
        runner = self._runner
        with self._working_on(graph):
            facts, runnable = runner.make(graph), self._remaining[graph.name].runnable
            cases = runner.plan.next_round(runnable, missing, facts.n, facts.m, runner.machine.memory_bytes)
            began, busy_before = self._now(), runner.busy_seconds
            outcomes = runner.measure(graph, cases, estimates.Effort())
            runner.record(graph, runner.next_round(graph), outcomes)
            # Later rounds start workers too, but compile nothing.
            seconds = min(self._now() - began, runner.busy_seconds - busy_before + estimates.WORKER_SECONDS)
            self._forecast.observe(graph, estimate_round(graph, cases, self._manifest), seconds)
        self._rounds_done += 1
        if self._now() > self._saved + _SAVE_SECONDS:
            runner.save_manifest()
            self._saved = self._now()

    def _announce(self, graph: GraphSpec, purpose: str, total: int, seconds: float) -> None:
        activity = f"Round {self._runner.next_round(graph)} of {graph.name}{purpose}"
        self._progress.update(activity, self._rounds_done, total, seconds)

    def _record_unmade(self, graph: GraphSpec, failure: Failure) -> None:
        runner, outcome = self._runner, Outcome(failure.status, f"the graph could not be made: {failure.reason}")
        self._progress.note(f"{graph.name} could not be made: {failure}")
        self._manifest.unmade[graph.name] = graph.identity
        runner.save_manifest()
        cases = runner.plan.cases_of(graph, [NO_SOURCE], runner.machine)
        runner.record(graph, runner.next_round(graph), dict.fromkeys(cases, outcome))

    def _record_skips(self, with_dropped: bool = False) -> None:
        """Replace the rows of skipped cases, which follow from the config, the machine and the budget."""
        runner, skips = self._runner, {graph.name: self._remaining[graph.name].skips for graph in self._graphs}
        if with_dropped:
            skips = {graph.name: self._dropped(graph) | skips[graph.name] for graph in self._graphs}
        if stale := [
            name for name, now in skips.items() if runner.index.of(name, runner.kind).skipped not in (now, {})
        ]:
            table = store.read_table(runner.folder)
            old = table["graph"].isin(stale) & (table["status"] == "skipped") & (table["machine"] == runner.kind)
            store.write_table(runner.folder, table[~old])
            runner.index = ResultsIndex(table[~old])
        for graph in self._graphs:
            if skips[graph.name] and not runner.index.of(graph.name, runner.kind).skipped:
                runner.record(graph, 0, {case: Outcome("skipped", why) for case, why in skips[graph.name].items()})

    def _dropped(self, graph: GraphSpec) -> dict[Case, str]:
        least, start = self._runner.plan.least_rounds, f"{DROPPED} of {self._config.budget:g} minutes left"
        return {
            case: f"{start} {'no time for it' if rounds == least else 'time for too few rounds'}; --budget raises it"
            for case, rounds in self._remaining[graph.name].missing.items()
        }
