"""Question 1: is the speed-up linear in the paper's own model?"""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from arcbench.analysis.cases import TASK
from arcbench.results.manifest import GraphFacts

# The search takes at most m'/p + 2n' steps for m' + n' work, which gives this wherever p <= m'/n'.
LEAST_EFFICIENCY = 1 / 3
# m/n misleads if it is more than this many times m'/n'.
MISLEADING = 2

_COLUMNS = {
    "graph": "str",
    "source": "str",
    "algorithm": "str",
    "density": float,
    "reached_density": float,
    "processors": int,
    "work": int,
    "steps": int,
    "barriers": int,
    "prepare_work": int,
    "prepare_steps": int,
    "sizing_steps": int,  # of the sequential pass that sizes the arrays which Algorithm 1 takes as given
}


@dataclass(frozen=True)
class CountedVerdict:
    """`holds` is None if no graph is dense enough for two processors. Efficiencies are then NaN."""

    holds: bool | None
    graphs: int  # with some 1 < p <= m'/n'
    least_efficiency: float  # over 1 < p <= m'/n'
    least_efficiency_by_density: float  # over 1 < p <= m/n
    misled_graphs: list[str]  # below the bound for some p <= m/n, though not for p <= m'/n'
    least_preparation_efficiency: float  # of Algorithm 1, over 1 < p <= m/n
    least_sized_efficiency: float  # the same with the sequential pass before it


def counted_steps(graphs: Mapping[str, GraphFacts]) -> pd.DataFrame:
    """Make a row for each graph, source, algorithm and number of simulated processors."""
    rows = []
    for name, graph in graphs.items():
        for source in graph.sources:
            densities = graph.m / graph.n, source.arcs_into_reached / source.reached
            for algorithm, count in source.counted.items():
                task = name, source.label, algorithm, *densities
                rows += [
                    (
                        *task,
                        p,
                        count.steps[0],
                        steps,
                        count.barriers,
                        count.prepare_steps[0],
                        prepare,
                        graph.m + graph.n,
                    )
                    for p, steps, prepare in zip(count.processors, count.steps, count.prepare_steps, strict=True)
                ]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.assign(
        efficiency=table["work"] / (table["processors"] * table["steps"]),
        prepare_efficiency=table["prepare_work"] / (table["processors"] * table["prepare_steps"]),
        sized_efficiency=(table["prepare_work"] + table["sizing_steps"])
        / (table["processors"] * (table["prepare_steps"] + table["sizing_steps"])),
        misleading=table["density"] > MISLEADING * table["reached_density"],
    )


def judge_counted(steps: pd.DataFrame) -> CountedVerdict:
    tested, claimed = _up_to(steps, "reached_density"), _up_to(steps, "density")
    least = float(tested["efficiency"].min())
    beyond = claimed[claimed["processors"] > claimed["reached_density"]]
    return CountedVerdict(
        holds=least >= LEAST_EFFICIENCY if len(tested) else None,
        graphs=int(tested["graph"].nunique()),
        least_efficiency=least,
        least_efficiency_by_density=float(claimed["efficiency"].min()),
        misled_graphs=list(beyond.loc[beyond["efficiency"] < LEAST_EFFICIENCY, "graph"].unique()),
        least_preparation_efficiency=float(claimed["prepare_efficiency"].min()),
        least_sized_efficiency=float(claimed["sized_efficiency"].min()),
    )


def least_efficiencies(steps: pd.DataFrame) -> pd.DataFrame:
    """Find each task's least efficiency within the bound as proved and as claimed."""
    tasks = steps.drop_duplicates(TASK).set_index(TASK)[["density", "reached_density", "work", "barriers"]]
    tested, claimed = (_up_to(steps, limit).groupby(TASK) for limit in ("reached_density", "density"))
    return tasks.assign(
        least_reached=tested["efficiency"].min(),
        least_whole=claimed["efficiency"].min(),
        least_prepare=claimed["prepare_efficiency"].min(),
        least_sized=claimed["sized_efficiency"].min(),
    ).reset_index()


def _up_to(steps: pd.DataFrame, limit: str) -> pd.DataFrame:
    return steps[(steps["processors"] > 1) & (steps["processors"] <= steps[limit])]
