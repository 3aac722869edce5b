"""The evidence on linear speed-up: counted, measured and explained."""

import math
from dataclasses import asdict

import pandas as pd

from arcbench.analysis.cases import EVIDENCE
from arcbench.analysis.cost_model import MAX_ERROR, MIN_DENSITY_SPAN, MIN_GRAPHS
from arcbench.analysis.counted import least_efficiencies
from arcbench.analysis.projection import BYTES_PER_ARC, obstacle
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
    DENSITY,
    METHOD,
    THREADS,
    Section,
    Table,
    estimate,
    quantity,
    section,
    task_columns,
    text,
)
from arcbench.report.figures import model, speedups
from arcbench.report.figures.counted import efficiency
from arcbench.report.figures.walkthrough import walkthrough
from arcbench.report.wording import number, seconds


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
        "The paper’s bound promises a speed-up of S = (m′ + n′) / (m′/p + n′) over the same code on one "
        f"thread. In a case with 1 < p ≤ m/n, the claim holds if the whole 95% interval of the measured "
        f"speed-up is at or above {study.threshold:g} S, fails if all of it is below, and is inconclusive "
        "otherwise. Only elimination and elimination-team are evidence, and only the search phase is timed."
    )
    onsets = Table(
        "holds-from",
        "Measured. Verdicts, and the least density from which every judged case holds.",
        study.onsets,
        [
            text("Graphs", "series", lambda series: series or "all graphs"),
            ALGORITHM,
            METHOD,
            THREADS,
            quantity("Holds", "holds"),
            quantity("Fails", "fails"),
            quantity("Inconclusive", "inconclusive"),
            quantity("Holds from m/n", "holds_from", lambda at: "none found" if math.isnan(at) else number(at)),
            quantity("Densest m/n", "densest"),
        ],
    )
    verdicts = Table(
        "verdicts",
        "Measured. Each judged case, with its speed-up over the same method on one thread.",
        study.verdicts,
        [
            *task_columns(study.verdicts),
            METHOD,
            THREADS,
            text("Verdict", "verdict"),
            estimate("Speed-up", "speedup"),
            quantity("Required", "required"),
            quantity("Promised", "promised"),
            quantity("One thread", "base_seconds", seconds),
        ],
    )
    plots = speedups.verdict_map(study), speedups.against_density(study), speedups.against_threads(study)
    return section("measured", "Measured: this machine", [rule, *plots, onsets, verdicts])


def explained(study: Study) -> Section | None:
    title = "Explained: the cost of a barrier"
    if not study.cases["method"].isin(EVIDENCE).any():
        return None
    if not study.models:
        reason = (
            f"No cost model was fitted, and nothing is projected. A fit needs {MIN_GRAPHS} graphs whose "
            f"densities span a factor of {MIN_DENSITY_SPAN}."
        )
        return section("explained", title, [reason])
    idea = (
        "The model is time = a·m′/p + b(p)·n′, with a the cost of an arc and b(p) that of a visit and its "
        "barrier. The paper assumes b = a. With k = b/a, the arcs take at least half of the time when "
        "p ≤ (m/n)/k, which is what p ≤ m/n means in the paper’s model. As a changes with a graph’s size and "
        "family, k is given for one series of graphs, at the density where the two terms are equal. "
        "Efficiency there is only about a half, so a verdict of holds takes a higher density."
    )
    blocks = [idea, _conditions(study), model.prediction_errors(study), *_projected(study)]
    return section("explained", title, blocks)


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


def conditions(study: Study) -> pd.DataFrame:
    """A row for each cost model and thread count."""
    return pd.DataFrame(
        {"algorithm": each.algorithm, "method": each.method, "series": each.series}
        | asdict(condition)
        | {"held_out_error": each.error, "trusted": each.trusted}
        for each in study.models
        for condition in each.conditions
    )


def _conditions(study: Study) -> Table:
    rows = conditions(study)
    notes = rows["extrapolated"].map({True: "extrapolated", False: ""}).where(rows["trusted"], "poor fit")
    return Table(
        "cost-model",
        "Fitted to measured times. The interval of k spans its 95% interval over rounds and its values with "
        "graphs left out. The error is the median over cases on graphs left out of the fit; above "
        f"{MAX_ERROR:.0%} the fit is poor. Where p·k lies outside the measured densities, k is extrapolated.",
        rows.assign(balance=rows["threads"] * rows["k"], note=notes),
        [
            text("Graphs", "series", lambda series: series or "all graphs"),
            ALGORITHM,
            METHOD,
            THREADS,
            quantity("a", "arc_seconds", seconds),
            quantity("b(p)", "visit_seconds", seconds),
            estimate("k", "k"),
            quantity("Terms equal at m/n", "balance"),
            quantity("Error", "held_out_error", "{:.1%}".format),
            text("Note", "note"),
        ],
    )


def _projected(study: Study) -> list:
    calibration = study.machine.calibration if study.machine else None
    refusals = [
        f"Nothing is projected for {each.method} {each.algorithm.upper()}: {reason}."
        for each in study.models
        if (reason := obstacle(each, calibration))
    ]
    if not study.projections:
        return [" ".join(refusals)]
    assumptions = (
        "The projection carries the model beyond the threads that were measured. It assumes that a stays as "
        f"it is, that a search moves {BYTES_PER_ARC} bytes for each arc, and that every thread has a core. "
        "It knows nothing of further sockets or of the caches that more cores would bring."
    )
    rows = pd.concat(study.projections, ignore_index=True)
    table = Table(
        "projection",
        "Projected. The edges of the band: speed-up over the model’s time for the same method on one thread.",
        rows,
        [
            *task_columns(rows),
            METHOD,
            quantity("Cores", "cores"),
            quantity("Lower edge", "low"),
            quantity("Upper edge", "high"),
            quantity("One thread", "base_seconds", seconds),
        ],
    )
    return [" ".join([assumptions, *refusals]), model.projections(study), table]
