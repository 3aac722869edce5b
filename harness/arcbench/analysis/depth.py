"""How a BFS's parallelism changes from the shallowest graph of a sweep of the depth to the deepest."""

from typing import NamedTuple

import pandas as pd

from arcbench.analysis.rounds import over_one_thread, paired_rounds
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.stats.intervals import Estimate, median_interval

LEVEL_BY_LEVEL = "forward-parallel"


class Change(NamedTuple):
    """Of one method on the most threads."""

    threads: int
    shallow: float  # its speed-up
    deep: float
    kept: Estimate  # the second over the first, round by round


def depth_sweep(study: Study) -> Sweep | None:
    """Return the first sweep of `fixed-depth`'s depth, if the run has BFS."""
    graphs, searched = study.manifest.graphs, set(study.cases.query("algorithm == 'bfs'")["graph"])
    own = (each for each in study.sweeps if each.key == "depth" and each.values.keys() <= searched)
    return next((each for each in own if all(graphs[name].family == "fixed-depth" for name in each.values)), None)


def ends(sweep: Sweep) -> tuple[str, str]:
    """Name the shallowest graph and the deepest."""
    names = sorted(sweep.values, key=sweep.values.__getitem__)
    return names[0], names[-1]


def measured_change(study: Study, sweep: Sweep, method: str) -> Change | None:
    """Return None if the method has no speed-up at one of the ends."""
    cases = study.cases[(study.cases["method"] == method) & ~study.cases["oversubscribed"]].query("algorithm == 'bfs'")
    both = paired_rounds(study.rounds, over_one_thread(cases[cases["graph"].isin(ends(sweep))]))
    both = both[both["threads"] == both["threads"].max()]
    if both["graph"].nunique() < 2:
        return None
    ratios = (both["rival_search"] / both["search"]).groupby([both["graph"], both["round"]]).median()
    shallow, deep = (pd.Series(ratios[name]) for name in ends(sweep))
    return Change(int(both["threads"].max()), shallow.median(), deep.median(), median_interval(deep / shallow))


def counted_steps_at_ends(study: Study, sweep: Sweep) -> tuple[pd.Series, pd.Series]:
    """Return the counts of the shallowest and the deepest BFS, on the most processors that the claim covers."""
    steps = study.steps.query("algorithm == 'bfs' and processors <= 1.05 * m / n").sort_values("processors")
    shallow, deep = (steps[steps["graph"] == name].iloc[-1] for name in ends(sweep))
    return shallow, deep
