"""Measure the working tree against a commit."""

import random
from dataclasses import replace
from functools import partial

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.gate.findings import Comparison, Subject
from arcbench.gate.pairs import NEW, OLD, Offered, Pair, SideFailed
from arcbench.gate.race import Jobs, Race
from arcbench.gate.versions import Version, base_commit, base_version, repository, working_version
from arcbench.host import usable_memory, watch_steal
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.shelf import Shelf
from arcbench.plan.cases import Plan, make_plan
from arcbench.plan.methods import MethodSpec
from arcelim._registry import REGISTRY
from arcelim._runtime.cores import usable_cores

_COUNTED_ON = [1, 2, 64]  # processors
_MUCH_STEAL = 0.1


def regress(experiment: Experiment, base: str | None, threshold: float, progress: Progress) -> Comparison:
    top = repository()
    commit = base_commit(top, base)
    plan = make_plan(experiment)
    plugins = [plugin for plugin in plan.plugins if plugin.name in plan.methods]
    versions = base_version(top, commit, plugins), working_version(top, plugins)
    found = Comparison(versions[OLD].label, versions[NEW].label, threshold, paired=True)
    limits = plan.memory_limit(usable_memory()), plan.config.limits.seconds
    new_pair = partial(Pair, versions, min(plan.thread_counts(usable_cores())[-1], usable_cores()), *limits)
    with Shelf(top, *limits) as shelf:
        progress.update("Making the graphs", 0, 1)
        for graph in plan.graphs:
            try:
                shelf.make(graph)
            except Failure as failure:
                found.failures.append(f"{graph.name} could not be made: {failure.reason}")
                return found
        shelf.rest()
        try:
            with new_pair() as pair:
                old, new = (_jobs(plan, shelf, *side, found) for side in zip(versions, pair.survey(), strict=True))
                progress.update("Counting steps", 0, 1)
                _compare_counts(pair, new, found)
        except SideFailed as failure:
            if failure.side == OLD:
                raise InputError(f"the base, {found.old}, does not run: {failure}. Choose another.") from None
            found.failures.append(f"the library does not run: {failure}")
            return found
        found.added += [str(subject) for subject in new if subject not in old]
        found.removed += [str(subject) for subject in old if subject not in new]
        stolen = watch_steal()
        Race(old, new, new_pair, found, progress).run(random.Random(plan.config.seed))
        if (share := stolen()) > _MUCH_STEAL:
            found.warnings.append(
                f"This virtual machine's host withheld {share:.0%} of the CPU time, which widens the intervals, most of"
                " all on several threads. If cases are undecided, try again later or on another runner."
            )
    return found


def _jobs(plan: Plan, shelf: Shelf, version: Version, offered: Offered, found: Comparison) -> Jobs:
    """A config that names no methods stands for all that this version has, but for the peers."""
    methods = {name: method for name, method in plan.methods.items() if method.plugin}
    for name in {name: None for names in offered.values() for name in names}:
        peer = name in REGISTRY and REGISTRY[name].package is not None
        if name in plan.methods if "methods" in plan.config.model_fields_set else not peer:
            algorithms = tuple(algorithm for algorithm in offered if name in offered[algorithm])
            ordered, parallel = offered[algorithms[0]][name]
            most_arcs = plan.methods[name].most_arcs if name in plan.methods else None
            methods[name] = MethodSpec(name, algorithms, ordered, parallel, most_arcs=most_arcs)
    plan = replace(plan, methods=methods, config=plan.config.model_copy(update={"oversubscribe": False}))
    jobs, cores, memory = {}, usable_cores(), usable_memory()
    for graph in plan.graphs:
        facts = shelf.make(graph)
        vertex = {source.label: source.vertex for source in facts.sources}
        for case in plan.cases(list(vertex), cores):
            if not (reason := plan.why_skip(case, facts.n, facts.m, cores, memory)):
                job = methods[case.method].job(shelf.folder(graph), vertex[case.source], case.algorithm, case.threads)
                jobs[Subject(graph.name, case)] = job | {"plugin": version.plugins.get(job["plugin"])}
            elif (warning := f"Some cases are skipped: {reason.partition(';')[0]}.") not in found.warnings:
                found.warnings.append(warning)
    return jobs


def _compare_counts(pair: Pair, jobs: Jobs, found: Comparison) -> None:
    searches = {(subject.graph, job["folder"], job["source"], job["algorithm"]) for subject, job in jobs.items()}
    for graph, folder, source, algorithm in sorted(searches):
        search = {"folder": folder, "source": source, "algorithm": algorithm, "processors": _COUNTED_ON}
        old, new = pair.ask_both("count", **search)
        if changed := [f"{what} from {old[what]} to {new[what]}" for what in old if old[what] != new[what]]:
            found.failures.append(f"the counted steps of {algorithm} on {graph} have changed: {changed[0]}")
