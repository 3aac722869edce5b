"""What the gate, a bisection and a history share: a config's cases, and the means to race two versions on them."""

import random
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.gate import kept
from arcbench.gate.findings import Subject
from arcbench.gate.git import Incomplete
from arcbench.gate.graphs import Built, build_graphs
from arcbench.gate.pairs import NEW, OLD, Offered, Pair, SideFailed
from arcbench.gate.race import Decide, Jobs, Outcome, Race
from arcbench.gate.versions import Sources, Version
from arcbench.host import usable_memory
from arcbench.measure.progress import Progress
from arcbench.measure.shelf import Shelf
from arcbench.plan.cases import make_plan
from arcbench.plan.methods import MethodSpec
from arcelim._registry import REGISTRY
from arcelim._runtime.cores import usable_cores

Versions = tuple[Version, Version]


class Bench:
    def __init__(self, top: Path, experiment: Experiment, threshold: float, progress: Progress) -> None:
        self.plan, self.threshold, self.progress = make_plan(experiment), threshold, progress
        self.sources = Sources(top, [plugin for plugin in self.plan.plugins if plugin.name in self.plan.methods])
        self.warnings: list[str] = []
        self._limits = self.plan.memory_limit(usable_memory()), self.plan.config.limits.seconds
        self._rng = random.Random(self.plan.config.seed)
        self._held = ExitStack()

    def __enter__(self) -> Self:
        kept.prune()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    @cached_property
    def graphs(self) -> dict[str, Built]:
        shelf = self._held.enter_context(Shelf(self.sources.top, *self._limits))
        return build_graphs(self.plan.graphs, shelf, self.progress)

    def pair(self, versions: Versions) -> Pair:
        threads = min(self.plan.thread_counts(usable_cores())[-1], usable_cores())
        return Pair(versions, threads, *self._limits)

    def jobs(self, versions: Versions) -> tuple[Jobs, Jobs]:
        """The cases that each version has. Raises `SideFailed` if one does not start."""
        with self.pair(versions) as pair:
            offered = pair.survey()
        return self._jobs(versions[OLD], offered[OLD]), self._jobs(versions[NEW], offered[NEW])

    def race(self, versions: Versions, old: Jobs, new: Jobs, decide: Decide, title: str = "") -> Outcome:
        """On the cases that both have."""
        jobs = {subject: (old[subject], job) for subject, job in new.items() if subject in old}
        return Race(jobs, partial(self.pair, versions), self.threshold, decide, self.progress, title).run(self._rng)

    def race_commits(
        self, old: str, new: str, wanted: Callable[[Subject], bool], decide: Decide, title: str
    ) -> Outcome:
        """A commit that is incomplete or does not start is an outcome too."""
        try:
            versions = self.sources.pair(old, new)
        except Incomplete as error:
            return Outcome(stopped=str(error))
        try:
            before, after = self.jobs(versions)
        except SideFailed as failure:
            if failure.hit_a_limit or (failure.side == OLD and old != new):  # each `old` has run before
                raise InputError(f"a worker for {versions[failure.side].label} did not start: {failure}") from None
            return Outcome(stopped=str(failure))
        after = {subject: job for subject, job in after.items() if wanted(subject)}
        return replace(
            self.race(versions, before, after, decide, title), unpaired=[s for s in after if s not in before]
        )

    def check(self, versions: Versions, side: int, jobs: Jobs) -> dict[Subject, SideFailed]:
        """Run cases on one side only, and return those that fail."""
        waiting, failed = list(jobs), {}
        while waiting:
            with self.pair(versions) as pair:
                try:
                    while waiting:
                        subject = waiting.pop()
                        pair.check(side, jobs[subject])
                except SideFailed as failure:
                    failed[subject] = failure
        return failed

    def _methods(self, version: Version, offered: Offered) -> dict[str, MethodSpec]:
        """A config that names no methods stands for all that this version has, but for the peers."""
        planned, config = self.plan.methods, self.plan.config
        methods = {name: method for name, method in planned.items() if method.plugin in version.plugins}
        for name in {name: None for names in offered.values() for name in names}:
            peer = name in REGISTRY and REGISTRY[name].package is not None
            if name in planned if "methods" in config.model_fields_set else not peer:
                algorithms = tuple(algorithm for algorithm in offered if name in offered[algorithm])
                ordered, parallel = offered[algorithms[0]][name]
                most_arcs = planned[name].most_arcs if name in planned else None
                methods[name] = MethodSpec(name, algorithms, ordered, parallel, most_arcs=most_arcs)
        return methods

    def _jobs(self, version: Version, offered: Offered) -> Jobs:
        config = self.plan.config.model_copy(update={"oversubscribe": False})
        plan = replace(self.plan, methods=self._methods(version, offered), config=config)
        asked_limits = {name.lower(): arcs for name, arcs in config.limits.arcs.items()}
        jobs, cores, memory = {}, usable_cores(), usable_memory()
        for name, graph in self.graphs.items():
            for case in plan.cases(list(graph.sources), cores):
                if graph.m > asked_limits.get(case.method, graph.m):
                    continue
                if not (reason := plan.why_skip(case, graph.n, graph.m, cores, memory)):
                    source = graph.sources[case.source]
                    job = plan.methods[case.method].job(graph.folder, source, case.algorithm, case.threads)
                    jobs[Subject(name, case)] = job | {"plugin": version.plugins.get(job["plugin"])}
                elif (warning := f"Some cases are skipped: {reason.partition(';')[0]}.") not in self.warnings:
                    self.warnings.append(warning)
        return jobs
