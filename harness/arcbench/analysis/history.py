"""The curves and steps of a history, from its results folder alone."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from arcbench.analysis.versions import Paired, Subject, VersionIndex, threshold_for
from arcbench.results import store
from arcbench.results.history import Measured, Summary, Value, Values, read_summary
from arcbench.results.manifest import Commit, HistoryFacts, Point, VersionFacts
from arcbench.stats.intervals import Estimate, median_interval
from arcbench.stats.regression import OK, decide_step

_SUGGESTIVE = 0.75  # of the threshold's loss: two noisy points can make a true step look smaller


class Step(NamedTuple):
    case: str
    measure: str
    before: int  # places among the commits. Those between them do not run this case.
    after: int
    value: Value  # of the later against the earlier


@dataclass(frozen=True)
class History:
    name: str
    folder: Path
    base: str  # the commit that every other was compared with
    threshold: float
    commits: list[Commit]  # that changed the code, oldest first
    measured: list[Measured]  # for each of them
    steps: list[Step]  # with those that noise left undecided
    newly_measured: int
    warnings: list[str]


def case_name(subject: Subject) -> str:
    return f"{subject}, from vertex {subject.case.source}"


def _value_of(pair: Paired, ratio: Estimate, verdict: str) -> Value:
    old, new = pair.amounts(ratio.rounds)
    low, high = (ratio.low, ratio.high) if ratio.has_interval else (None, None)
    return Value(old=old, new=new, ratio=ratio.median, low=low, high=high, pairs=ratio.rounds, verdict=verdict)


def curves(measured: list[Measured]) -> dict[tuple[str, str], dict[int, Value]]:
    """Return the values of each case and measure, by the place of their commit."""
    found: dict[tuple[str, str], dict[int, Value]] = defaultdict(dict)
    for place, version in enumerate(measured):
        for case, values in version.values.items():
            for measure, value in values.items():
                found[case, measure][place] = value
    return found


@dataclass(frozen=True)
class StoredHistory:
    facts: HistoryFacts
    versions: dict[str, VersionFacts]
    index: VersionIndex
    summary: Summary = field(default_factory=lambda: Summary(setting={}))  # of a folder from an earlier release

    def is_measured(self, point: Point) -> bool:
        version = self.versions.get(point.code)
        return point.summary_code in self.summary.versions or bool(version and version.finished)

    def measured(self, point: Point) -> Measured:
        """Return a version's ratios to the base, and what kept it from having more."""
        if summarised := self.summary.versions.get(point.summary_code):
            return summarised
        if not self.is_measured(point):
            return Measured(values={}, problems=["It has not been measured yet."])
        index, version, base = self.index, self.versions[point.code], self.facts.base_code
        values: Values = defaultdict(dict)
        for (subject, measure), pair in index.paired(base, point.code, self.facts.threshold).items():
            values[case_name(subject)][measure] = _value_of(pair, median_interval(pair.ratios, True), "measured")
        problems = [f"{subject}: {fault}" for subject, fault in index.faults[point.code].items()]
        timed = index.timed(point.code)
        problems += [f"{one}: in the base: {fault}" for one, fault in index.faults[base].items() if one in timed]
        if version.lacking:
            problems.append(f"The base lacks cases of {', '.join(version.lacking)}, so they are not measured.")
        if not (problems or values):
            problems = [version.problem or "It has none of the cases."]
        return Measured(values=values, problems=problems)

    def jumps(self) -> dict[tuple[int, int], list[tuple[str, str]]]:
        """Find the neighbours on a curve that differ enough to be looked into, each with those cases and measures."""
        found = defaultdict(list)
        for (case, measure), curve in curves([self.measured(point) for point in self.facts.points]).items():
            for (before, first), (after, second) in itertools.pairwise(curve.items()):
                least = threshold_for(measure, min(first.new, second.new), self.facts.threshold) ** _SUGGESTIVE
                if not 1 / least <= second.ratio / first.ratio <= least:
                    found[before, after].append((case, measure))
        return dict(sorted(found.items()))

    def between(self, first: Point, second: Point) -> dict[tuple[str, str], Value]:
        """Return the ratios of the second commit to the first, where the two have alternated, by case and measure."""
        summarised = self.summary.neighbours.get(
            f"{first.summary_code} {second.summary_code} {self.facts.threshold}", {}
        )
        found = {(case, measure): value for case in summarised for measure, value in summarised[case].items()}
        for (subject, measure), pair in self.index.paired(first.code, second.code, self.facts.threshold).items():
            verdict, ratio = decide_step(pair.ratios, pair.threshold)
            found[case_name(subject), measure] = _value_of(pair, ratio, verdict)
        return found

    def outcome(self, name: str, folder: Path, newly_measured: int, warnings: list[str]) -> History:
        """Gather the curves, and the jumps that are steps or that noise left undecided."""
        points, steps, warnings = self.facts.points, [], list(warnings)
        for (before, after), suggested in self.jumps().items():
            checked = self.between(points[before], points[after])
            for case, measure in suggested:
                if not (value := checked.get((case, measure))):
                    warnings.append(f"A jump at {points[after].commit} could not be checked: {measure} of {case}.")
                elif value.verdict != OK:
                    steps.append(Step(case, measure, before, after, value))
        commits, measured = [point.commit for point in points], [self.measured(point) for point in points]
        base, threshold = self.facts.base or "", self.facts.threshold
        return History(name, folder, base, threshold, commits, measured, steps, newly_measured, warnings)


def read_history(folder: Path) -> History | None:
    """Open a history's folder, with no need of its repository. Return None if the folder holds no history."""
    summary = read_summary(folder)
    if (folder / store.MANIFEST).exists() and (facts := store.read_manifest(folder).history):
        found = store.read_results(folder, may_be_empty=True)
        index = VersionIndex(found.table.to_dict("records"))
        stored = StoredHistory(facts, found.manifest.versions, index, summary or Summary(setting={}))
        return stored.outcome(found.manifest.name, folder, 0, [])
    if summary is None:
        return None
    # The file lists versions from the newest back within each call, and has no commit but the base.
    summary.points = [Point(Commit(code, [], "", ""), code, code) for code in reversed(summary.versions)]
    summary.threshold = next((float(key.split()[-1]) for key in summary.neighbours), summary.threshold)
    warning = (
        "This folder names versions by a digest of their code, and not by their commits. If several calls wrote it, "
        "the versions of the later ones come first."
    )
    return StoredHistory(summary, {}, VersionIndex([]), summary).outcome(folder.resolve().name, folder, 0, [warning])
