"""Speed-ups from the single passes of a round: over the quiet ones, and over all of them.

A pass is *quiet* if its control found nearly the best capacity of its round.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from arcbench.results.table import CASE
from arcbench.rules.control import best_passes
from arcbench.rules.intervals import middle_pair

# The phases that each judged part of the paper consists of.
SEARCH, PREPARATION, WHOLE = ("search",), ("prepare",), ("prepare", "search")
_STORED = ["speedup", "samples", "capacities", "controls"]
_FOUND = ["speedup", "speedup_plain", "share", "one_seconds", "own_seconds"]


def paired_passes(table: pd.DataFrame, phases: Sequence[str]) -> pd.DataFrame:
    """Set each round of a case on several threads against the same method on one, in the sum of these phases.

    `speedup` and `share` are medians over the quiet passes, and `speedup_plain` over all. `one_seconds` and
    `own_seconds` are the two times of the pass that gave `speedup`. Results that do not store each pass's control
    count every pass as quiet, and a phase that was not timed in passes gives no row.
    """
    timed = table[(table["status"] == "ok") & table["phase"].isin(phases)]
    rows = {row[: len(CASE) + 2]: row for row in timed[[*CASE, "round", "phase", *_STORED]].itertuples(index=False)}
    found = []
    for *task, threads, number in dict.fromkeys(key[:-1] for key in rows):
        own, one = ([rows.get((*task, p, number, phase)) for phase in phases] for p in (threads, 1))
        if threads == 1 or not all(row and other and row.speedup > 0 for row, other in zip(own, one, strict=True)):
            continue
        own_times, one_times, controls = _summed(own, "samples"), _summed(one, "samples"), _summed(own, "controls")
        if own_times.size and own_times.size == one_times.size:
            quiet = best_passes(list(_summed(own[:1], "capacities")), threads) or list(range(own_times.size))
            ratios = one_times / own_times
            share = np.median(controls[quiet] / own_times[quiet]) if controls.size else math.nan
            figures = np.median(ratios[quiet]), np.median(ratios), share
            found.append((*task, threads, number, *figures, *middle_pair(one_times[quiet], own_times[quiet])))
    kinds = dict(table.dtypes[[*CASE, "round"]]) | dict.fromkeys(_FOUND, float)
    return pd.DataFrame(found, columns=list(kinds)).astype(kinds)


def _summed(rows: Sequence[tuple | None], column: str) -> NDArray[np.float64]:
    """Add up, pass by pass, the lists that these rows hold in a column."""
    return np.sum([np.array(getattr(row, column).split(), float) for row in rows], axis=0)
