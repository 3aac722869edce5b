"""Pair the rounds in which two versions of the code alternated, and give their ratios."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from arcbench.plan.cases import Case
from arcbench.results.store import Row
from arcbench.results.table import FAILURES, MEMORY
from arcbench.stats.intervals import middle_pair

# Differences below these are the interpreter's and the allocator's, not a kernel's.
_LEAST_SECONDS, _LEAST_BYTES = 1e-5, 2**20
_LEAST_OF_A_SEARCH = 0.01  # a reset never comes without its search, so less than this share of that is lost in it


class Subject(NamedTuple):
    """A case on a graph, whatever the version."""

    graph: str
    case: Case

    def __str__(self) -> str:
        return f"{self.case}, {self.graph}"


class Quantity(NamedTuple):
    subject: Subject
    measure: str  # a phase, or MEMORY

    def __str__(self) -> str:
        return f"{self.measure} of {self.subject}"


class Paired(NamedTuple):
    """One quantity in two versions."""

    old: Sequence[float]  # for each round, from the pass with the median ratio
    new: Sequence[float]
    threshold: float  # raised so that a difference too small to count does not pass it

    @property
    def ratios(self) -> list[float]:
        return [after / before for before, after in zip(self.old, self.new, strict=True)]

    def amounts(self, rounds: int) -> tuple[float, float]:
        """Return the old and the new amount that gave the median ratio of the first rounds."""
        return middle_pair(self.old[:rounds], self.new[:rounds])


class Fault(NamedTuple):
    status: str
    reason: str

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"

    @property
    def hit_a_limit(self) -> bool:
        """Whether the cause may be the machine or the config, and not the code."""
        return self.status in ("timeout", "out-of-memory")


def least_difference(measure: str) -> float:
    return _LEAST_BYTES if measure == MEMORY else _LEAST_SECONDS


def threshold_for(measure: str, old: float, threshold: float, search_seconds: float = 0) -> float:
    """Raise the threshold for an amount so small that this ratio of it would not count."""
    least = least_difference(measure)
    if measure == "reset":
        least = max(least, _LEAST_OF_A_SEARCH * search_seconds)
    return max(threshold, 1 + least / old)


class VersionIndex:
    """The rows of a table, by version."""

    def __init__(self, rows: Iterable[Row]) -> None:
        # The samples, by version, subject, measure and round.
        self._samples: dict[str, dict[Subject, dict[str, dict[int, list[float]]]]] = defaultdict(dict)
        self.faults: dict[str, dict[Subject, Fault]] = defaultdict(dict)
        self.enter(rows)

    def enter(self, rows: Iterable[Row]) -> None:
        for row in rows:
            subject = Subject(row["graph"], Case(row["source"], row["algorithm"], row["method"], row["threads"]))
            if row["status"] in FAILURES:
                self.faults[row["version"]][subject] = Fault(row["status"], row["reason"])
            elif row["status"] == "ok":
                measures = self._samples[row["version"]].setdefault(subject, defaultdict(dict))
                measures[row["phase"]][row["round"]] = [float(sample) for sample in row["samples"].split()]
                if row["peak_bytes"] > 0:
                    measures[MEMORY][row["round"]] = [row["peak_bytes"]]

    def timed(self, version: str) -> set[Subject]:
        """Return the subjects that have a time in this version, and have never failed in it."""
        return self._samples[version].keys() - self.faults[version].keys()

    def with_reset(self, version: str) -> set[Subject]:
        return {subject for subject, measures in self._samples[version].items() if measures.get("reset")}

    def paired(self, old: str, new: str, threshold: float) -> dict[Quantity, Paired]:
        """Return every quantity that has rounds with both versions."""
        found, both = {}, self.timed(old) & self.timed(new)
        for subject in (subject for subject in self._samples[new] if subject in both):
            before, after = self._samples[old][subject], self._samples[new][subject]
            for measure in after:
                if rounds := sorted(before[measure].keys() & after[measure].keys()):
                    pairs = [middle_pair(before[measure][each], after[measure][each]) for each in rounds]
                    was, now = zip(*pairs, strict=True)
                    amount, search = (_typical(before[name], rounds) for name in (measure, "search"))
                    raised = threshold_for(measure, amount, threshold, search)
                    found[Quantity(subject, measure)] = Paired(was, now, raised)
        return found


def _typical(samples: Mapping[int, list[float]], rounds: list[int]) -> float:
    return median(median(samples[each]) for each in rounds)
