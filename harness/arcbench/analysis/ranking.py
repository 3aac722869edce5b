"""Which method is fastest: on each task, and over all of them."""

import pandas as pd
from scipy.stats import binom

from arcbench.analysis.cases import TASK
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.rules.intervals import LEVEL, median_intervals

TIE = 1.02  # times whose ratio is within this are level, however narrow its interval
_NEAR_BEST = 1.1  # the most that is given up for fewer threads where the rounds cannot tell two counts apart
_RANKING = ["algorithm", "rank", "method", "ordered", "tasks", "beats", "fastest", "fastest_ordered"]


def is_win(rows: pd.DataFrame, ratio: str) -> pd.Series:
    """Whether a speed-up is more than a tie: above `TIE`, and with its interval, if it has one, above 1."""
    return (rows[ratio] > TIE) & ~(rows[f"{ratio}_low"] <= 1)


def is_loss(rows: pd.DataFrame, ratio: str) -> pd.Series:
    """Whether the inverse of a speed-up is a win."""
    return (rows[ratio] < 1 / TIE) & ~(rows[f"{ratio}_high"] >= 1)


def contenders(rounds: pd.DataFrame, cases: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Choose each method's best thread count on each task. `pace` orders the rows: the lower, the faster.

    The best count is the fewest threads that tie with the fastest, since the least of many noisy times flatters.
    The pace is the time for a reset and a search, over that of one case of the task in the same round. That
    case is the one with the most rounds, so that a method added later has something to be paired with.
    """
    fair = cases[~cases["oversubscribed"]]
    anchors = fair.sort_values(["rounds", "threads", "repeated"], ascending=[False, True, True])
    anchor = rounds.merge(anchors.drop_duplicates(TASK)[CASE], on=CASE)[[*TASK, "round", "repeated"]]
    pairs = rounds.merge(anchor.rename(columns={"repeated": "anchor"}), on=[*TASK, "round"])
    pairs["pace"] = pairs["repeated"] / pairs["anchor"]
    paced = fair.merge(pairs.groupby(CASE, as_index=False)["pace"].median(), on=CASE)

    keys = [*TASK, "method"]
    fastest = rounds.merge(paced.sort_values("pace", kind="stable").drop_duplicates(keys)[CASE], on=CASE)
    pairs = rounds.merge(fastest[[*keys, "round", "repeated"]], on=[*keys, "round"], suffixes=("", "_fastest"))
    pairs["lag"] = pairs["repeated"] / pairs["repeated_fastest"]
    lags = median_intervals(pairs, CASE, "lag", manifest.adaptive)
    tied = paced.merge(lags.loc[~is_win(lags, "lag") & (lags["lag"] <= _NEAR_BEST), CASE], on=CASE)
    best = tied.sort_values("threads", kind="stable").drop_duplicates(keys).sort_index()
    ordered = [is_ordered(manifest, *key) for key in zip(best["algorithm"], best["method"], strict=True)]
    return best.assign(ordered=pd.Series(ordered, index=best.index, dtype=bool))


def is_ordered(manifest: Manifest, algorithm: str, method: str) -> bool:
    facts = manifest.methods.get(algorithm, {}).get(method)
    return facts is not None and facts.ordered


def head_to_head(rounds: pd.DataFrame, field: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Say for each task whether each `method` among the contenders in `field` `wins` against each `rival`."""
    own = rounds.merge(field[[*CASE, "ordered"]], on=CASE)[[*TASK, "round", "method", "ordered", "repeated"]]
    rivals = own.drop(columns="ordered").rename(columns={"method": "rival", "repeated": "theirs"})
    pairs = own.merge(rivals, on=[*TASK, "round"])
    pairs["speedup"] = pairs["theirs"] / pairs["repeated"]
    rows = median_intervals(pairs, [*TASK, "method", "ordered", "rival"], "speedup", sequential)
    return rows.assign(wins=is_win(rows, "speedup"))


def winners(field: pd.DataFrame) -> pd.DataFrame:
    """Keep the contender with the best pace on each task."""
    return field.sort_values("pace", kind="stable").drop_duplicates(TASK).sort_index()


def level_with_winners(field: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Keep each task's winner, and the contenders that tie with it in `pairs`, which is from `head_to_head`."""
    level = pairs[~pairs["wins"]].merge(winners(field)[[*TASK, "method"]], on=[*TASK, "method"])
    return field.merge(level[[*TASK, "rival"]].rename(columns={"rival": "method"}), on=[*TASK, "method"])


def rank_methods(field: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Rank the contenders by how many others beat them.

    No ratios are averaged, and a method gains nothing from being skipped on the graphs it is bad at.
    """
    rows = []
    for algorithm, group in field.groupby("algorithm"):
        beats = _beats(pairs[pairs["algorithm"] == algorithm])
        beaten, beaten_by = (beats.groupby(level=level).sum() for level in ("method", "rival"))
        rank = beaten_by.rank(method="min").astype(int)
        fastest = level_with_winners(group, pairs)["method"].value_counts()
        fastest_ordered = level_with_winners(group[group["ordered"]], pairs)["method"].value_counts()
        for method, own in group.groupby("method"):
            counts = len(own), beaten[method], fastest.get(method, 0), fastest_ordered.get(method, 0)
            rows.append((algorithm, rank[method], method, bool(own["ordered"].all()), *counts))
    table = pd.DataFrame(rows, columns=_RANKING)
    return table.sort_values(["algorithm", "rank", "fastest"], ascending=[False, True, False])


def _beats(pairs: pd.DataFrame) -> pd.Series:
    """Whether each method beats each rival: it wins most of their tasks, or more than it loses by the sign test."""
    turned = pairs.rename(columns={"method": "rival", "rival": "method", "wins": "loses"})
    keys = [*TASK, "method", "rival"]
    both = pairs.merge(turned[[*keys, "loses"]], on=keys)
    tasks = both.groupby(["method", "rival"])
    wins, losses = tasks["wins"].sum(), tasks["loses"].sum()
    chance = binom.sf(wins - 1, wins + losses, 0.5)
    return (2 * wins > tasks.size()) | (2 * chance <= 1 - LEVEL)


def peak_memory(cases: pd.DataFrame) -> pd.DataFrame:
    """Keep each method's case with the highest peak on the largest graph that it ran on."""
    known = cases.dropna(subset=["peak_bytes"]).sort_values(["m", "peak_bytes"], ascending=False)
    rows = known.drop_duplicates(["algorithm", "method"])
    rows = rows.assign(bytes_per_arc=rows["peak_bytes"] / rows["m"].where(rows["m"] > 0))
    return rows.sort_values(["algorithm", "method"], ascending=[False, True])
