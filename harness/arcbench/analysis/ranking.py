"""Which method is fastest: on each task, and over all of them. The time that counts is that of a reset and a search."""

import math

import numpy as np
import pandas as pd

from arcbench.analysis.rounds import RIVAL, TASK, against, paired_rounds, speedups, with_ends
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.stats.intervals import median_intervals
from arcelim._internal import names_with

FORWARD = names_with("textbook")
_TIE = 1.02  # times whose ratio is within this are level, however narrow its interval
_CLEAR = 1.1  # a difference that chance does not make, and that is worth more threads
_RANKING = ["algorithm", "rank", "method", "ordered", "tasks", "beats", "fastest", "fastest_ordered"]


def is_win(rows: pd.DataFrame, ratio: str = "speedup") -> pd.Series:
    """Whether a speed-up is more than a tie: above `_TIE`, and with its interval, if it has one, above 1."""
    return (rows[ratio] > _TIE) & ~(rows[f"{ratio}_low"] <= 1)


def contenders(rounds: pd.DataFrame, cases: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Choose each method's best thread count on each task, the fastest method first.

    The best count is the fewest threads that tie with the fastest, since the least of many noisy times flatters.
    """
    fair = cases[~cases["oversubscribed"]]
    # All are set against the case with the most rounds, with which a method that was added later shares some.
    anchors = fair.sort_values(["rounds", "threads", "repeated"], ascending=[False, True, True]).drop_duplicates(TASK)
    paces = speedups(rounds, against(fair, anchors), "repeated", "pace")[[*CASE, "pace"]]
    paced, keys = fair.merge(paces, on=CASE).sort_values("pace", ascending=False, kind="stable"), [*TASK, "method"]
    lags = speedups(rounds, against(paced, paced.drop_duplicates(keys), keys), "repeated")
    behind = ((lags["speedup"] < 1 / _TIE) & ~(lags["speedup_high"] >= 1)) | (lags["speedup"] < 1 / _CLEAR)
    best = paced.merge(lags.loc[~behind, CASE], on=CASE).sort_values("threads", kind="stable").drop_duplicates(keys)
    ordered = [manifest.methods[row.algorithm][row.method].ordered for row in best.itertuples()]
    return best.assign(ordered=np.array(ordered, bool)).sort_index().drop(columns="pace")


def fastest(field: pd.DataFrame) -> pd.DataFrame:
    """Keep the fastest of these contenders on each task."""
    return field.drop_duplicates(TASK)


def forward_bases(field: pd.DataFrame) -> pd.DataFrame:
    """Keep each task's faster sequential forward method. Choosing anew in each round would pick the noise too."""
    return fastest(field[field["method"].isin(FORWARD)])


def baselines(field: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Choose each task's baseline: the one that the config names, else the faster forward method, else its first."""
    listed = [*manifest.config.get("methods", []), *field["method"].unique()]
    in_order = field.sort_values("method", key=lambda methods: methods.map(listed.index), kind="stable")
    named = field[field["method"] == manifest.config.get("baseline")]
    return fastest(pd.concat([named, forward_bases(field), in_order]))


def payoffs(rounds: pd.DataFrame, cases: pd.DataFrame, field: pd.DataFrame) -> pd.DataFrame:
    """Set each case against its task's forward `base`.

    The speed-ups are those of a `search` alone, of a `repeated` one and of a `single` one. `repaid_after` is the least
    number of searches that take no longer than the base's, with the preparation. `cost` and `cost_single` are the
    fewest threads on which the method surely wins.
    """
    pairs = against(cases[~cases["oversubscribed"] & ~cases["method"].isin(FORWARD)], forward_bases(field))
    both = paired_rounds(rounds, pairs)
    debt, gain = both["single"] - both["rival_single"], both["rival_repeated"] - both["repeated"]
    both["repaid_after"] = np.ceil(1 + (debt / gain).where(gain > 0, math.inf).where(debt > 0, 0))
    rows = pairs.merge(median_intervals(both, CASE, "repaid_after"), on=CASE)
    for time in ("search", "repeated", "single"):
        rows = rows.merge(speedups(rounds, pairs, time, time)[[*CASE, *with_ends(time)]], on=CASE)
    methods = [rows[key] for key in CASE[:-1]]
    for name, time in (("cost", "repeated"), ("cost_single", "single")):
        wins = is_win(rows, time) & rows[f"{time}_low"].notna()
        rows[name] = rows["threads"].where(wins).groupby(methods).transform("min")
    rows["most_threads"] = rows["threads"].groupby(methods).transform("max")
    return rows.rename(columns={"rival": "base"}).drop(columns="rival_threads")


def head_to_head(rounds: pd.DataFrame, field: pd.DataFrame) -> pd.DataFrame:
    """Give each contender its `speedup` over each `rival` of its task."""
    return speedups(rounds, against(field, field), "repeated")


def level_with_fastest(field: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Keep each task's fastest contender, and those that tie with it in `pairs`, which is from `head_to_head`."""
    level = pairs[~is_win(pairs)].merge(fastest(field)[CASE], on=CASE)
    return field.merge(level[[*TASK, "rival"]].rename(columns={"rival": "method"}), on=[*TASK, "method"])


def rank_methods(field: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Rank the contenders by how many others beat them. No ratios are averaged."""
    rows = []
    for algorithm, group in field.groupby("algorithm"):
        beats = _beats(pairs[pairs["algorithm"] == algorithm])
        beaten, beaten_by = (beats.groupby(level=level).sum() for level in ("method", "rival"))
        rank = beaten_by.rank(method="min").astype(int)
        firsts = [level_with_fastest(own, pairs)["method"].value_counts() for own in (group, group[group["ordered"]])]
        for method, own in group.groupby("method"):
            counts = len(own), beaten[method], *(each.get(method, 0) for each in firsts)
            rows.append((algorithm, rank[method], method, bool(own["ordered"].all()), *counts))
    table = pd.DataFrame(rows, columns=_RANKING)
    return table.sort_values(["algorithm", "rank", "fastest"], ascending=[False, True, False])


def _beats(pairs: pd.DataFrame) -> pd.Series:
    """Whether each method beats each rival: it clearly wins more tasks than it clearly loses, or else wins most."""
    clear = (pairs["speedup_low"] > _CLEAR).astype(int) - (pairs["speedup_high"] < 1 / _CLEAR)
    duels = pairs.assign(clear=clear, wins=is_win(pairs)).groupby(["method", RIVAL["method"]])
    lead = duels["clear"].sum()
    return (lead > 0) | ((lead == 0) & (duels["wins"].mean() > 0.5))
