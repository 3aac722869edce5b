"""Schedule rounds in which two versions of the code alternate, until the caller has no more use for them."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from arcbench.analysis.versions import Fault, Paired, Quantity, Subject, VersionIndex
from arcbench.errors import InputError
from arcbench.gate import cache
from arcbench.gate.versions import Sources
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.rounds import Passes, Task
from arcbench.measure.runner import Runner
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Case, Plan, Version
from arcbench.plan.methods import MethodSpec
from arcbench.results import store
from arcbench.results.manifest import GraphFacts, Manifest, MethodFacts, VersionFacts, label
from arcbench.results.pyperf_file import write_pyperf
from arcbench.results.table import MEMORY
from arcelim._internal import REGISTRY

# From the pairs so far, to the quantities that need another round.
StillOpen = Callable[[Mapping[Quantity, Paired]], Iterable[Quantity]]

# A case gets passes for its share of this time, which is about what a round costs in new workers and new graphs.
_ROUND_SECONDS, _MOST_PASSES = 2.5, 48
_LEAST_SECONDS = 0.025  # for the searches of a case, and as many for its preparations
# Two rounds of one pass clear most cases. What is still open then is noisy, and needs a median in each round.
_SCREENING_ROUNDS = 2
_ONE_PASS = Passes(1, 1)
# Refilling the caches takes little of a search of so many seconds, and takes both versions equally long.
_LONG_SEARCH = 0.02


class DoesNotStart(Exception):
    """A version's library cannot be loaded."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(str(fault))
        self.fault = fault


@contextmanager
def version_sweep(
    plan: Plan, sources: Sources, folder: Path, manifest: Manifest, testbed: Testbed, progress: Progress
) -> Iterator["VersionSweep"]:
    """Open a sweep on a results folder, whose lock the caller holds."""
    cache.prune()
    plan = replace(plan, config=plan.config.model_copy(update={"oversubscribe": False}))
    # Both versions are pinned to the same CPUs, since two virtual CPUs can differ in speed for minutes.
    machine = testbed.describe(pin=True)
    if machine.placement:
        threads = min(plan.thread_counts(machine)[-1], machine.cores)
        machine.placement = testbed.idle_cpus(machine.placement[: max(threads, machine.physical_cores)], threads)
    manifest.complete = False
    with Runner(plan, folder, manifest, machine, testbed, progress) as runner:
        yield VersionSweep(runner, sources)
        manifest.complete = True
        runner.save_manifest()
    write_pyperf(folder, store.read_results(folder, may_be_empty=True))


