"""The outcome of a comparison."""

from dataclasses import dataclass, field
from typing import NamedTuple

from arcbench.gate.rule import SLOWER, UNDECIDED
from arcbench.plan.cases import Case

MEMORY = "memory"
# Differences below these are the interpreter's and the allocator's, not a kernel's.
_LEAST_SECONDS, _LEAST_BYTES = 1e-5, 2**20


class Subject(NamedTuple):
    graph: str
    case: Case

    def __str__(self) -> str:
        return f"{self.case}, {self.graph}"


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


def least_difference(measure: str) -> float:
    return _LEAST_BYTES if measure == MEMORY else _LEAST_SECONDS


def threshold_for(measure: str, old: float, threshold: float) -> float:
    return max(threshold, 1 + least_difference(measure) / old)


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

    def count(self, verdict: str) -> int:
        return sum(ratio.verdict == verdict for ratio in self.ratios)

    @property
    def exit_status(self) -> int:
        if self.failures or self.count(SLOWER):
            return 1
        return 3 if self.count(UNDECIDED) or not self.ratios else 0
