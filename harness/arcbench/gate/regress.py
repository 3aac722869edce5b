"""Measure the working tree against a commit."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from arcbench.analysis.comparison import Comparison, Ratio
from arcbench.analysis.versions import Fault, Paired, Quantity, Subject
from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.gate import git
from arcbench.gate.bisection import find_origins
from arcbench.gate.sweep import DoesNotStart, VersionSweep, named_methods, version_sweep
from arcbench.gate.versions import Sources
from arcbench.measure.folders import stored_manifest
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import new_manifest
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Plan, Version, make_plan
from arcbench.results import store
from arcbench.results.files import locked
from arcbench.results.manifest import WORKING_TREE, label
from arcbench.stats.regression import REGRESSION, decide
from arcbench.system.host import watch_steal

_COUNTED_ON = [1, 2, 64]  # processors
_MOST_COUNTED_ARCS = 5_000_000  # counts do not depend on the cache, so smaller graphs show a change as well
_MUCH_STEAL = 0.1
_PARTICULARS = re.compile(r"\d+")  # line numbers, which differ between the versions

_Side = tuple[Version, list[Subject]]


def regress(
    experiment: Experiment,
    base: str | None,
    threshold: float,
    results: Path,
    progress: Progress,
    testbed: Testbed,
    bisect: bool = False,
    on_start: Callable[[], object] = lambda: None,
) -> Comparison:
    """Compare the working tree with `base`, and keep the timings in `results`, in place of the last gate's.

    Nothing is replaced, and `on_start` is not called, until all the arguments have proved good.
    """
    top, warnings = git.repository(), list[str]()
    commit = git.base_commit(top, base, warnings.append)
    found = Comparison(label(commit), WORKING_TREE, threshold, paired=True, warnings=warnings)
    plan = make_plan(experiment)
    sources = Sources(top, plan)
    found.identical, found.uncompared = sources.same_as_working_tree(commit), _left_out(plan)
    _check_timings(results)
    with locked(results):
        on_start()
        store.discard(results)
        if found.identical:
            return found
        with version_sweep(plan, sources, results, new_manifest(experiment, plan), testbed, progress) as sweep:
            _compare(sweep, commit, found)
            if bisect and (regressions := [one for one in found.ratios if one.verdict == REGRESSION]):
                found.origins = find_origins(sweep, commit, regressions, threshold)
            found.warnings += sweep.warnings
    return found


def _check_timings(results: Path) -> None:
    if (old := stored_manifest(results, "--report")) and (old.history or not old.versions):
        raise InputError(f"{results} holds results that are not the gate's. Choose another --report.")


def _still_open(pairs: Mapping[Quantity, Paired]) -> list[Quantity]:
    """List the undecided quantities. Once a regression has failed the run, only likely others are worth more rounds."""
    decisions = {quantity: decide(pair.ratios, pair.threshold) for quantity, pair in pairs.items()}
    failed = any(decision.verdict == REGRESSION for decision in decisions.values())
    return [
        quantity
        for quantity, decision in decisions.items()
        if decision.wants_a_round and (not failed or decision.ratio.median > pairs[quantity].threshold ** 1.5)
    ]


def _compare(sweep: VersionSweep, commit: str, found: Comparison) -> None:
    try:
        old = sweep.load(commit)
        counted = _count_steps(sweep, old)
    except DoesNotStart as error:
        raise InputError(f"the base, {found.old}, does not run: {error}. Choose another.") from None
    try:
        new = sweep.load(WORKING_TREE)
        for search, now in _count_steps(sweep, new).items():
            if changed := [
                f"{what} from {was} to {now[what]}" for what, was in counted[search].items() if was != now[what]
            ]:
                found.failures.append(f"the counted steps of {search} have changed: {changed[0]}")
    except DoesNotStart as error:
        (found.errors if error.fault.hit_a_limit else found.failures).append(f"the library does not run: {error}")
        return
    before, after = sweep.subjects(old), sweep.subjects(new)
    found.added += [str(subject) for subject in after if subject not in before]
    found.removed += [str(subject) for subject in before if subject not in after]
    stolen = watch_steal()
    for quantity, pair in sweep.compare(old, new, found.threshold, _still_open, "Round").items():
        verdict, ratio = decide(pair.ratios, pair.threshold)
        found.ratios.append(Ratio.of(quantity, *pair.amounts(ratio.rounds), ratio, verdict, pair.threshold))
    if (share := stolen()) > _MUCH_STEAL:
        found.warnings.append(
            f"This virtual machine's host withheld {share:.0%} of the CPU time, which widens the intervals, most of"
            " all on several threads. If cases are undecided, try again later or on another runner."
        )
    faults = sweep.index.faults[old.name], sweep.index.faults[new.name]
    for subject in faults[0] | faults[1]:
        _blame(subject, faults[0].get(subject), faults[1].get(subject), found)
    _name_uncompared(sweep, (old, before), (new, after), found)
    if not (found.ratios or found.failures or found.errors):
        found.errors.append(
            f"no case runs in both versions. If a plug-in is new, or not in git, choose a base after {found.old} "
            "that has it."
        )


def _left_out(plan: Plan) -> dict[str, str]:
    """Say which of the config's methods the gate cannot run in any version, and why."""
    found = {}
    for name, method in named_methods(plan).items():
        if method.program:
            found[name] = "the gate runs no external program"
        elif method.unavailable:
            found[name] = "not installed"
    return found


