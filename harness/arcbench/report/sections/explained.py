"""What a search's time is made of, and what that means for more cores."""

import math

from arcbench.analysis.cost_model import MAX_ERROR, errors
from arcbench.analysis.projection import LIST_BYTES, PACKED_BYTES
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
    METHOD,
    SERIES,
    THREADS,
    Block,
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
from arcbench.report.figures import model
from arcbench.report.wording import listing, rough_range, seconds, yes_or_no

_RANGE = Column("Projected range", lambda row: Cell(rough_range([row.low, row.high]), row.low), numeric=True)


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
        "Each part is timed by itself. A visit is timed on the search’s tree alone, and barriers with no work between "
        "them. The rest comes from a replay: as the visiting order is known, one core does what one of p threads "
        "would do, on that thread’s data alone, and the arcs for which it would wait on slower threads are counted. "
        f"Nothing is fitted. Over the {len(study.checked):,} cases that were also run on several threads, the parts "
        f"predict the time with a median error of {study.checked['error'].median():.0%}. Each method and thread "
        f"count is checked by itself, and the worst has {errors(study.checked)['held_out_error'].max():.0%}."
    )
    return section(
        "explained", title, [idea, replay, _conditions(study), model.prediction_errors(study), *_projected(study)]
    )


def _conditions(study: Study) -> Table:
    rows = study.conditions
    notes = rows["extrapolated"].map({True: "extrapolated", False: ""}).where(rows["trusted"], "poor prediction")
    return Table(
        "cost-model",
        "Measured, on the densest graph of each series. The error is the replay’s median error on that many "
        f"threads, and above {MAX_ERROR:.0%} it counts as poor. Where p·k lies outside the measured densities, "
        "it is extrapolated.",
        rows.assign(balance=rows["threads"] * rows["k"], note=notes),
        [
            SERIES,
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
    if rows.empty and study.scores.empty:
        return []
    assumptions = (
        "The projection adds barriers to the replayed work of one thread, and starts from one measured cost for a "
        "barrier. Our barrier has one stage up to 4 threads, two up to 16 and three up to 64, and in each a thread "
        "reads up to three flags. At the upper end of the range its cost grows with the stages, and memory bandwidth "
        "with p. At the lower end it grows with the flags, and bandwidth stays at the highest measured, for a search "
        f"that moves {LIST_BYTES} bytes an arc ({PACKED_BYTES} if packed). For elimination, the start of a parallel "
        "loop grows as log p or as p. Both ends are widened by the replay’s error. The range is no bound: it knows "
        "nothing of further sockets, a falling clock, or cores that compete for a cache."
    )
    needed = (
        "The needed barrier assumes nothing about barriers: it is the slowest one with which the claim would hold. "
        "“None would do” means that the work which every thread repeats is already too much."
    )
    table = Table(
        "projection",
        "Projected. The speed-up over one thread, and how fast a barrier the claim needs: on this graph, and at m/n "
        f"= p for a method with a barrier at every visit. {needed}",
        rows.assign(note=rows["trusted"].map({True: "", False: "poor prediction"})),
        [
            *task_columns(rows),
            METHOD,
            quantity("Cores", "cores", key=True),
            _RANGE,
            quantity("With free barriers", "no_barrier"),
            quantity("Required", "required"),
            quantity("Barriers", "meetings"),
            quantity("Needed barrier", "needed_barrier", _barrier),
            quantity("Needed at m/n = p", "needed_at_claim", _barrier),
            quantity("From p", "from_threads"),
            quantity("Barrier there", "barrier_measured", seconds),
            quantity("Assumed, least", "barrier_low", seconds),
            quantity("Assumed, most", "barrier_high", seconds),
            quantity("One thread", "base_seconds", seconds),
            text("Note", "note"),
        ],
    )
    return [assumptions, *_scored(study), _ranges(study), model.projections(study), table]


def _ranges(study: Study) -> str:
    """Quote the projected range of each method on the most cores, over all graphs and algorithms."""
    rows = study.projections
    if rows.empty:
        return "Nothing is projected beyond the measured thread counts, since no larger one was replayed."
    rows = rows[rows["cores"] == rows["cores"].max()]
    ranges = (f"{rough_range([*own['low'], *own['high']])} for {method}" for method, own in rows.groupby("method"))
    return f"Projected to {rows['cores'].max()} cores, the speed-up on the densest graphs is {listing(ranges)}."


def _scored(study: Study) -> list[Block | None]:
    rows = study.scores
    if rows.empty:
        return []
    missed = "" if rows["inside"].all() else f" The worst lies outside by a factor of {rows['miss'].max():.2f}."
    result = (
        f"As a test, the projection was made from {rows['from_threads'].min()} threads alone. Its range holds "
        f"{rows['inside'].sum():,} of the {len(rows):,} speed-ups measured on more, up to {rows['threads'].max()}."
        f"{missed}"
    )
    columns = [*task_columns(rows), METHOD, THREADS, _RANGE, estimate("Measured", "speedup")]
    columns += [text("Inside", "inside", yes_or_no), quantity("Missed by a factor", "miss")]
    caption = "Projected and measured. The range projected from the fewest threads, and the speed-up measured on more."
    return [result, model.scores(study), Table("projection-score", caption, rows, columns)]
