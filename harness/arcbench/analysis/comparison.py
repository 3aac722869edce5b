"""The outcome of `regress` or `compare`."""

from dataclasses import dataclass, field
from typing import Self

from arcbench.analysis.versions import Quantity, Subject
from arcbench.stats.intervals import Estimate
from arcbench.stats.regression import REGRESSION, UNDECIDED


@dataclass(frozen=True)
class Ratio:
    """New over old, for a phase or for memory. The ends of its 95% interval are NaN if it has none."""

    subject: Subject
    measure: str
    old: float
    new: float
    ratio: float
    low: float
    high: float
    rounds: int
    verdict: str
    threshold: float  # the comparison's, or a higher one if that ratio of so small an amount would not count

    @classmethod
    def of(cls, quantity: Quantity, old: float, new: float, ratio: Estimate, verdict: str, threshold: float) -> Self:
        return cls(*quantity, old, new, ratio.median, ratio.low, ratio.high, ratio.rounds, verdict, threshold)

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.subject, self.measure)


@dataclass(frozen=True)
class Suspect:
    commit: str
    subject: str
    ratio: float | None  # to the commit from which its line sets out, if it was measured
    runs: bool


@dataclass(frozen=True)
class Origin:
    """The first bad commit of some regressions: one commit, a range in the order of history, or none."""

    losses: list[str]
    commits: list[Suspect]
    doubt: str  # why it is not one commit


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
    uncompared: dict[str, str] = field(default_factory=dict)  # the methods that have no ratio, each with the reason
    identical: bool = False  # the code is the same, and was not measured
    origins: list[Origin] = field(default_factory=list)

    def count(self, verdict: str) -> int:
        return sum(ratio.verdict == verdict for ratio in self.ratios)

    @property
    def exit_status(self) -> int:
        if self.failures or self.count(REGRESSION):
            return 1
        if self.errors or not (self.ratios or self.identical):
            return 2
        return 3 if self.count(UNDECIDED) else 0
