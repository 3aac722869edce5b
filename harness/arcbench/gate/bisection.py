"""Find the first bad commit of each regression, by comparing commits with the start of their line.

One commit often slows many cases. So only a few cheap ones are bisected, and the others are measured at the commit
found against its parent. Those that it does not explain are bisected in their turn.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from arcbench.analysis.comparison import Origin, Ratio, Suspect
from arcbench.analysis.versions import Paired, Quantity
from arcbench.errors import InputError
from arcbench.gate import git
from arcbench.gate.sweep import DoesNotStart, VersionSweep
from arcbench.results.manifest import WORKING_TREE, Commit, Point, label
from arcbench.results.table import MEMORY
from arcbench.stats.regression import BETWEEN, WITH, WITHOUT, brings, place

BROKEN = "broken"
_BISECTED_AT_ONCE = 3  # regressions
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
    arcs = {graph.name: graph.expected_m for graph in sweep.graphs}

    def cost(one: Ratio) -> tuple[bool, int, int, float]:
        """Put small graphs first, and on those the losses that noise hides least."""
        return one.measure == MEMORY, arcs[one.subject.graph], one.subject.case.threads, one.threshold / one.low

    bisection = _Bisection(sweep, {one.quantity: one.ratio for one in sorted(regressions, key=cost)}, threshold)
    found = bisection.search(sources.point(git.commit(top, base)), line)
    groups: dict[tuple[str, ...], list[Quantity]] = defaultdict(list)
    for one in sorted(regressions, key=lambda one: -one.ratio):
        groups[found[one.quantity].commits if one.quantity in found else ()].append(one.quantity)
    if git.is_shallow(top):
        sweep.warnings.append(f"This clone is shallow, so --bisect may lack commits. {git.UNSHALLOW}")
    return [_origin(found.get(group[0]), group, line[0]) for group in groups.values()]


class _Probe(NamedTuple):
    point: Point
    place: str | None = None
    ratio: float | None = None


class _Span(NamedTuple):
    """The commits among which a regression begins."""

    bisected: Quantity  # whose ratios the probes have
    before: Point
    probes: list[_Probe]

    @property
    def commits(self) -> tuple[str, ...]:
        return tuple(probe.point.commit.id for probe in self.probes)


def _origin(span: _Span | None, quantities: list[Quantity], start: Point) -> Origin:
    """Describe the suspects of these quantities, and name first the one whose ratios they have."""
    probes = span.probes if span else []
    quantities = sorted(quantities, key=lambda one: not (span and one == span.bisected))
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

    def search(self, base: Point, line: list[Point]) -> dict[Quantity, _Span]:
        """Return the suspects of each regression that the line does not start with. They are taken in their order."""
        for quantity, ratio in self._regressions.items():
            self._known[base.code, line[-1].code, quantity] = WITH, ratio
        self._measure(base, line[0], list(self._regressions))
        left, found = self._placed(base, line[0], list(self._regressions), WITHOUT), dict[Quantity, _Span]()
        while left:
            spans = self._narrow(base, line, left[:_BISECTED_AT_ONCE])
            found |= spans
            distinct = {span.commits: span for span in reversed(spans.values())}
            for span in sorted(distinct.values(), key=lambda span: len(span.probes)):
                # A noisy case may have got a range where another has got the very commit.
                wider = [one for one in found if set(found[one].commits) > set(span.commits)]
                found |= dict.fromkeys(self._brought(span, wider + [one for one in left if one not in found]), span)
            left = [one for one in left if one not in found]
        return found

    def _brought(self, span: _Span, quantities: list[Quantity]) -> list[Quantity]:
        """Compare the last commit of a span with the one before the span, and return the regressions that show."""

        def verdict(quantity: Quantity, pair: Paired) -> bool | None:
            return brings(pair.ratios, self._regressions[quantity], pair.threshold)

        pairs = self._compare(span.before, span.probes[-1].point, quantities, verdict)
        return [one for one in quantities if one in pairs and verdict(one, pairs[one])]

    def _narrow(self, base: Point, line: list[Point], quantities: list[Quantity]) -> dict[Quantity, _Span]:
        def places(quantity: Quantity) -> Places:
            return [self._probe(base, point, quantity).place for point in line]

        found = {}
        for quantity in quantities:
            while (index := next_probe(places(quantity))) is not None:
                brackets = {one: bracket(places(one)) for one in quantities}
                self._measure(base, line[index], [one for one, (low, high) in brackets.items() if low < index < high])
            low, high = bracket(places(quantity))
            probes = [self._probe(base, point, quantity) for point in line[low + 1 : high + 1]]
            found[quantity] = _Span(quantity, line[low], probes)
        for before, point in itertools.pairwise(line):
            if merged := [one for one in quantities if found[one].commits == (point.commit.id,)]:
                found |= self._within_branches(before, point, merged)
        return found

    def _within_branches(self, before: Point, merge: Point, quantities: list[Quantity]) -> dict[Quantity, _Span]:
        """Search each branch that a merge brought in, against its own fork. If none is bad, the merge itself is."""
        sources, found = self._sweep.sources, dict[Quantity, _Span]()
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

        def placed(quantity: Quantity, pair: Paired) -> str | None:
            return place(pair.ratios, self._regressions[quantity], pair.threshold)

        wanted = self._placed(base, point, quantities, None)
        pairs = self._compare(base, point, wanted, placed)
        for one in wanted:
            key = base.code, point.code, one
            if one in pairs:
                self._known[key] = placed(one, pairs[one]) or BETWEEN, median(pairs[one].ratios)
            else:
                self._known[key] = BROKEN, None

    def _compare(
        self, first: Point, second: Point, wanted: list[Quantity], verdict: Callable[[Quantity, Paired], object]
    ) -> Mapping[Quantity, Paired]:
        """Give rounds to two commits until no wanted quantity's verdict is None. One that does not run has no pairs."""
        if not wanted:
            return {}

        def still_open(pairs: Mapping[Quantity, Paired]) -> list[Quantity]:
            return [one for one in wanted if one in pairs and verdict(one, pairs[one]) is None]

        subjects, title = {one.subject for one in wanted}, f"Bisecting at {label(second.commit.id)}, round"
        try:
            old, new = self._sweep.load(first.commit.id), self._sweep.load(second.commit.id)
            return self._sweep.compare(old, new, self._threshold, still_open, title, subjects.__contains__)
        except git.Incomplete:
            return {}
        except DoesNotStart as error:
            if error.fault.hit_a_limit:
                raise InputError(f"a worker for {label(second.commit.id)} did not start: {error}") from None
            return {}
