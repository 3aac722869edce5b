"""The evidence on linear speed-up: counted, measured and explained."""

import math
from typing import Any

import pandas as pd

from arcbench.analysis import headline
from arcbench.analysis.counted import least_efficiencies
from arcbench.analysis.crossover import THRESHOLDS
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
    DENSITY,
    METHOD,
    SERIES,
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
from arcbench.report.figures import by_threads, speedups
from arcbench.report.figures.counted import efficiency
from arcbench.report.figures.walkthrough import walkthrough
from arcbench.report.wording import number, percent, seconds, yes_or_no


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
            quantity("The same with its sequential pass", "least_sized"),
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
        "is the cores’ worth that the machine gave them, and the share is its time over the method’s."
    )
    estimates = (
        "There are two estimates of each speed-up. The quiet one, on which the verdicts rest, stands for an "
        "undisturbed machine: it uses the passes whose control found nearly the best capacity, and sets aside rounds "
        "in which the capacity was far below the usual one. Where rounds are set aside, its interval may hold the "
        "truth only about 90% of the time. The plain one uses every pass and round."
    )
    roles = (
        "Only elimination, which is the paper’s algorithm as printed, and elimination-team, which is the same on "
        "threads that stay up, are evidence about the paper. elimination-packed and plug-ins are judged by the same "
        "rule, apart from them. The other methods, auto among them, skip most arcs, so they are no evidence for the "
        "claim and get no verdict."
    )
    plots = speedups.verdict_map(study), by_threads.each_method(study), speedups.against_density(study)
    verdicts = verdict_table(study, study.judged, "verdicts", "search")
    blocks = [rule, control, estimates, roles, _by_threads(study), _crossovers(study), *plots, verdicts]
    return section("measured", "Measured: this machine", blocks)


def _by_threads(study: Study) -> Table:
    return Table(
        "by-threads",
        "Measured. The verdicts for each thread count. The speed-up and the columns after it are those of the densest "
        "graph. Where the machine limits the speed-up, the share still says how near the method came to threads that "
        "never wait.",
        headline.by_threads(study),
        [
            METHOD,
            ALGORITHM,
            THREADS,
            quantity("Holds", "holds"),
            quantity("Fails", "fails"),
            quantity("Machine-limited", "machine_limited"),
            quantity("Inconclusive", "inconclusive"),
            quantity("Sparsest that held", "sparsest_held"),
            quantity("Densest", "density"),
            estimate("Speed-up", "speedup"),
            quantity("Promised", "promised"),
            quantity("Capacity", "capacity"),
            quantity("Share", "share", percent),
        ],
    )


def crossover_cell(row: Any) -> Cell:
    """Show a crossover with its interval."""
    middle, low, high = (_density(row, each) for each in (row.density, row.density_low, row.density_high))
    if math.isnan(row.density_low) or row.density_high == row.sparsest:
        return Cell(middle.text, middle.value)
    return Cell(f"{middle.text} [{low.text} to {high.text}]", middle.value)


def _density(row: Any, density: float) -> Cell:
    """Show a density, or on which side of the row's graphs it lies."""
    if math.isnan(density):
        return Cell(f"above {number(row.densest)}", math.inf)
    return Cell(f"{number(density)} or less" if density == row.sparsest > row.threads else number(density), density)


def _at_threshold(field: str) -> Column:
    return Column(f"At {THRESHOLDS[field]:.0%}", lambda row: _density(row, getattr(row, field)), numeric=True)


def _crossovers(study: Study) -> Table:
    rows = study.crossovers.sort_values(["evidence", "method"], ascending=[False, True], kind="stable")
    spanning = rows[rows["sparsest"] < rows["densest"]]
    return Table(
        "crossover",
        f"Measured. The crossover: the density from which the median speed-up reaches {study.threshold:.0%} of the "
        "promised one, with its interval, the measured densities on either side, and where it lies for other "
        "thresholds. The paper’s figure is the number of threads. Graphs of one series differ in density alone. A "
        "graph that stands alone shows only on which side of it the crossover lies.",
        spanning if len(spanning) else rows,
        [
            SERIES,
            METHOD,
            ALGORITHM,
            THREADS,
            Column("Crossover m/n", crossover_cell, numeric=True),
            quantity("Measured below", "density_below"),
            quantity("Measured above", "density_above"),
            text("A case held", "held", yes_or_no),
            *map(_at_threshold, THRESHOLDS),
            text("Evidence about the paper", "evidence", yes_or_no),
        ],
    )


def verdict_table(study: Study, judged: pd.DataFrame, name: str, what: str) -> Table:
    """Tabulate the judged cases of the search, of the preparation or of both, which `what` says in words."""
    if study.manifest.format_version >= 3:
        times = "The two times are those of the pass that gave the quiet speed-up."
    else:
        times = "These results do not say which passes were quiet, so the two times may not give the quiet speed-up."
    return Table(
        name,
        f"Measured. Each judged case, with the speed-up of its {what} over the same method on one thread. {times} “At "
        "full capacity” is what the control says the speed-up would have been with a core’s worth for each thread.",
        judged,
        [
            *task_columns(judged),
            METHOD,
            THREADS,
            text("Verdict", "verdict"),
            quantity("One thread", "one_seconds", seconds),
            quantity("p threads", "own_seconds", seconds),
            estimate("Quiet speed-up", "speedup"),
            quantity("Required", "required"),
            quantity("Promised", "promised"),
            estimate("Plain speed-up", "speedup_plain"),
            text("Plain verdict", "verdict_plain"),
            quantity("Capacity", "capacity"),
            quantity("Share", "share", percent),
            quantity("At full capacity", "potential"),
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
