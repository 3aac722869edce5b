"""Each round of a case on several threads, with its control."""

from collections import defaultdict

import pandas as pd

from arcbench.results.table import CASE
from arcbench.rules.control import Reading, set_aside


def readings(rounds: pd.DataFrame) -> dict[tuple, list[Reading]]:
    """Group the readings by case. `rounds` has a row for each case and round."""
    found = defaultdict(list)
    for row in rounds.loc[rounds["speedup"].notna(), [*CASE, *Reading._fields]].itertuples(index=False, name=None):
        found[row[: len(CASE)]].append(Reading(*row[len(CASE) :]))
    return found


def aside(rounds: pd.DataFrame, sequential: bool) -> pd.Series:
    """Whether each round is set aside."""
    poor = {(*case, each) for case, own in readings(rounds).items() for each in set_aside(own, case[-1], sequential)}
    keys = rounds[[*CASE, "round"]].itertuples(index=False, name=None)
    return pd.Series([key in poor for key in keys], rounds.index, bool)
