"""Find the first bad commit of each regression, by comparing commits with the start of their line."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from arcbench.analysis.comparison import Origin, Ratio, Suspect
from arcbench.analysis.versions import Paired, Quantity
from arcbench.errors import InputError
from arcbench.gate import git
from arcbench.gate.sweep import DoesNotStart, VersionSweep
from arcbench.results.manifest import WORKING_TREE, Commit, Point, label
from arcbench.rules.regression import BETWEEN, WITH, WITHOUT, place

BROKEN = "broken"
_UNCOMMITTED = Point(Commit(WORKING_TREE, [], "", ""), WORKING_TREE)

Places = Sequence[str | None]  # of a line's commits, None where nothing is known. It starts WITHOUT, and has a WITH.


def bracket(places: Places) -> tuple[int, int]:
    """Return the last commit known to be good before the first that is known to be bad, and that one."""
    first_with = places.index(WITH)
    return max(index for index in range(first_with) if places[index] == WITHOUT), first_with


def next_probe(places: Places) -> int | None:
    """Choose the commit to measure next, if any can narrow the bracket. A run of BETWEEN has two ends to seek."""
    low, high = bracket(places)
    between = [index for index in range(low, high) if places[index] == BETWEEN]
    for start, end in [(low, between[0]), (between[-1], high)] if between else [(low, high)]:
        if unknown := [index for index in range(start, end) if places[index] is None]:
            return unknown[len(unknown) // 2]
    return None


def find_origins(sweep: VersionSweep, base: str, regressions: list[Ratio], threshold: float) -> list[Origin]:
    """Bisect the commits from `base` to the working tree, and group the regressions by their first bad commit."""
    sources, top = sweep.sources, sweep.sources.top
    head = git.resolve(top, "HEAD", "--bisect")
    line = sources.changes(git.line_of_commits(top, base, head))
    if not sources.same_as_working_tree(head):
        line.append(_UNCOMMITTED)
    bisection = _Bisection(sweep, {one.quantity: one.ratio for one in regressions}, threshold)
    found = bisection.search(sources.point(git.commit(top, base)), line)
    groups: dict[tuple[str, ...], list[Quantity]] = defaultdict(list)
    for one in sorted(regressions, key=lambda one: -one.ratio):
        groups[tuple(probe.point.commit.id for probe in found.get(one.quantity, []))].append(one.quantity)
    if git.is_shallow(top):
        sweep.warnings.append(f"This clone is shallow, so --bisect may lack commits. {git.UNSHALLOW}")
    return [_origin(found.get(group[0], []), group, line[0]) for group in groups.values()]


class _Probe(NamedTuple):
    point: Point
    place: str | None = None
    ratio: float | None = None


def _origin(probes: list[_Probe], quantities: list[Quantity], start: Point) -> Origin:
    """Describe the suspects of these quantities, with the ratios of the first."""
    if probes:
        reasons = {BROKEN: "some do not run", BETWEEN: "the loss grows gradually, or noise hides its start"}
        reason = ", and ".join(text for key, text in reasons.items() if any(one.place == key for one in probes))
    else:
        reason = (
            f"the base is no ancestor of HEAD, and {label(start.commit.id)}, where the line to HEAD starts, is slower "
            "than the base or does not run. Merge the base, or choose that commit as the base"
        )
    suspects = [
        Suspect(one.point.commit.id, one.point.commit.subject, one.ratio, one.place != BROKEN) for one in probes
    ]
    return Origin([str(one) for one in quantities], suspects, reason)


class _Bisection:
    def __init__(self, sweep: VersionSweep, regressions: Mapping[Quantity, float], threshold: float) -> None:
        self._sweep, self._regressions, self._threshold = sweep, regressions, threshold
        self._known: dict[tuple[str, str, Quantity], tuple[str, float | None]] = {}  # by two codes and a quantity

    def search(self, base: Point, line: list[Point]) -> dict[Quantity, list[_Probe]]:
        """Return the suspects of each regression that the line does not start with."""
        for quantity, ratio in self._regressions.items():
            self._known[base.code, line[-1].code, quantity] = WITH, ratio
        self._measure(base, line[0], list(self._regressions))
        return self._narrow(base, line, self._placed(base, line[0], list(self._regressions), WITHOUT))

    def _narrow(self, base: Point, line: list[Point], quantities: list[Quantity]) -> dict[Quantity, list[_Probe]]:
        def places(quantity: Quantity) -> Places:
            return [self._probe(base, point, quantity).place for point in line]

        found = {}
        for quantity in quantities:
            while (index := next_probe(places(quantity))) is not None:
                brackets = {one: bracket(places(one)) for one in quantities}
                self._measure(base, line[index], [one for one, (low, high) in brackets.items() if low < index < high])
            low, high = bracket(places(quantity))
            found[quantity] = [self._probe(base, point, quantity) for point in line[low + 1 : high + 1]]
        for before, point in itertools.pairwise(line):
            if merged := [one for one in quantities if [probe.point for probe in found[one]] == [point]]:
                found |= self._within_branches(before, point, merged)
        return found

    def _within_branches(self, before: Point, merge: Point, quantities: list[Quantity]) -> dict[Quantity, list[_Probe]]:
        """Search each branch that a merge brought in, against its own fork. If none is bad, the merge itself is."""
        sources, found = self._sweep.sources, dict[Quantity, list[_Probe]]()
        for tip in merge.commit.parents if len(merge.commit.parents) > 1 else []:
            line = sources.changes(git.line_of_commits(sources.top, before.commit.id, tip))
            if line[0].code != line[-1].code and (left := [one for one in quantities if one not in found]):
                self._measure(line[0], line[-1], left)
                found |= self._narrow(line[0], line, self._placed(line[0], line[-1], left, WITH))
        return found

    def _probe(self, base: Point, point: Point, quantity: Quantity) -> _Probe:
        if point.code == base.code:
            return _Probe(point, WITHOUT, 1.0)
        return _Probe(point, *self._known.get((base.code, point.code, quantity), ()))

    def _placed(self, base: Point, point: Point, quantities: list[Quantity], wanted: str | None) -> list[Quantity]:
        return [one for one in quantities if self._probe(base, point, one).place == wanted]

    def _measure(self, base: Point, point: Point, quantities: list[Quantity]) -> None:
        """Compare a commit with the base until each of these quantities has its place."""
        if not (wanted := self._placed(base, point, quantities, None)):
            return

        def placed(quantity: Quantity, pair: Paired) -> str | None:
            return place(pair.ratios, self._regressions[quantity], pair.threshold)

        def still_open(pairs: Mapping[Quantity, Paired]) -> list[Quantity]:
            return [one for one in wanted if one in pairs and not placed(one, pairs[one])]

        subjects, title = {one.subject for one in wanted}, f"Bisecting at {label(point.commit.id)}, round"
        pairs: Mapping[Quantity, Paired] = {}
        try:
            old, new = self._sweep.load(base.commit.id), self._sweep.load(point.commit.id)
            pairs = self._sweep.compare(old, new, self._threshold, still_open, title, subjects.__contains__)
        except git.Incomplete:
            pass
        except DoesNotStart as error:
            if error.fault.hit_a_limit:
                raise InputError(f"a worker for {label(point.commit.id)} did not start: {error}") from None
        for one in wanted:
            key = base.code, point.code, one
            if one in pairs:
                self._known[key] = placed(one, pairs[one]) or BETWEEN, median(pairs[one].ratios)
            else:
                self._known[key] = BROKEN, None
