"""How the library's own choice, `auto`, compares with what a user might call in its place."""

import pandas as pd

from arcbench.analysis import ranking
from arcbench.analysis.cases import TASK
from arcbench.results.table import CASE
from arcbench.rules.intervals import median_intervals
from arcelim._internal import REGISTRY, names_with

_OURS = ["auto", "auto-plain", "auto-from-scipy"]
_RIVALS = {
    "forward": [name for name in names_with("textbook") if not REGISTRY[name].early_exit],
    "unordered": [name for name in names_with("baseline") if not REGISTRY[name].ordered],
    "peer": list(names_with("peer")),
}


def against_rivals(rounds: pd.DataFrame, field: pd.DataFrame, sequential: bool) -> pd.DataFrame:
    """Give each form of `auto` among the contenders in `field` its speed-up over the fastest rival of each kind.

    `preparation` is the time of its preparation, counted in searches by `forward`.
    """
    rows = field.loc[field["method"].isin(_OURS), CASE]
    own = rounds.merge(rows, on=CASE)
    for kind, methods in _RIVALS.items():
        best = ranking.winners(field[field["method"].isin(methods)])[CASE]
        theirs = rounds.merge(best, on=CASE)[[*TASK, "round", "repeated"]].rename(columns={"repeated": "theirs"})
        pairs = own.merge(theirs, on=[*TASK, "round"])
        if pairs.empty:
            continue
        ratios = {kind: pairs["theirs"] / pairs["repeated"]}
        if kind == "forward":
            ratios["preparation"] = (pairs["prepare"] / pairs["theirs"]).round(2).where(pairs["method"] == "auto")
        for column, ratio in ratios.items():
            found = median_intervals(pairs[CASE].assign(**{column: ratio}), CASE, column, sequential)
            rows = rows.merge(found.drop(columns="rounds"), on=CASE, how="left")
        rows = rows.merge(best[[*TASK, "method"]].rename(columns={"method": f"{kind}_name"}), on=TASK, how="left")
    return rows
