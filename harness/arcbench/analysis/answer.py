"""The four numbers that answer the paper's claim."""

import pandas as pd

from arcbench.analysis.crossings import KEYS
from arcbench.analysis.rounds import with_ends
from arcbench.analysis.verdicts import EVIDENCE


def four_numbers(cases: pd.DataFrame, break_evens: pd.DataFrame, crossovers: pd.DataFrame) -> pd.DataFrame:
    """Give them for each series, algorithm, method of the paper and p. `cases` is the table of `summarize`.

    They are the speed-up at the `boundary`, which is the sparsest graph with p <= m/n; the `break_even`; the speed-up
    on the `densest` graph; and the least time `over_plain`, that of a plain search. The `crossover` goes with them.
    """
    cases = cases[cases["method"].isin(EVIDENCE) & ~cases["oversubscribed"]].dropna(subset="speedup")
    cases = cases.sort_values("density", kind="stable")
    slower = dict(zip(with_ends("over_plain"), ("over_forward", "over_forward_high", "over_forward_low"), strict=True))
    cases = cases.assign(**{name: 1 / cases[inverse] for name, inverse in slower.items()})
    table = cases.groupby(KEYS, as_index=False).agg(graphs=("graph", "nunique"), sparsest_density=("density", "min"))
    for rows, old, new, further in (
        (cases[cases["verdict"] != ""], "speedup", "boundary", {"density": "boundary_density", "promised": "promised"}),
        (break_evens, "density", "break_even", {}),
        (cases[::-1], "speedup", "densest", {"density": "densest_density"}),
        (cases.sort_values("over_plain"), "over_plain", "over_plain", {}),
        (crossovers, "density", "crossover", {}),
    ):
        names = dict(zip(with_ends(old), with_ends(new), strict=True)) | further
        table = table.merge(rows.drop_duplicates(KEYS)[[*KEYS, *names]].rename(columns=names), on=KEYS, how="left")
    return table.sort_values(["series", "method", "algorithm"], ascending=[True, False, False], kind="stable")
