"""The one estimator. A time is the median over rounds, and a ratio the median of the ratios within each round."""

import pandas as pd

from arcbench.results.table import CASE, CONTROL, PHASES, Results
from arcbench.stats.intervals import median_intervals

# Cases that share these columns solve the same problem, and may be compared.
TASK = ["graph", "source", "algorithm"]
# `repeated` is what every further search costs, with its reset, and `single` what the first does, with the preparation.
TIMES = [*PHASES, "repeated", "single"]
RIVAL = {"method": "rival", "threads": "rival_threads"}


def by_machine(results: Results) -> dict[str, Results]:
    """Split results by kind of machine, the one with the most timings first."""
    table = results.table
    timed = (table["status"] == "ok").groupby(table["machine"]).sum()
    if timed.empty:
        return {next(iter(results.manifest.machines), ""): results}
    parts = {}
    for kind in timed.sort_values(ascending=False, kind="stable").index:
        own = table["machine"] == kind
        # A wrong answer discredits the case on every machine.
        wrong = (table["status"] == "wrong") & is_among(table, table[own])
        parts[kind] = Results(results.manifest, table[own | wrong])
    return parts


def is_among(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """Whether each row's case is one of those in `others`."""
    found = pd.MultiIndex.from_frame(rows[CASE]).isin(pd.MultiIndex.from_frame(others[CASE]))
    return pd.Series(found, index=rows.index)


def valid_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows that have a time, but none of a case that was wrong in any round."""
    return table[(table["status"] == "ok") & ~is_among(table, table[table["status"] == "wrong"])]


def timed_rounds(table: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each case and round, with `TIMES` and the round's control."""
    valid, keys = valid_rows(table), [*CASE, "round"]
    rounds = valid.pivot(index=keys, columns="phase", values="seconds").reindex(columns=PHASES).astype(float)
    rounds = rounds.rename_axis(columns=None).reset_index()
    rounds = valid.loc[valid["phase"] == "search", [*keys, *CONTROL]].merge(rounds, on=keys)
    search = rounds["search"]
    return rounds.assign(repeated=rounds["reset"].fillna(0) + search, single=rounds["prepare"] + search)


def against(cases: pd.DataFrame, rivals: pd.DataFrame, on: list[str] = TASK) -> pd.DataFrame:
    """Pair each case with every one among `rivals` that shares the columns `on`."""
    theirs = rivals[CASE].assign(rival=rivals["method"], rival_threads=rivals["threads"])
    return cases[CASE].merge(theirs[[*on, *RIVAL.values()]], on=on)


def paired_rounds(rounds: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each of the pairs from `against` and each round that both sides have, with `rival_` times."""
    theirs = rounds[[*CASE, "round", *TIMES]].rename(columns=RIVAL | {time: f"rival_{time}" for time in TIMES})
    return pairs.merge(rounds, on=CASE).merge(theirs, on=[*TASK, *RIVAL.values(), "round"])


def speedups(rounds: pd.DataFrame, pairs: pd.DataFrame, time: str, name: str = "speedup") -> pd.DataFrame:
    """Say how many times as fast as its rival each case is, in the columns `name`, `name_low` and `name_high`."""
    both = paired_rounds(rounds, pairs)
    return median_intervals(both.assign(**{name: both[f"rival_{time}"] / both[time]}), [*CASE, *RIVAL.values()], name)


def over_one_thread(cases: pd.DataFrame) -> pd.DataFrame:
    """Pair each case on several threads with the same method on one."""
    return against(cases[cases["threads"] > 1], cases[cases["threads"] == 1], [*TASK, "method"])


def with_ends(name: str) -> list[str]:
    return [name, f"{name}_low", f"{name}_high"]