def _name_uncompared(sweep: VersionSweep, old: _Side, new: _Side, found: Comparison) -> None:
    """Give a reason for each method, or each algorithm of one, that has no ratio."""
    compared = {_method_of(one.subject) for one in found.ratios}
    before, after = ({_method_of(subject): None for subject in subjects} for _, subjects in (old, new))
    failing = {_method_of(subject) for subject in sweep.index.faults[new[0].name]}
    for each in (each for each in before | after if each not in compared):
        if each in failing:
            found.uncompared[each] = "it fails"
        elif each in before:
            found.uncompared[each] = "it fails in the base" if each in after else "removed"
        else:
            found.uncompared[each] = "new"
    resets = [{_method_of(subject) for subject in sweep.index.with_reset(side[0].name)} for side in (old, new)]
    for each in sorted((resets[0] ^ resets[1]) & compared):  # work may have moved there, or away
        found.uncompared[f"the reset of {each}"] = "new" if each in resets[1] else "removed"
    listed = {subject.case.method for _, subjects in (old, new) for subject in subjects}
    for name in (name for name in named_methods(sweep.runner.plan) if name not in listed):
        reason = "no case of it fits the config" if name in new[0].methods else "neither version has it"
        found.uncompared.setdefault(name, reason)


def _method_of(subject: Subject) -> str:
    return f"{subject.case.algorithm} by {subject.case.method}"


def _blame(subject: Subject, old: Fault | None, new: Fault | None, found: Comparison) -> None:
    """Put a failed case down to the new code, or to the gate, its limits and the machine."""
    if old and new and _are_alike(old, new):
        found.errors.append(f"{subject} fails in both versions: {new}")
    elif new:
        found.failures.append(f"{subject}: {new}")
    elif old and old.reason.startswith("loading "):  # a file that only lacks the class is merely older than that
        found.errors.append(f"{subject} does not load in the base: {old.reason}. Does it need a file that git lacks?")
    else:
        found.added.append(f"{subject} (in the base: {old})")


def _are_alike(old: Fault, new: Fault) -> bool:
    """Tell whether both versions stop in one way, for which the change between them is not to blame."""
    if old.hit_a_limit or new.hit_a_limit:
        return old.hit_a_limit and new.hit_a_limit
    same_words = _PARTICULARS.sub("", old.reason) == _PARTICULARS.sub("", new.reason)
    return old.status == new.status == "crashed" and same_words


def _count_steps(sweep: VersionSweep, version: Version) -> dict[str, dict[str, int]]:
    """Count the steps of the searches of the smaller graphs in the paper's model."""
    sweep.runner.progress.update("Counting steps", 0, 1)
    most, counts = max(_MOST_COUNTED_ARCS, min(graph.expected_m for graph in sweep.graphs)), {}
    for graph in (graph for graph in sweep.graphs if graph.expected_m <= most):
        search = {"source": sweep.make(graph).sources[0].vertex, "folder": sweep.runner.graphs.folder(graph)}
        for algorithm in sweep.runner.plan.config.algorithms:
            counted = sweep.ask(version, "count", algorithm=algorithm, processors=_COUNTED_ON, **search)
            counts[f"{algorithm} on {graph.name}"] = counted
    return counts
