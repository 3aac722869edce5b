"""Measure the commits that changed the code, each against one base, and find the steps between them.

A curve only suggests a step. It counts once the two neighbours, raced against each other, meet the gate's rule.
"""

import itertools
import math
import platform
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from arcbench.config.loading import Experiment
from arcbench.digests import digest
from arcbench.errors import InputError
from arcbench.gate import git, rule
from arcbench.gate.bench import Bench
from arcbench.gate.findings import Quantity, Ratio, Subject, is_settled_memory, threshold_for
from arcbench.gate.race import Outcome
from arcbench.gate.record import Measured, Record, Value, Values, open_record
from arcbench.gate.timeline import Point, changes
from arcbench.gate.turns import Reading
from arcbench.gate.versions import label
from arcbench.measure.machine import describe_machine, kind_of
from arcbench.measure.progress import Progress
from arcbench.rules.intervals import MIN_ROUNDS

_MOST_PAIRS = 2 * MIN_ROUNDS  # for a point of a curve
_SUGGESTIVE = 0.75  # of the threshold's loss: two noisy points can make a true step look smaller


class Step(NamedTuple):
    case: str
    measure: str
    before: int  # places among the points. Those between them do not run this case.
    after: int
    value: Value  # of the later against the earlier


@dataclass(frozen=True)
class History:
    name: str
    folder: Path
    base: git.Commit
    threshold: float
    points: list[Point]
    measured: list[Measured]  # for each point
    steps: list[Step]  # with those that noise left undecided
    newly_measured: int
    warnings: list[str]


def history(experiment: Experiment, span: str, results: Path, threshold: float, progress: Progress) -> History:
    top = git.repository()
    commits = _commits(top, span)
    with Bench(top, experiment, threshold, progress) as bench:
        if not (points := [point for point in changes(bench.sources, commits) if point.code]):
            raise InputError(f"no commit of '{span}' has the library or a plug-in of the config")
        setting = _setting(bench)
        with open_record(results, setting, lambda name: bool(git.find(top, name)), progress.note) as (folder, record):
            known = len(record.versions)
            base = measure_points(bench, points, record, folder)
            steps = find_steps(bench, points, record, folder)
    warnings = bench.warnings + ["This clone is shallow, so older commits are missing."] * git.is_shallow(top)
    measured, new = [record.versions[point.code] for point in points], len(record.versions) - known
    return History(experiment.name, folder, git.commit(top, base), threshold, points, measured, steps, new, warnings)


def _commits(top: Path, span: str) -> list[git.Commit]:
    if "..." in span:
        raise InputError(f"'{span}' is no single line of commits. Write OLD..NEW, with two dots.")
    start, dots, end = span.rpartition("..")
    first = git.resolve(top, start or "HEAD", "GIT_RANGE") if dots else None
    commits = git.line_of_commits(top, first, git.resolve(top, end or "HEAD", "GIT_RANGE"))
    if dots and len(commits) == 1:
        raise InputError(f"the range '{span}' holds no commit. Write OLD..NEW.")
    return commits


def _setting(bench: Bench) -> dict[str, str]:
    plan = bench.plan
    cases = plan.config.model_dump(mode="json", include={"algorithms", "methods", "threads", "limits", "seed"})
    return {
        "graphs": digest([(graph.name, graph.identity, graph.selection) for graph in plan.graphs]),
        "cases": digest(cases, "methods" in plan.config.model_fields_set, plan.config.plugins),
        "code outside the repository": bench.sources.shared,
        "machine": kind_of(describe_machine(False)),
        "Python or numba": f"{platform.python_version()} {metadata.version('numba')}",
    }


def _values(ratios: list[Ratio]) -> Values:
    values: Values = defaultdict(dict)
    for one in ratios:
        low, high = (one.low, one.high) if math.isfinite(one.high) else (None, None)
        values[case_name(one.subject)][one.measure] = Value(
            old=one.old, new=one.new, ratio=one.ratio, low=low, high=high, pairs=one.rounds, verdict=one.verdict
        )
    return dict(values)


def case_name(subject: Subject) -> str:
    return f"{subject}, from vertex {subject.case.source}"


def _problems(outcome: Outcome) -> list[str]:
    problems = [f"{subject}: {'in the base: ' * (not one.side)}{one}" for subject, one in outcome.failed.items()]
    if lacking := sorted({subject.case.method for subject in outcome.unpaired}):
        problems.append(f"The base lacks cases of {', '.join(lacking)}, so they are not measured.")
    return problems if problems or outcome.ratios else [outcome.stopped or "It has none of the cases."]


