"""The rows that a case's outcome makes."""

import getpass
import math
import re
import socket
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import median

from arcbench.plan.cases import Case
from arcbench.results.store import Row
from arcbench.results.table import CONTROL, PHASES

_FOLDERS = re.compile(r"(?<![\w.)])~?(?:/[^/:'\"\s][^/:'\"]*)+/")


@dataclass(frozen=True)
class Outcome:
    status: str = "ok"
    reason: str = ""
    samples: dict[str, list[float]] = field(default_factory=dict)  # by phase
    peak_bytes: int | None = None
    chosen: str = ""
    control: dict[str, float] = field(default_factory=dict)  # by column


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

    def rows(self, case: Case, outcome: Outcome) -> list[Row]:
        shared = vars(self) | case._asdict()
        shared |= {
            "density": round(self.m / self.n, 4) if self.n else 0.0,
            "status": outcome.status,
            "reason": publishable(outcome.reason),
            "peak_bytes": math.nan if outcome.peak_bytes is None else outcome.peak_bytes,
            "oversubscribed": case.threads > self.cores,
            "chosen": outcome.chosen,
            "set_aside": False,
        }
        rows: list[Row] = []
        for phase in PHASES:
            # Four digits are more than any timing here repeats to.
            samples = [f"{sample:.4g}" for sample in outcome.samples.get(phase, [])]
            seconds = float(f"{median(map(float, samples)):.5g}") if samples else math.nan
            control = outcome.control if phase == "search" else {}
            shared |= {name: float(f"{control.get(name, math.nan):.4g}") for name in CONTROL}
            rows.append(shared | {"phase": phase, "seconds": seconds, "samples": " ".join(samples)})
        return rows


def publishable(reason: str) -> str:
    """One line, without the folders of paths or the names of the host and the user."""
    if not reason:
        return reason
    reason = _FOLDERS.sub("", " ".join(reason.split()))
    with suppress(KeyError, OSError):
        for name, stand_in in ((socket.gethostname(), "HOST"), (getpass.getuser(), "USER")):
            reason = re.sub(rf"(?<![\w-]){re.escape(name)}(?![\w-])", stand_in, reason)
    return reason
