"""Measure the commits that changed the code, each against one base, and find the steps between them.

A curve only suggests a step. It counts once the two neighbours, measured against each other, meet the gate's rule.
"""

import itertools
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path

from arcbench.analysis.history import History, StoredHistory, case_name
from arcbench.analysis.versions import Paired, Quantity
from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.gate import git
from arcbench.gate.sweep import DoesNotStart, VersionSweep, version_sweep
from arcbench.gate.versions import Sources
from arcbench.measure.folders import beside, stored_manifest
from arcbench.measure.machine import kind_of
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import new_manifest
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import Plan, make_plan
from arcbench.results.files import locked
from arcbench.results.history import SUMMARY, Value
from arcbench.results.manifest import Commit, HistoryFacts, Manifest, Point, VersionFacts, label
from arcbench.stats.intervals import MIN_SEQUENTIAL_ROUNDS, median_interval
from arcbench.stats.regression import MOST_ROUNDS, UNDECIDED, decide_step
from arcbench.text.digests import digest

_MOST_POINT_ROUNDS = 2 * MIN_SEQUENTIAL_ROUNDS  # for a point of a curve


def history(
    experiment: Experiment, span: str, results: Path, threshold: float, progress: Progress, testbed: Testbed
) -> History:
    """Measure those commits of a range that the results folder lacks, and return the curves and steps of all."""
    top, plan = git.repository(), make_plan(experiment)
    commits, sources = _commits(top, span), Sources(top, plan)
    if not (points := [point for point in sources.changes(commits) if point.code]):
        raise InputError(f"no commit of '{span}' has the library or a plug-in of the config")
    new = new_manifest(experiment, plan)
    new.history = HistoryFacts(setting=_setting(plan, sources, testbed))
    with (
        _open_folder(results, new, top, progress) as (folder, manifest),
        version_sweep(plan, sources, folder, manifest, testbed, progress) as sweep,
    ):
        assert manifest.history
        manifest.history.points, manifest.history.threshold = points, threshold
        stored = StoredHistory(manifest.history, manifest.versions, sweep.index)
        newly_measured = _measure_points(sweep, stored)
        _check_jumps(sweep, stored)
    if git.is_shallow(top):
        sweep.warnings.append("This clone is shallow, so older commits are missing.")
    return stored.outcome(experiment.name, folder, newly_measured, sweep.warnings)


def _commits(top: Path, span: str) -> list[Commit]:
    if "..." in span:
        raise InputError(f"'{span}' is no single line of commits. Write OLD..NEW, with two dots.")
    start, dots, end = span.rpartition("..")
    first = git.resolve(top, start or "HEAD", "GIT_RANGE") if dots else None
    commits = git.line_of_commits(top, first, git.resolve(top, end or "HEAD", "GIT_RANGE"))
    if dots and len(commits) == 1:
        raise InputError(f"the range '{span}' holds no commit. Write OLD..NEW.")
    return commits


def _setting(plan: Plan, sources: Sources, testbed: Testbed) -> dict[str, str]:
    """Digest all but the code that the ratios depend on. A history goes on only while these stay the same."""
    cases = plan.config.model_dump(mode="json", include={"algorithms", "methods", "threads", "limits", "seed"})
    cases |= plan.config.model_dump(mode="json", include={"parameters", "baseline"}, exclude_defaults=True)
    return {
        "graphs": digest([(graph.name, graph.identity, graph.selection) for graph in plan.graphs]),
        "cases": digest(cases, "methods" in plan.config.model_fields_set, plan.config.plugins),
        "code outside the repository": sources.shared,
        "machine": kind_of(testbed.describe(pin=False)),
        "Python or numba": f"{platform.python_version()} {metadata.version('numba')}",
    }


