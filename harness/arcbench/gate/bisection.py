"""Find the commits that brought the losses of a gate run. Each commit is raced against the base."""

from collections import defaultdict
from collections.abc import Sequence

from arcbench.gate import git, narrowing, rule
from arcbench.gate.bench import Bench
from arcbench.gate.findings import Origin, Quantity, Ratio, Suspect
from arcbench.gate.narrowing import BETWEEN, BROKEN, WITH, WITHOUT
from arcbench.gate.timeline import Point, changes, point
from arcbench.gate.turns import Reading
from arcbench.gate.versions import WORKING_TREE, label

_UNCOMMITTED = Point(git.Commit(WORKING_TREE, [], "", ""), WORKING_TREE)


def find_origins(bench: Bench, base: str, losses: list[Ratio]) -> list[Origin]:
    sources = bench.sources
    head = git.resolve(sources.top, "HEAD", "--bisect")
    line = changes(sources, git.line_of_commits(sources.top, base, head))
    if not sources.same_as_working_tree(head):
        line.append(_UNCOMMITTED)
    search = _Search(bench, point(sources, git.commit(sources.top, base)), line[-1], losses)
    found = search.narrow(line, [one.quantity for one in losses])
    groups: dict[tuple[str, ...], list[Quantity]] = defaultdict(list)
    for one in sorted(losses, key=lambda one: -one.ratio):
        groups[tuple(suspect.commit.id for suspect in found.get(one.quantity, []))].append(one.quantity)
    return [search.describe(found.get(group[0], []), group, line[0]) for group in groups.values()]


class _Search:
    def __init__(self, bench: Bench, base: Point, last: Point, losses: list[Ratio]) -> None:
        self._bench, self._base = bench, base
        self._losses = {one.quantity: one.ratio for one in losses}
        # By a commit's code and a quantity: its place, and its ratio to the base.
        self._known: dict[tuple[str, Quantity], tuple[str, float | None]] = {}
        for quantity, loss in self._losses.items():
            self._known[base.code, quantity] = WITHOUT, 1.0
            self._known[last.code, quantity] = WITH, loss

    def narrow(self, line: list[Point], quantities: list[Quantity]) -> dict[Quantity, list[Point]]:
        """The commits that may have brought each loss, unless the line does not start without it."""
        self._probe(line[0], quantities)
        quantities = [one for one in quantities if self._known[line[0].code, one][0] == WITHOUT]
        found = {}
        for quantity in quantities:
            while (index := narrowing.next_probe(self._places(line, quantity))) is not None:
                brackets = {one: narrowing.bracket(self._places(line, one)) for one in quantities}
                self._probe(line[index], [one for one, (low, high) in brackets.items() if low < index < high])
            low, high = narrowing.bracket(self._places(line, quantity))
            found[quantity] = line[low + 1 : high + 1]
        for merge in line:
            if len(merge.commit.parents) > 1 and (merged := [one for one in found if found[one] == [merge]]):
                found |= self._within(merge, merged)
        return found

    def _within(self, merge: Point, quantities: list[Quantity]) -> dict[Quantity, list[Point]]:
        """Search the branch that a merge brought in. The merge stays the origin if the branch lacks the loss."""
        sources, (main, branch, *_) = self._bench.sources, merge.commit.parents
        line = changes(sources, git.line_of_commits(sources.top, main, branch))
        return self.narrow([*line, merge._replace(commit=merge.commit._replace(parents=[]))], quantities)

    def _places(self, line: list[Point], quantity: Quantity) -> list[str | None]:
        return [self._known.get((one.code, quantity), (None, None))[0] for one in line]

    def _probe(self, where: Point, quantities: list[Quantity]) -> None:
        if not (wanted := [one for one in quantities if (where.code, one) not in self._known]):
            return

        def decide(quantity: Quantity, readings: Sequence[Reading], threshold: float, _: int) -> str:
            if quantity not in wanted:
                return rule.FINE
            return narrowing.place([one.ratio for one in readings], self._losses[quantity], threshold)

        name, cases = where.commit.id, {one.subject for one in wanted}
        outcome = self._bench.race_commits(
            self._base.commit.id, name, cases.__contains__, decide, f"Bisecting at {label(name)}"
        )
        measured = {one.quantity: (one.verdict, one.ratio) for one in outcome.ratios}
        for quantity in wanted:
            self._known[where.code, quantity] = measured.get(quantity, (BROKEN, None))

    def describe(self, points: list[Point], quantities: list[Quantity], start: Point) -> Origin:
        """The ratios are those of the first quantity."""
        known = [self._known.get((one.code, quantities[0]), (None, None)) for one in points]
        places = {place for place, _ in known}
        if not points:
            reason = (
                f"the base is not on the line of commits to HEAD, and {label(start.commit.id)}, where that line "
                "starts, is slower than the base or does not run. Merge the base, or choose that commit as the base"
            )
        else:
            reasons = {BROKEN: "some do not run", BETWEEN: "the loss grows gradually, or noise hides its start"}
            reason = ", and ".join(text for place, text in reasons.items() if place in places)
        suspects = [
            Suspect(one.commit.id, one.commit.subject, ratio, runs=place != BROKEN)
            for one, (place, ratio) in zip(points, known, strict=True)
        ]
        return Origin([str(one) for one in quantities], suspects, reason)
