"""From the passes of a round to the rows of the table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from arcbench.measure.worker.timing import rounded
from arcbench.plan.cases import Case
from arcbench.results.store import Row
from arcbench.results.table import CONTROL, PHASES
from arcbench.rules.control import best_passes


@dataclass
class Passes:
    """What the passes of one round found for one case. Each list has an entry for each pass."""

    times: dict[str, list[float]] = field(default_factory=dict)  # by phase
    controls: dict[str, list[float]] = field(default_factory=dict)  # the control's times, by phase
    capacities: list[float] = field(default_factory=list)
    barriers: list[float] = field(default_factory=list)

    def add_times(self, found: Mapping[str, float]) -> None:
        for phase, seconds in found.items():
            self.times.setdefault(phase, []).append(seconds)

    def add_control(self, found: Mapping[str, float]) -> None:
        self.capacities.append(rounded(found["capacity"]))
        for phase in found.keys() & PHASES:
            self.controls.setdefault(phase, []).append(rounded(found[phase]))
        if "barrier_seconds" in found:
            self.barriers.append(found["barrier_seconds"])

    def figures(self, phase: str, alone: "Passes | None", threads: int) -> dict[str, float]:
        """Return the medians over the quiet passes, by column. `alone` is the same method on one thread."""
        times = self.times[phase]
        series = {
            "capacity": self.capacities,
            "barrier_seconds": self.barriers,
            "share": [control / own for control, own in zip(self.controls.get(phase, []), times, strict=False)],
            "speedup": [one / own for one, own in zip(alone.times[phase], times, strict=True)] if alone else [],
        }
        quiet = best_passes(self.capacities, threads) or range(len(times))
        return {name: median(values[at] for at in quiet) for name, values in series.items() if values}


@dataclass(frozen=True)
class Outcome:
    """One round of one case."""

    status: str = "ok"
    reason: str = ""
    samples: dict[str, list[float]] = field(default_factory=dict)  # by phase
    peak_bytes: int | None = None
    chosen: str = ""
    figures: dict[str, dict[str, float]] = field(default_factory=dict)  # by phase and column
    capacities: list[float] = field(default_factory=list)
    controls: dict[str, list[float]] = field(default_factory=dict)  # by phase


def _as_cell(values: Sequence[float]) -> str:
    return " ".join(f"{value:.10g}" for value in values)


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
        """Make a row for each phase. Those with a time have the method's `caveat` in place of a reason."""
        shared = vars(self) | case._asdict()
        shared |= {
            "density": round(self.m / self.n, 4) if self.n else 0.0,
            "status": outcome.status,
            "reason": caveat if outcome.status == "ok" else outcome.reason,
            "peak_bytes": math.nan if outcome.peak_bytes is None else outcome.peak_bytes,
            "oversubscribed": case.threads > self.cores,
            "chosen": outcome.chosen,
            "set_aside": False,
        }
        rows: list[Row] = []
        for phase in (phase for phase in PHASES if outcome.status != "ok" or outcome.samples.get(phase)):
            samples = outcome.samples.get(phase, [])
            figures, controls = outcome.figures.get(phase, {}), outcome.controls.get(phase, [])
            own = {
                "phase": phase,
                "seconds": float(f"{median(samples):.11g}") if samples else math.nan,
                "samples": _as_cell(samples),
                "controls": _as_cell(controls),
                "capacities": _as_cell(outcome.capacities) if controls else "",
            }
            rows.append(shared | own | {name: rounded(figures.get(name, math.nan)) for name in CONTROL})
        return rows