class VersionSweep:
    def __init__(self, runner: Runner, sources: Sources) -> None:
        self.runner, self.sources = runner, sources
        self.index = VersionIndex(store.read_table(runner.folder).to_dict("records"))
        self.warnings: list[str] = []
        self.graphs = runner.plan.graphs_on(runner.machine)
        self._retried: set[tuple[str, Case]] = set()

    def load(self, commit: str) -> Version:
        """Return a commit's version, with the methods that it has. Raises `DoesNotStart` or `git.Incomplete`."""
        runner, name = self.runner, self.sources.name(commit) or commit
        if name not in runner.versions:
            runner.manifest.versions.setdefault(name, VersionFacts(commit=commit))
            checkout = self.sources.check_out(commit)
            version = Version(name, environment=checkout.environment)
            runner.restart_workers()
            found = self.ask(version, "survey")
            if Path(found["library"]) != checkout.library:
                raise InputError(f"the worker for {label(commit)} loaded arcelim from {found['library']} instead")
            methods = self._built_in(found["methods"]) | self._plugged_in(version, checkout.plugins)
            runner.versions[name] = replace(version, methods=methods)
            for method in runner.versions[name].methods.values():
                for algorithm in method.algorithms:
                    facts = MethodFacts(ordered=method.ordered, parallel=method.parallel, plugin=bool(method.plugin))
                    runner.manifest.methods.setdefault(algorithm, {})[method.name] = facts
        return runner.versions[name]

    def ask(self, version: Version, action: str, /, **arguments: Any) -> Any:
        """Ask a version's worker for something that is not timed. Raises `DoesNotStart` if it fails."""
        try:
            return self.runner.workers.ask(version, action, self.runner.plan.config.limits.seconds, **arguments)
        except Failure as failure:
            self.runner.progress.note(f"{failure.status}: {failure}")
            raise DoesNotStart(Fault(failure.status, failure.reason)) from None

    def make(self, graph: GraphSpec) -> GraphFacts:
        try:
            return self.runner.make(graph)
        except Failure as failure:
            raise InputError(f"the graph {graph.name} could not be made: {failure}") from None

    def subjects(self, version: Version) -> list[Subject]:
        """List the cases that this version can run on each graph."""
        runner, found = self.runner, []
        plan, machine = replace(runner.plan, methods=dict(version.methods)), runner.machine
        for done, graph in enumerate(self.graphs):
            facts = runner.manifest.graphs.get(graph.name)
            if facts is None or graph.selection not in facts.selections:
                runner.progress.update(f"Making {graph.name}", done, len(self.graphs))
                facts = self.make(graph)
            for case in plan.cases(facts.selections[graph.selection], machine):
                if facts.m > (plan.methods[case.method].most_arcs or facts.m):
                    continue
                if not (reason := plan.why_skip(case, facts.n, facts.m, machine)):
                    found.append(Subject(graph.name, case))
                elif (warning := f"Some cases are skipped: {reason.partition(';')[0]}.") not in self.warnings:
                    self.warnings.append(warning)
        return found

    def compare(
        self,
        old: Version | None,
        new: Version,
        threshold: float,
        still_open: StillOpen,
        title: str,
        wanted: Callable[[Subject], bool] = lambda _: True,
    ) -> dict[Quantity, Paired]:
        """Give rounds to the wanted cases of `new` until none is still open, and return the pairs.

        A case that `old` lacks or fails gets one round, which verifies its answers.
        """
        subjects = list(filter(wanted, self.subjects(new)))
        shared = set(self.subjects(old) if old else ())
        self.runner.save_manifest()
        for number in itertools.count(1):
            pairs = self.index.paired(old.name, new.name, threshold) if old else {}
            pairs = {quantity: pair for quantity, pair in pairs.items() if wanted(quantity.subject)}
            undecided = set(still_open(pairs))
            finished = {quantity.subject for quantity in pairs} - {quantity.subject for quantity in undecided}
            verified = self.index.timed(new.name)
            due: dict[Subject, list[Case]] = {}
            for subject in (each for each in subjects if each not in self.index.faults[new.name]):
                if old and subject in shared and subject not in self.index.faults[old.name]:
                    versions = [] if subject in finished else [old, new]
                else:
                    versions = [] if subject in verified else [new]
                if versions:
                    due[subject] = [subject.case._replace(version=version.name) for version in versions]
            if not (count := len(due)):
                break
            self.runner.progress.update(f"{title} {number}: {count} case(s) open", len(subjects) - count, len(subjects))
            fewest = 1 if number <= _SCREENING_ROUNDS else Passes().fewest
            passes = Passes(fewest, _MOST_PASSES, max(_LEAST_SECONDS, _ROUND_SECONDS / len(due)))
            for graph in self.graphs:
                own = (each for each in due if each.graph == graph.name)
                if tasks := [_task(due[each], each, pairs, undecided, passes) for each in own]:
                    self._measure(graph, tasks)
        return pairs

    def _measure(self, graph: GraphSpec, tasks: list[Task]) -> None:
        """Measure and record a round. A case that hits a limit for the first time is left for the next round."""
        self.make(graph)
        outcomes = self.runner.measure(graph, tasks)
        limited = {(graph.name, case) for case, one in outcomes.items() if Fault(one.status, one.reason).hit_a_limit}
        postponed = {case[:4] for _, case in limited - self._retried}
        self._retried |= limited
        kept = {case: outcome for case, outcome in outcomes.items() if case[:4] not in postponed}
        self.index.enter(self.runner.record(graph, self.runner.next_round(graph), kept))

    def _built_in(self, offered: Mapping[str, dict[str, Any]]) -> dict[str, MethodSpec]:
        """Choose among a version's methods. A config that names none stands for all that need no other library."""
        plan = self.runner.plan
        planned, named = plan.methods, named_methods(plan)
        limits = {name.lower(): arcs for name, arcs in plan.config.limits.arcs.items()}
        methods = {}
        for name, traits in offered.items():
            needs_another = name == "auto-from-scipy" or (name in REGISTRY and REGISTRY[name].package is not None)
            if name in named or not (needs_another or "methods" in plan.config.model_fields_set):
                most_arcs = planned[name].most_arcs if name in planned else limits.get(name, traits.get("most_arcs"))
                fields = tuple(traits["algorithms"]), traits["ordered"], traits["parallel"]
                methods[name] = MethodSpec(name, *fields, most_arcs=most_arcs)
        return methods

    def _plugged_in(self, version: Version, references: Mapping[str, str]) -> dict[str, MethodSpec]:
        """Describe a version's plug-ins, as they declare themselves there."""
        methods = {}
        for name, method in self.runner.plan.methods.items():
            if reference := references.get(method.plugin or ""):
                methods[name] = replace(method, plugin=reference)
                with suppress(DoesNotStart):  # its cases will fail, and say why
                    algorithms, ordered, parallel = self.ask(version, "plugin_traits", reference=reference)
                    declared = replace(method, algorithms=tuple(algorithms), ordered=ordered, parallel=parallel)
                    methods[name] = replace(declared, plugin=reference)
        return methods


def _task(
    cases: list[Case], subject: Subject, pairs: Mapping[Quantity, Paired], open_now: set[Quantity], passes: Passes
) -> Task:
    """Make the task of a case's versions. What is already decided gets only the one pass that its row needs."""

    def is_open(measure: str) -> bool:
        return Quantity(subject, measure) in open_now or Quantity(subject, "search") not in pairs

    searches = pairs.get(Quantity(subject, "search"))
    return Task(
        cases,
        searches=passes if is_open("search") or is_open("reset") else _ONE_PASS,
        preparations=passes if is_open("prepare") else _ONE_PASS,
        with_memory=is_open(MEMORY),
        with_warm_up=searches is None or min(searches.old[-1], searches.new[-1]) <= _LONG_SEARCH,
    )


def named_methods(plan: Plan) -> dict[str, MethodSpec]:
    """Return the methods that the config itself names."""
    is_listed = "methods" in plan.config.model_fields_set
    return {name: method for name, method in plan.methods.items() if is_listed or name == plan.baseline}
