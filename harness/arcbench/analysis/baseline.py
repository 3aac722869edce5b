"""Every case against the run's baseline: the method that the config names, or else the plainest one."""

import pandas as pd

from arcbench.analysis.cases import FORWARD, TASK
from arcbench.analysis.ranking import winners
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.rules.intervals import median_intervals, middle_times


def baselines(contenders: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Choose each task's baseline among the contenders, and so on its best thread count.

    Where the named one has no time, the fastest sequential forward method stands in, or else the config's first.
    """
    listed = [*manifest.config.get("methods", []), *contenders["method"].unique()]
    choices = [
        contenders[contenders["method"] == manifest.config.get("baseline")],
        winners(contenders[contenders["method"].isin(FORWARD)]),
        contenders.sort_values("method", key=lambda methods: methods.map(listed.index), kind="stable"),
    ]
    return pd.concat(choices).drop_duplicates(TASK)[CASE]


def over_baseline(rounds: pd.DataFrame, contenders: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Give each case its speed-up `over_baseline`, for a reset and a search.

    `own_seconds` and `baseline_seconds` are the two sides of that ratio, from the round that gave its median.
    """
    names = {"method": "baseline", "threads": "baseline_threads", "repeated": "baseline_seconds"}
    base = rounds.merge(baselines(contenders, manifest), on=CASE)[[*TASK, "round", *names]].rename(columns=names)
    pairs = rounds.rename(columns={"repeated": "own_seconds"}).merge(base, on=[*TASK, "round"])
    pairs["over_baseline"] = pairs["baseline_seconds"] / pairs["own_seconds"]
    keys = [*CASE, "baseline", "baseline_threads"]
    sides = middle_times(pairs, keys, "over_baseline", ["own_seconds", "baseline_seconds"])
    ratios = median_intervals(pairs, CASE, "over_baseline", manifest.adaptive).drop(columns="rounds")
    return sides.merge(ratios, on=CASE)
