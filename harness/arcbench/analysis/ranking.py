"""Which method is fastest: on each task, and over all of them."""

import pandas as pd

from arcbench.analysis.cases import TASK
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE

_RANKING = ["algorithm", "rank", "method", "ordered", "tasks", "beats", "fastest", "fastest_ordered"]


def contenders(rounds: pd.DataFrame, cases: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Each method on each task at its best thread count. `pace` orders them: the lower, the faster.

    The pace is the time for a reset and a search, over that of one case of the task in the same round. That
    case is the one with the most rounds, so that a method added later has something to be paired with.
    """
    fair = cases[~cases["oversubscribed"]]
    anchors = fair.sort_values(["rounds", "threads", "repeated"], ascending=[False, True, True])
    anchor = rounds.merge(anchors.drop_duplicates(TASK)[CASE], on=CASE)[[*TASK, "round", "repeated"]]
    pairs = rounds.merge(anchor.rename(columns={"repeated": "anchor"}), on=[*TASK, "round"])
    pairs["pace"] = pairs["repeated"] / pairs["anchor"]
    paced = fair.merge(pairs.groupby(CASE, as_index=False)["pace"].median(), on=CASE)
    best = paced.sort_values("pace", kind="stable").drop_duplicates([*TASK, "method"]).sort_index()
    ordered = [is_ordered(manifest, *key) for key in zip(best["algorithm"], best["method"], strict=True)]
    return best.assign(ordered=pd.Series(ordered, index=best.index, dtype=bool))


def is_ordered(manifest: Manifest, algorithm: str, method: str) -> bool:
    facts = manifest.methods.get(algorithm, {}).get(method)
    return facts is not None and facts.ordered


def winners(field: pd.DataFrame) -> pd.DataFrame:
    """The fastest of the `contenders` on each task."""
    return field.sort_values("pace", kind="stable").drop_duplicates(TASK).sort_index()


def rank_methods(field: pd.DataFrame) -> pd.DataFrame:
    """Rank the `contenders` by how many others they beat on most of the tasks that both ran.

    No ratios are averaged, and a method gains nothing from being skipped on the graphs it is bad at.
    """
    rows = []
    for algorithm, group in field.groupby("algorithm"):
        pace = group.pivot(index=["graph", "source"], columns="method", values="pace")
        wins = pd.DataFrame({method: pace.gt(pace[method], axis=0).sum() for method in pace})
        beats = (wins > wins.T).sum()
        rank = beats.rank(method="min", ascending=False).astype(int)
        fastest = winners(group)["method"].value_counts()
        fastest_ordered = winners(group[group["ordered"]])["method"].value_counts()
        for method, own in group.groupby("method"):
            counts = len(own), beats[method], fastest.get(method, 0), fastest_ordered.get(method, 0)
            rows.append((algorithm, rank[method], method, bool(own["ordered"].all()), *counts))
    table = pd.DataFrame(rows, columns=_RANKING)
    return table.sort_values(["algorithm", "rank", "fastest"], ascending=[False, True, False])


def peak_memory(cases: pd.DataFrame) -> pd.DataFrame:
    """For each method, its case with the highest peak on the largest graph that it ran on."""
    known = cases.dropna(subset=["peak_bytes"]).sort_values(["m", "peak_bytes"], ascending=False)
    rows = known.drop_duplicates(["algorithm", "method"])
    rows = rows.assign(bytes_per_arc=rows["peak_bytes"] / rows["m"].where(rows["m"] > 0))
    return rows.sort_values(["algorithm", "method"], ascending=[False, True])
