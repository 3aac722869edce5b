"""What a search's time is made of, and what that means for more cores."""

import math

from arcbench.analysis.cost_model import MAX_ERROR
from arcbench.analysis.projection import LIST_BYTES, PACKED_BYTES
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
    METHOD,
    THREADS,
    Block,
    Section,
    Table,
    estimate,
    quantity,
    section,
    task_columns,
    text,
)
from arcbench.report.figures import model
from arcbench.report.wording import seconds


def explained(study: Study) -> Section | None:
    title = "Explained: the cost of a barrier"
    if study.judged.empty:
        return None
    if study.checked.empty:
        reason = (
            "Nothing is explained or projected here. That takes replays of the elimination methods, which results of "
            "format 1 lack, and times on several threads that each had a core to themselves."
        )
        return section("explained", title, [reason])
    idea = (
        "A search takes a·m′/p + b(p)·n′, where a is the cost of an arc and b(p) that of a visit with its barrier, the "
        "point at which the threads wait for each other. The paper assumes b = a. With k = b/a, its condition p ≤ m/n "
        "becomes p ≤ (m/n)/k. At that density the arcs take half of the time, so a verdict of holds takes a higher one."
    )
    replay = (
        "Each part is timed by itself. A visit is timed on the search’s tree alone, and a barrier with no work between "
        "meetings. The rest comes from a replay: as the visiting order is known, one core does what one of p threads "
        "would do, on that thread’s data alone, and the arcs for which it would wait on slower threads are counted. "
        f"Nothing is fitted. Over the {len(study.checked):,} cases that were also run on several threads, the parts "
        f"predict the time with a median error of {study.checked['error'].median():.0%}."
    )
    return section(
        "explained", title, [idea, replay, _conditions(study), model.prediction_errors(study), *_projected(study)]
    )


def _conditions(study: Study) -> Table:
    rows = study.conditions
    notes = rows["extrapolated"].map({True: "extrapolated", False: ""}).where(rows["trusted"], "poor prediction")
    return Table(
        "cost-model",
        "Measured, on the densest graph of each series. The error is the replay’s median error over all graphs, and "
        f"above {MAX_ERROR:.0%} it counts as poor. Where p·k lies outside the measured densities, it is extrapolated.",
        rows.assign(balance=rows["threads"] * rows["k"], note=notes),
        [
            text("Graphs", "series"),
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


def _barrier(time: float) -> str:
    return "any" if time == math.inf else "none would do" if time <= 0 else seconds(time)


def _projected(study: Study) -> list[Block | None]:
    rows = study.projections
    assumptions = (
        "The projection adds barriers to the replayed work of one thread. It assumes a core for each thread, a barrier "
        f"that grows from the one measured here, and a search that moves {LIST_BYTES} bytes for each arc "
        f"({PACKED_BYTES} if packed). It knows nothing of further sockets, or of cores that compete for a shared "
        "cache. The needed barrier assumes nothing about barriers: it is the slowest one with which the claim would "
        "hold. “None would do” means that the work which every thread repeats is already too much."
    )
    table = Table(
        "projection",
        "Projected. The speed-up over one thread, and how fast a barrier the claim needs: on this graph, and at m/n "
        "= p for a method that meets at every visit.",
        rows.assign(note=rows["trusted"].map({True: "", False: "poor prediction"})),
        [
            *task_columns(rows),
            METHOD,
            quantity("Cores", "cores"),
            quantity("Lower edge", "low"),
            quantity("Upper edge", "high"),
            quantity("With free barriers", "no_barrier"),
            quantity("Required", "required"),
            quantity("Meetings", "meetings"),
            quantity("Needed barrier", "needed_barrier", _barrier),
            quantity("Needed at m/n = p", "needed_at_claim", _barrier),
            quantity("Our barrier, as log p", "barrier_low", seconds),
            quantity("As p", "barrier_high", seconds),
            quantity("One thread", "base_seconds", seconds),
            text("Note", "note"),
        ],
    )
    return [assumptions, model.projections(study), table]
