"""Compare two stored results."""

from collections import defaultdict
from pathlib import Path
from statistics import median

from arcbench.analysis.comparison import Comparison, Ratio
from arcbench.analysis.versions import Quantity, Subject, threshold_for
from arcbench.errors import InputError
from arcbench.plan.cases import Case
from arcbench.results.manifest import GraphFacts, Manifest
from arcbench.results.store import read_experiment
from arcbench.results.table import CASE, FAILURES, MEMORY, Results
from arcbench.stats.intervals import MIN_ROUNDS
from arcbench.stats.regression import judge, unpaired_ratio

_Values = dict[Subject, dict[str, list[float]]]


def compare(old_folder: Path, new_folder: Path, threshold: float) -> Comparison:
    """Judge the ratios of the cases that two experiments have in common."""
    old, new = read_experiment(old_folder), read_experiment(new_folder)
    found = Comparison(old_folder.resolve().name, new_folder.resolve().name, threshold, paired=False)
    found.warnings += _warnings(old.manifest, new.manifest)
    caveats = old.manifest.caveats | new.manifest.caveats
    found.warnings += [f"The times of {name} are {caveat}." for name, caveat in caveats.items()]
    (before, _), (after, failed) = _values(old), _values(new)
    found.failures += [f"{subject}: {reason}" for subject, reason in failed.items()]
    changed = _compare_graphs(old.manifest, new.manifest, found)
    shared = [subject for subject in after if subject in before and subject.graph not in changed]
    if not shared and not failed:
        raise InputError(f"{old_folder} and {new_folder} have no timed case on the same graph in common")
    found.added += [str(subject) for subject in after if subject not in before]
    found.removed += [str(subject) for subject in before if subject not in after and subject not in failed]
    measures = [(subject, measure) for subject in shared for measure in after[subject] if measure in before[subject]]
    for subject, measure in measures:
        first, second = before[subject][measure], after[subject][measure]
        ratio = unpaired_ratio(first, second)
        raised = threshold_for(measure, median(first), threshold, median(before[subject]["search"]))
        verdict = judge(ratio, raised)
        found.ratios.append(Ratio.of(Quantity(subject, measure), median(first), median(second), ratio, verdict, raised))
    if any(ratio.rounds < MIN_ROUNDS for ratio in found.ratios):
        found.warnings.append(f"With fewer than {MIN_ROUNDS} rounds there is no interval, so nothing is decided.")
    return found


def _values(results: Results) -> tuple[_Values, dict[Subject, str]]:
    """Return the rounds that count for each case, and the failed cases.

    Rounds count if they come from the one kind of machine that has most of their graph.
    """
    table = results.table
    main = table.groupby("graph")["machine"].transform(lambda kinds: kinds.mode()[0])
    values: _Values = defaultdict(lambda: defaultdict(list))
    failed = {}
    columns = [*CASE, "phase", "seconds", "peak_bytes", "status", "reason"]
    rows = table.loc[(table["machine"] == main) | (table["status"] != "ok"), columns]
    for graph, *case, phase, seconds, peak, status, reason in rows.itertuples(index=False, name=None):
        subject = Subject(graph, Case(*case))
        if status in FAILURES:
            failed[subject] = f"{status}: {reason}"
        elif status == "ok":
            values[subject][phase].append(seconds)
            if phase == "search" and peak > 0:
                values[subject][MEMORY].append(peak)
    return {subject: found for subject, found in values.items() if subject not in failed}, failed


def _compare_graphs(old: Manifest, new: Manifest, found: Comparison) -> set[str]:
    """Check the counted steps, and return the names that stand for different graphs in the two."""
    changed = set()
    for name in sorted(old.graphs.keys() & new.graphs.keys()):
        if old.graphs[name].checksum != new.graphs[name].checksum:
            changed.add(name)
            found.warnings.append(f"'{name}' is not the same graph in the two, and is left out.")
            continue
        before, after = (_steps(side.graphs[name]) for side in (old, new))
        if any(before.get(search, steps) != steps for search, steps in after.items()):
            found.failures.append(f"the counted steps on {name} have changed")
    return changed


def _steps(graph: GraphFacts) -> dict[tuple[int, str], tuple[list[int], int]]:
    """Return what every results format counts alike: the steps and barriers of each search."""
    counts = ((source.vertex, *each) for source in graph.sources for each in source.counted.items())
    return {(vertex, algorithm): (count.steps, count.barriers) for vertex, algorithm, count in counts}


def _warnings(old: Manifest, new: Manifest) -> list[str]:
    warnings = [
        "These timings are unpaired: they were taken at different times, and a machine's drift looks like a "
        "change in the code. 'arcbench regress' pairs them."
    ]
    if old.machines.keys() != new.machines.keys():
        kinds = ("; ".join(f"{m.cpu}, {m.cores} cores" for m in side.machines.values()) for side in (old, new))
        warnings.append("They come from different machines: {}, and {}.".format(*kinds))
    if old.commit != new.commit:
        commits = (f"{side.commit[:12]}{side.commit[40:]}" if side.commit else "an unknown one" for side in (old, new))
        warnings.append("They come from different commits: {}, and {}.".format(*commits))
    if old.format_version != new.format_version:
        warnings.append("They have different results formats, whose times were taken in different ways.")
    if keys := [key for key in old.config | new.config if key != "name" and old.config.get(key) != new.config.get(key)]:
        warnings.append(f"They come from different configs: these differ in {', '.join(keys)}.")
    if not (old.complete and new.complete):
        warnings.append("At least one of the runs is not complete.")
    return warnings
