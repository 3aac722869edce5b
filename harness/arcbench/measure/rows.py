"""From the passes of a round to the rows of the table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median

from arcbench.plan.cases import Case
from arcbench.results.store import Row
from arcbench.results.table import CONTROL, PHASES


@dataclass
class Outcome:
    """One round of one case."""

    status: str = "ok"
    reason: str = ""
    samples: dict[str, list[float]] = field(default_factory=dict)  # by phase
    peak_bytes: int | None = None
    chosen: str = ""  # the method that ran, if the case chooses one
    control: dict[str, float] = field(default_factory=dict)  # by column

    def add(self, times: Mapping[str, float]) -> None:
        """Enter the times of one pass, by phase."""
        for phase, seconds in times.items():
            self.samples.setdefault(phase, []).append(seconds)


@dataclass(frozen=True)
class Setting:
    """What the rows of one round have in common."""

    graph: str
    family: str
    n: int
    m: int
    round: int
    machine: str
    cores: int

    def rows(self, case: Case, outcome: Outcome, caveat: str = "") -> list[Row]:
        """Make a row for each phase that the case has. One with a time has the method's `caveat` as its reason."""
        timed = outcome.status == "ok"
        shared = vars(self) | case._asdict()
        shared |= {name: outcome.control.get(name, math.nan) for name in CONTROL}
        shared |= {
            "density": round(self.m / self.n, 4) if self.n else 0.0,
            "status": outcome.status,
            "reason": caveat if timed else outcome.reason,
            "peak_bytes": math.nan if outcome.peak_bytes is None else outcome.peak_bytes,
            "oversubscribed": case.threads > self.cores,
            "chosen": outcome.chosen,
        }
        return [
            shared
            | {
                "phase": phase,
                "seconds": float(f"{median(samples):.11g}") if samples else math.nan,
                "samples": " ".join(f"{sample:.10g}" for sample in samples),
            }
            for phase in PHASES
            if (samples := outcome.samples.get(phase, [])) or not timed
        ]