def _until_narrow(quantity: Quantity, readings: Sequence[Reading], threshold: float, _: int) -> str:
    low, high = rule.paired([one.ratio for one in readings]).bounds(rule.ALPHA / 2)
    enough = high <= low * threshold**2 or len(readings) >= _MOST_PAIRS
    return "measured" if enough or is_settled_memory(quantity, readings, threshold) else rule.PENDING


def measure_points(bench: Bench, points: list[Point], record: Record, folder: Path) -> str:
    """Return the base: the newest commit that ran when the record began, as that has the most cases."""
    for number, point in reversed(list(enumerate(points, start=1))):
        if point.code not in record.versions:
            name = point.commit.id
            title = f"Commit {number} of {len(points)}, {label(name)}"
            outcome = bench.race_commits(record.base or name, name, lambda _: True, _until_narrow, title)
            record.versions[point.code] = Measured(values=_values(outcome.ratios), problems=_problems(outcome))
            if outcome.ratios or record.base:
                record.base = record.base or name
                record.save(folder)
    if record.base is None:
        raise InputError(f"none of these commits runs. The newest: {record.versions[points[-1].code].problems[0]}")
    return record.base


def _jumps(measured: list[Measured], threshold: float) -> Iterator[tuple[int, int, str, str]]:
    """Neighbours on a curve that differ enough to be looked into, with the case and the measure."""
    curves: dict[tuple[str, str], list[tuple[int, Value]]] = defaultdict(list)
    for index, version in enumerate(measured):
        for case, values in version.values.items():
            for measure, value in values.items():
                curves[case, measure].append((index, value))
    for (case, measure), curve in curves.items():
        for (before, first), (after, second) in itertools.pairwise(curve):
            least = threshold_for(measure, min(first.new, second.new), threshold) ** _SUGGESTIVE
            if not 1 / least <= second.ratio / first.ratio <= least:
                yield before, after, case, measure


def judge_step(readings: Sequence[Reading], threshold: float, comparisons: int) -> str:
    """The gate's rule, both ways round."""
    loss = rule.decide([one.ratio for one in readings], threshold, comparisons)
    gain = rule.decide([1 / one.ratio for one in readings], threshold, comparisons)
    if rule.SLOWER in (loss, gain):
        return rule.SLOWER if loss == rule.SLOWER else rule.FASTER
    return next((verdict for verdict in (rule.PENDING, rule.UNDECIDED) if verdict in (loss, gain)), rule.FINE)


def find_steps(bench: Bench, points: list[Point], record: Record, folder: Path) -> list[Step]:
    jumps: dict[tuple[int, int], list[tuple[str, str]]] = defaultdict(list)
    for before, after, case, measure in _jumps([record.versions[point.code] for point in points], bench.threshold):
        jumps[before, after].append((case, measure))
    steps, comparisons = [], sum(map(len, jumps.values()))
    for (before, after), suggested in sorted(jumps.items()):
        first, second = points[before], points[after]
        checked = record.neighbours.setdefault(f"{first.code} {second.code} {bench.threshold}", {})
        if wanted := {(case, measure) for case, measure in suggested if measure not in checked.get(case, {})}:
            for case, values in _check(bench, first, second, wanted, comparisons).items():
                checked.setdefault(case, {}).update(values)
            record.save(folder)
        for case, measure in suggested:
            if not (value := checked.get(case, {}).get(measure)):
                bench.warnings.append(f"A jump at {second.commit} could not be checked: {measure} of {case}.")
            elif value.verdict != rule.FINE:
                steps.append(Step(case, measure, before, after, value))
    return steps


def _check(bench: Bench, first: Point, second: Point, wanted: set[tuple[str, str]], comparisons: int) -> Values:
    def is_wanted(quantity: Quantity) -> bool:
        return (case_name(quantity.subject), quantity.measure) in wanted

    def decide(quantity: Quantity, readings: Sequence[Reading], threshold: float, _: int) -> str:
        return judge_step(readings, threshold, comparisons) if is_wanted(quantity) else rule.FINE

    cases = {case for case, _ in wanted}
    title = f"Checking a step at {label(second.commit.id)}"
    outcome = bench.race_commits(first.commit.id, second.commit.id, lambda one: case_name(one) in cases, decide, title)
    return _values([one for one in outcome.ratios if is_wanted(one.quantity)])