@contextmanager
def _open_folder(wanted: Path, new: Manifest, top: Path, progress: Progress) -> Iterator[tuple[Path, Manifest]]:
    """Lock the first of `wanted`, `wanted`-2, ... that is empty or may be continued."""
    assert new.history
    setting = new.history.setting
    for folder in (beside(wanted, number) for number in itertools.count(1)):
        stored_manifest(folder)  # before the lock is put there
        with locked(folder):
            manifest = stored_manifest(folder) or new
            if manifest.history is None:
                raise InputError(f"{folder} holds results that are not a history's. Choose another --results.")
            changed = [what for what in setting if manifest.history.setting.get(what) != setting[what]]
            if manifest.format_version != new.format_version or (folder / SUMMARY).exists():
                changed.append("results format")
            if manifest.history.base and not git.find(top, manifest.history.base):
                changed.append("base commit")
            if not changed:
                yield folder, manifest
                return
        progress.note(f"Leaving the history in {folder} as it is, since this has changed: {', '.join(changed)}.")


def _still_wide(pairs: Mapping[Quantity, Paired]) -> Iterator[Quantity]:
    for quantity, pair in pairs.items():
        ratio = median_interval(pair.ratios, sequential=True)
        if not ratio.high <= ratio.low * pair.threshold**2 and ratio.rounds < _MOST_POINT_ROUNDS:
            yield quantity


def _measure_points(sweep: VersionSweep, stored: StoredHistory) -> int:
    """Compare each version that lacks it with the base, from the newest back, and return how many that were.

    The base is the newest commit that ran when the history began, as that has the most cases.
    """
    points, count = stored.facts.points, 0
    for number, point in reversed(list(enumerate(points, start=1))):
        if not stored.is_measured(point):
            version = stored.versions.setdefault(point.code, VersionFacts(commit=point.commit.id))
            title = f"Commit {number} of {len(points)}, {label(point.commit.id)}, round"
            _measure_point(sweep, stored.facts, point, version, title)
            version.finished, count = True, count + 1
            sweep.runner.save_manifest()
    if stored.facts.base is None:
        raise InputError(f"none of these commits runs. The newest: {stored.measured(points[-1]).problems[0]}")
    return count


def _measure_point(sweep: VersionSweep, facts: HistoryFacts, point: Point, version: VersionFacts, title: str) -> None:
    try:
        old = sweep.load(facts.base) if facts.base else None
    except DoesNotStart as error:
        raise InputError(f"the history's base no longer starts: {error}") from None
    try:
        new = sweep.load(point.commit.id)
    except (git.Incomplete, DoesNotStart) as error:
        if isinstance(error, DoesNotStart) and error.fault.hit_a_limit:
            raise InputError(f"a worker for {label(point.commit.id)} did not start: {error}") from None
        version.problem = str(error)
        return
    facts.base_code = old.name if old else ""
    sweep.compare(None if old == new else old, new, facts.threshold, _still_wide, title)
    if old:
        version.lacking = sorted({one.case.method for one in set(sweep.subjects(new)) - set(sweep.subjects(old))})
    elif sweep.index.timed(new.name):
        facts.base, facts.base_code = point.commit.id, new.name


def _check_jumps(sweep: VersionSweep, stored: StoredHistory) -> None:
    """Measure the two commits of each jump against each other, until the gate's rule decides it."""
    for (before, after), suggested in stored.jumps().items():
        first, second = stored.facts.points[before], stored.facts.points[after]
        checked = stored.between(first, second)
        if wanted := {key for key in suggested if key not in checked or _is_open(checked[key])}:
            with suppress(git.Incomplete, DoesNotStart):
                _check_jump(sweep, first, second, wanted, stored.facts.threshold)


def _is_open(value: Value) -> bool:
    return value.verdict == UNDECIDED and value.pairs < MOST_ROUNDS


def _check_jump(
    sweep: VersionSweep, first: Point, second: Point, wanted: set[tuple[str, str]], threshold: float
) -> None:
    def still_open(pairs: Mapping[Quantity, Paired]) -> Iterator[Quantity]:
        for one, pair in pairs.items():
            if (case_name(one.subject), one.measure) in wanted and decide_step(
                pair.ratios, pair.threshold
            ).wants_a_round:
                yield one

    old, new, cases = sweep.load(first.commit.id), sweep.load(second.commit.id), {case for case, _ in wanted}
    title = f"Checking a step at {label(second.commit.id)}, round"
    sweep.compare(old, new, threshold, still_open, title, lambda subject: case_name(subject) in cases)
