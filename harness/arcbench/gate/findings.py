"""The outcome of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from arcbench.gate.rule import SLOWER, UNDECIDED
from arcbench.gate.turns import Reading
from arcbench.plan.cases import Case

MEMORY = "memory"
# Differences below these are the interpreter's and the allocator's, not a kernel's.
_LEAST_SECONDS, _LEAST_BYTES = 1e-5, 2**20
_LEAST_OF_A_SEARCH = 0.01  # a reset never comes without its search, so less than this share of that is lost in it
_STEADY_BYTES = 2**25  # a peak this high varies by far less than any threshold


class Subject(NamedTuple):
    graph: str
    case: Case

    def __str__(self) -> str:
        return f"{self.case}, {self.graph}"


class Quantity(NamedTuple):
    subject: Subject
    measure: str  # a phase, or MEMORY

    def __str__(self) -> str:
        return f"{self.measure} of {self.subject}"


@dataclass(frozen=True)
class Ratio:
    """New over old, for a phase or for MEMORY, with its 95% interval."""

    subject: Subject
    measure: str
    old: float
    new: float
    ratio: float
    low: float
    high: float
    rounds: int
    verdict: str

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.subject, self.measure)


@dataclass(frozen=True)
class Suspect:
    commit: str
    subject: str
    ratio: float | None  # to the base, if it was measured
    runs: bool


@dataclass(frozen=True)
class Origin:
    """Where losses came from: one commit, a range in the order of history, or none that can be named."""

    losses: list[str]
    commits: list[Suspect]
    doubt: str  # why it is not one commit


def least_difference(measure: str) -> float:
    return _LEAST_BYTES if measure == MEMORY else _LEAST_SECONDS


def threshold_for(measure: str, old: float, threshold: float, search_seconds: float = 0) -> float:
    least = max(least_difference(measure), _LEAST_OF_A_SEARCH * search_seconds * (measure == "reset"))
    return max(threshold, 1 + least / old)


def is_settled_memory(quantity: Quantity, readings: Sequence[Reading], threshold: float) -> bool:
    """One reading can show that a high peak is unchanged. Each further one would cost as much as the timing."""
    first = readings[0]
    return quantity.measure == MEMORY and first.old > _STEADY_BYTES and threshold**-0.25 < first.ratio < threshold**0.25


@dataclass
class Comparison:
    old: str
    new: str
    threshold: float
    paired: bool
    ratios: list[Ratio] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # of the new version: wrong, crashed, other counts
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # what kept the gate itself from comparing
    identical: bool = False  # the code is the same, and was not measured
    origins: list[Origin] = field(default_factory=list)

    def count(self, verdict: str) -> int:
        return sum(ratio.verdict == verdict for ratio in self.ratios)

    @property
    def exit_status(self) -> int:
        if self.failures or self.count(SLOWER):
            return 1
        if self.errors or not (self.ratios or self.identical):
            return 2
        return 3 if self.count(UNDECIDED) else 0
