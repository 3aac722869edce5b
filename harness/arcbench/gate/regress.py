"""Measure the working tree against a commit."""

from collections.abc import Sequence

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.gate import git, rule
from arcbench.gate.bench import Bench, Versions
from arcbench.gate.bisection import find_origins
from arcbench.gate.findings import Comparison, Quantity, Subject, is_settled_memory
from arcbench.gate.pairs import NEW, OLD, SideFailed
from arcbench.gate.race import Jobs
from arcbench.gate.turns import Reading
from arcbench.gate.versions import WORKING_TREE, label
from arcbench.host import watch_steal
from arcbench.measure.progress import Progress

_COUNTED_ON = [1, 2, 64]  # processors
_MOST_COUNTED_ARCS = 5_000_000  # counts do not depend on the cache, so smaller graphs show a change as well
_MUCH_STEAL = 0.1


def regress(
    experiment: Experiment, base: str | None, threshold: float, progress: Progress, bisect: bool = False
) -> Comparison:
    top = git.repository()
    commit = git.base_commit(top, base)
    found = Comparison(label(commit), WORKING_TREE, threshold, paired=True)
    with Bench(top, experiment, threshold, progress) as bench:
        found.identical = bench.sources.same_as_working_tree(commit)
        if not found.identical:
            _compare(bench, bench.sources.pair(commit, WORKING_TREE), found)
        if bisect:
            losses = [one for one in found.ratios if one.verdict == rule.SLOWER]
            found.origins = find_origins(bench, commit, losses) if losses else []
        found.warnings += bench.warnings
    return found


def _decide(quantity: Quantity, readings: Sequence[Reading], threshold: float, comparisons: int) -> str:
    if is_settled_memory(quantity, readings, threshold):
        return rule.FINE
    ratios = [one.ratio for one in readings]
    verdict = rule.decide(ratios, threshold, comparisons)
    return rule.EVIDENT if verdict == rule.PENDING and rule.is_evident(ratios, threshold, comparisons) else verdict


def _compare(bench: Bench, versions: Versions, found: Comparison) -> None:
    try:
        old, new = bench.jobs(versions)
        bench.progress.update("Counting steps", 0, 1)
        _compare_counts(bench, versions, new, found)
    except SideFailed as failure:
        if failure.side == OLD:
            raise InputError(f"the base, {found.old}, does not run: {failure}. Choose another.") from None
        (found.errors if failure.hit_a_limit else found.failures).append(f"the library does not run: {failure}")
        return
    found.added += [str(subject) for subject in new if subject not in old]
    found.removed += [str(subject) for subject in old if subject not in new]
    stolen = watch_steal()
    outcome = bench.race(versions, old, new, _decide)
    found.ratios += outcome.ratios
    if (share := stolen()) > _MUCH_STEAL:
        found.warnings.append(
            f"This virtual machine's host withheld {share:.0%} of the CPU time, which widens the intervals, most of"
            " all on several threads. If cases are undecided, try again later or on another runner."
        )
    failed = {side: {key: one for key, one in outcome.failed.items() if one.side == side} for side in (OLD, NEW)}
    failed[NEW] |= bench.check(versions, NEW, {key: new[key] for key in new if key not in old or key in failed[OLD]})
    unsure = [
        key for key, one in failed[NEW].items() if one.status != "wrong" and key in old and key not in failed[OLD]
    ]
    failed[OLD] |= bench.check(versions, OLD, {key: old[key] for key in unsure})
    for subject in failed[OLD] | failed[NEW]:
        _blame(subject, failed[OLD].get(subject), failed[NEW].get(subject), found)
    if not (found.ratios or found.failures or found.errors):
        found.errors.append(
            f"no case runs in both versions. If a plug-in is new, or not in git, choose a base after {found.old} "
            "that has it."
        )


def _blame(subject: Subject, old: SideFailed | None, new: SideFailed | None, found: Comparison) -> None:
    """On the new code, or on the gate, its limits and the machine."""
    if old and new and old.is_like(new):
        found.errors.append(f"{subject} fails in both versions: {new}")
    elif new:
        found.failures.append(f"{subject}: {new}")
    elif old and old.cannot_load:
        found.errors.append(f"{subject} does not load in the base: {old.reason}. Does it need a file that git lacks?")
    else:
        found.added.append(f"{subject} (in the base: {old})")


def _compare_counts(bench: Bench, versions: Versions, jobs: Jobs, found: Comparison) -> None:
    most = max(_MOST_COUNTED_ARCS, min(graph.m for graph in bench.graphs.values()))
    searches = {(subject.graph, job["folder"], job["source"], job["algorithm"]) for subject, job in jobs.items()}
    with bench.pair(versions) as pair:
        for graph, folder, source, algorithm in sorted(searches):
            if bench.graphs[graph].m <= most:
                search = {"folder": folder, "source": source, "algorithm": algorithm, "processors": _COUNTED_ON}
                old, new = pair.ask_both("count", **search)
                if changed := [f"{what} from {old[what]} to {new[what]}" for what in old if old[what] != new[what]]:
                    found.failures.append(f"the counted steps of {algorithm} on {graph} have changed: {changed[0]}")
