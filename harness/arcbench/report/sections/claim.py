"""The evidence on linear speed-up: counted, measured and explained."""

import math
from typing import Any

from arcbench.analysis.counted import least_efficiencies
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
    DENSITY,
    METHOD,
    THREADS,
    Cell,
    Column,
    Section,
    Table,
    estimate,
    quantity,
    section,
    task_columns,
    text,
)
from arcbench.report.figures import speedups
from arcbench.report.figures.counted import efficiency
from arcbench.report.figures.walkthrough import walkthrough
from arcbench.report.wording import NONE, number, seconds
from arcbench.rules.verdict import AT_BEST


def counted(study: Study) -> Section | None:
    if study.steps.empty:
        return None
    rows = least_efficiencies(study.steps)
    table = Table(
        "counted",
        "Counted. The least efficiency over 1 < p ≤ the density named; a dash means that there is no such p.",
        rows,
        [
            *task_columns(rows),
            DENSITY,
            quantity("m′/n′", "reached_density"),
            quantity("Work", "work"),
            quantity("Barriers", "barriers"),
            quantity("Search, to m′/n′", "least_reached"),
            quantity("Search, to m/n", "least_whole"),
            quantity("Preparation, to m/n", "least_prepare"),
        ],
    )
    rule = (
        "The paper’s algorithms ran on p simulated processors. A parallel loop over j items takes j/p steps, "
        "rounded up, and a visit one more; work is the steps at p = 1. A search that reaches n′ vertices, "
        "with m′ arcs into them, takes at most m′/p + 2n′ steps. Efficiency must therefore be at least 1/3 "
        "wherever p ≤ m′/n′."
    )
    return section("counted", "Counted: the paper’s model", [rule, efficiency(study), table])


def measured(study: Study) -> Section | None:
    if study.speedups.empty:
        return None
    rule = (
        "The paper’s bound promises a speed-up of S = (m′ + n′) / (m′/p + n′) over the same code on one thread. In a "
        f"case with 1 < p ≤ m/n, the claim holds if the whole 95% interval of the search’s speed-up is at or above "
        f"{study.threshold:g} S. It fails if all of it is below and the machine is not the cause. It is "
        "machine-limited if the control shows that the machine is, and inconclusive otherwise."
    )
    control = (
        "The control is p independent one-thread searches that start together, each with 1/p of the arcs. Its capacity "
        "is the cores’ worth that the machine gave them, and the share is its time over the method’s. Rounds in which "
        "the capacity was far below the usual one are set aside."
    )
    roles = (
        "Only elimination, which is the paper’s algorithm as printed, and elimination-team, which is the same on "
        f"threads that stay up, are evidence about the paper. {AT_BEST} and plug-ins are judged by the same rule, "
        "apart from them. The other methods, auto among them, skip most arcs, so they are no evidence for the claim "
        "and get no verdict."
    )
    plots = speedups.verdict_map(study), speedups.against_density(study), speedups.against_threads(study)
    return section(
        "measured", "Measured: this machine", [rule, control, roles, _crossovers(study), *plots, _verdicts(study)]
    )


def _crossover_cell(row: Any) -> Cell:
    def shown(density: float) -> str:
        if math.isnan(density):
            return f"above {number(row.densest)}"
        return f"{number(density)} or less" if density == row.sparsest > row.threads else number(density)

    if math.isnan(row.density_low) or row.density_high == row.sparsest:
        return Cell(shown(row.density), math.inf if math.isnan(row.density) else row.density)
    return Cell(f"{shown(row.density)} [{shown(row.density_low)} to {shown(row.density_high)}]", row.density)


def _crossovers(study: Study) -> Table:
    rows = study.crossovers.sort_values(["evidence", "method"], ascending=[False, True], kind="stable")
    spanning = rows[rows["sparsest"] < rows["densest"]]
    return Table(
        "crossover",
        "Measured. The crossover: the density from which the claim holds, with its interval. Graphs of one series "
        "differ in density alone. A graph that stands alone shows only on which side of it the crossover lies.",
        spanning if len(spanning) else rows,
        [
            METHOD,
            text("Graphs", "series"),
            ALGORITHM,
            THREADS,
            Column("Crossover m/n", _crossover_cell, numeric=True),
            quantity("The paper’s figure", "threads"),
            text("Evidence about the paper", "evidence", lambda evidence: "yes" if evidence else "no"),
        ],
    )


def _verdicts(study: Study) -> Table:
    return Table(
        "verdicts",
        "Measured. Each judged case, with its speed-up over the same method on one thread. “At full capacity” is what "
        "the control says it would have been with a core’s worth for each thread.",
        study.judged,
        [
            *task_columns(study.judged),
            METHOD,
            THREADS,
            text("Verdict", "verdict"),
            estimate("Speed-up", "speedup"),
            quantity("Required", "required"),
            quantity("Promised", "promised"),
            quantity("Capacity", "capacity"),
            quantity("Share", "share", lambda share: NONE if math.isnan(share) else f"{share:.0%}"),
            quantity("At full capacity", "potential"),
            quantity("One thread", "base_seconds", seconds),
            quantity("Rounds", "rounds"),
            quantity("Set aside", "set_aside"),
        ],
    )


def at_work(study: Study) -> Section | None:
    algorithms = sorted(set(study.cases["algorithm"]), reverse=True)
    if not algorithms:
        return None
    idea = (
        "A forward search reads every arc out of a vertex to find one that leads somewhere new. Arc "
        "elimination removes all arcs into a vertex when it is visited, so the first arc left in any list "
        "leads somewhere new. The removals touch different lists, and so can run in parallel."
    )
    return section("at-work", "The algorithm at work", [idea, *map(walkthrough, algorithms)])
