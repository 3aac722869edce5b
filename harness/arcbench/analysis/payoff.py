"""Question 3: does a method beat the fastest sequential forward search, and when is it repaid?"""

import numpy as np
import pandas as pd

from arcbench.analysis.cases import FORWARD, TASK
from arcbench.analysis.ranking import is_win
from arcbench.results.table import CASE
from arcbench.rules.intervals import median_intervals, middle_times

_TIMES = ["prepare", "reset", "search", "repeated", "single"]


def forward_bases(rounds: pd.DataFrame) -> pd.DataFrame:
    """Return the rounds of each task's fastest sequential forward method, with `base_` before each time.

    One method is chosen for all rounds. Taking the faster one in each round would pick the noise too.
    """
    forward = rounds[rounds["method"].isin(FORWARD) & (rounds["threads"] == 1)]
    together = forward.groupby([*TASK, "round"])["search"]
    forward = forward.assign(lag=(forward["search"] / together.transform("min")))
    # A round that ran one of them alone says nothing about which is faster.
    forward["lag"] = forward["lag"].where(together.transform("size") > 1)
    lags = forward.groupby([*TASK, "method"], as_index=False)[["lag", "search"]].median()
    best = lags.sort_values(["lag", "search"]).drop_duplicates(TASK)[[*TASK, "method"]]
    chosen = forward.merge(best, on=[*TASK, "method"])[[*TASK, "round", "method", *_TIMES]]
    return chosen.rename(columns={"method": "base"} | {time: f"base_{time}" for time in _TIMES})


def payoffs(rounds: pd.DataFrame, cases: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Set each case against its task's forward base, whose search takes `base_seconds`.

    The speed-ups are `search` (that phase alone), `repeated` (with the reset) and `single` (with the
    preparation). `repaid_after` counts searches, and is infinite for never. `repeated_seconds` and
    `base_repeated_seconds` are the two sides of `repeated`, from the round that gave its median.
    """
    pairs = rounds.merge(forward_bases(rounds), on=[*TASK, "round"])
    ratios = pairs[CASE].assign(
        search=pairs["base_search"] / pairs["search"],
        repeated=pairs["base_repeated"] / pairs["repeated"],
        single=pairs["base_single"] / pairs["single"],
        repaid_after=_searches_to_repay(pairs),
        repeated_seconds=pairs["repeated"],
        base_repeated_seconds=pairs["base_repeated"],
    )
    bases = pairs.groupby(CASE, as_index=False).agg(
        base=("base", "first"),
        base_seconds=("base_search", "median"),
        rounds=("round", "size"),
    )
    rows = cases[[*CASE, "series", "density", "oversubscribed"]].merge(bases, on=CASE)
    rows = rows.merge(middle_times(ratios, CASE, "repeated", ["repeated_seconds", "base_repeated_seconds"]), on=CASE)
    for column in ("search", "repeated", "single", "repaid_after"):
        rows = rows.merge(median_intervals(ratios, CASE, column, sequential).drop(columns="rounds"), on=CASE)
    repaid = ["repaid_after", "repaid_after_low", "repaid_after_high"]
    rows[repaid] = np.ceil(rows[repaid])
    return rows


def on_best_threads(payoff: pd.DataFrame, contenders: pd.DataFrame) -> pd.DataFrame:
    """Keep each method's payoff on its best thread count, and add COST: the fewest threads that beat the base.

    `cost` is without preparation and `cost_single` with it. They are NaN if no count up to `most_threads` wins.
    """
    keys = [*TASK, "method"]
    fair = payoff[~payoff["oversubscribed"] & ~payoff["method"].isin(FORWARD)]
    counts = fair[keys].assign(
        cost=fair["threads"].where(is_win(fair, "repeated") & fair["repeated_low"].notna()),
        cost_single=fair["threads"].where(is_win(fair, "single") & fair["single_low"].notna()),
        most_threads=fair["threads"],
    )
    found = counts.groupby(keys, as_index=False).agg({"cost": "min", "cost_single": "min", "most_threads": "max"})
    return fair.merge(contenders[CASE], on=CASE).merge(found, on=keys)


def _searches_to_repay(pairs: pd.DataFrame) -> pd.Series:
    """Return the least k for which one single search and k - 1 repeated ones take no longer than the base's."""
    debt = pairs["single"] - pairs["base_single"]
    gain = pairs["base_repeated"] - pairs["repeated"]
    further = (debt / gain).where(gain > 0, np.inf)
    return 1 + further.where(debt > 0, 0)
