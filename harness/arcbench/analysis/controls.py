"""Each round of a case on several threads, with its control."""

from collections import defaultdict

import pandas as pd

from arcbench.results.table import CASE, Results
from arcbench.rules.control import Reading, set_aside


def readings(rounds: pd.DataFrame) -> dict[tuple, list[Reading]]:
    """By case. `rounds` has a row for each case and round."""
    found = defaultdict(list)
    for row in rounds.loc[rounds["speedup"].notna(), [*CASE, *Reading._fields]].itertuples(index=False, name=None):
        found[row[: len(CASE)]].append(Reading(*row[len(CASE) :]))
    return found


def aside(rows: pd.DataFrame, rounds: pd.DataFrame, sequential: bool) -> pd.Series:
    """Whether each of `rows` is of a case and round that the controls in `rounds` set aside."""
    poor = {
        (*case, number) for case, own in readings(rounds).items() for number in set_aside(own, case[-1], sequential)
    }
    return pd.Series(
        [key in poor for key in rows[[*CASE, "round"]].itertuples(index=False, name=None)], rows.index, bool
    )


def marked(results: Results) -> pd.DataFrame:
    """The table, with `set_aside` as all its rounds now decide it."""
    table = results.table.assign(set_aside=False)
    for _, rows in table[table["status"] == "ok"].groupby("machine"):
        table.loc[rows.index, "set_aside"] = aside(rows, rows, results.manifest.adaptive)
    return table
