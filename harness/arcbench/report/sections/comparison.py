"""Methods against the forward search, and against each other."""

import math
from typing import Any

import pandas as pd

from arcbench.analysis import ranking
from arcbench.analysis.cases import TASK
from arcbench.analysis.study import Study
from arcbench.report.document import (
    ALGORITHM,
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
from arcbench.report.figures import methods
from arcbench.report.figures.payoff import against_forward
from arcbench.report.sections.early_exit import early_exit
from arcbench.report.wording import NONE, number, seconds, with_interval, yes_or_no
from arcbench.text import format_bytes

_ORDERED = text("Ordered", "ordered", yes_or_no)


def pays(study: Study) -> Section | None:
    if study.costs.empty:
        return None
    rule = (
        "The base is the faster of the sequential forward methods that ran on each graph. A search by "
        "elimination destroys its lists, so every further search pays for a reset: the speed-up without "
        "preparation includes it. The speed-up with preparation is that of a single search. COST is the "
        "fewest threads whose whole 95% interval is above 1. A method’s best thread count is the fewest threads that "
        "tie with its fastest, so that noise among many counts makes no winner."
    )
    table = Table(
        "payoff",
        "Measured. Speed-up over the base on each method’s best thread count, the number of searches that repays "
        "the preparation, and COST. The times are for a reset and a search, in the round that gave the median "
        "speed-up without preparation.",
        study.costs,
        [
            *task_columns(study.costs),
            METHOD,
            quantity("Best p", "threads", key=True),
            estimate("Without preparation", "repeated"),
            estimate("With preparation", "single"),
            Column("Searches to repay", _repaid, numeric=True),
            Column("COST", lambda row: _cost(row, row.cost), numeric=True),
            Column("COST with preparation", lambda row: _cost(row, row.cost_single), numeric=True),
            text("Base", "base"),
            quantity("Base’s time", "base_repeated_seconds", seconds),
            quantity("Its own", "repeated_seconds", seconds),
            estimate("Search alone", "search"),
        ],
    )
    return section("pays", "Measured: does it pay?", [rule, against_forward(study), table, *early_exit(study)])


def all_methods(study: Study) -> Section | None:
    if study.contenders.empty:
        return None
    rule = (
        "Methods are compared by the time for a reset and a search, without preparation, on their best "
        "thread count. Two tie on a graph if the interval of their ratio includes 1, or if it is within 2% of 1. One "
        "beats another if it is faster on most of the graphs that both ran on, or more often than chance "
        "explains. The rank follows the number of methods that beat it. An ordered method gives "
        "exactly the textbook numbering and tree; the others solve an easier problem."
    )
    if study.tests_the_paper:
        rule += " Of all these, only elimination and elimination-team are evidence about the paper’s claim."
    ranks = Table(
        "ranking",
        "Measured. The ranking. A graph counts once for each source, and for each method that ties as the fastest.",
        study.ranking,
        [
            ALGORITHM,
            quantity("Rank", "rank", key=True),
            METHOD,
            _ORDERED,
            quantity("Methods beaten", "beats"),
            quantity("Graphs", "tasks"),
            quantity("Fastest on", "fastest"),
            quantity("Fastest ordered on", "fastest_ordered"),
        ],
    )
    blocks = [rule, methods.ranking(study), ranks, _winners(study), _rivals(study), methods.time_per_arc(study)]
    return section("methods", "Measured: all methods", [*blocks, methods.phases(study), _memory(study)])


def _winners(study: Study) -> Table:
    field = study.contenders[[*TASK, "method", "threads", "ordered", "repeated", "pace"]]

    def with_ties(among: pd.DataFrame) -> pd.DataFrame:
        level = ranking.level_with_winners(among, study.head_to_head)
        ties = level.groupby(TASK, as_index=False).agg(tied=("method", " = ".join))
        return ranking.winners(among).drop(columns="pace").merge(ties, on=TASK)

    ordered = with_ties(field[field["ordered"]]).drop(columns="ordered")
    rows = with_ties(field).merge(ordered, on=TASK, how="left", suffixes=("", "_ordered"))
    rows = rows.fillna({"method_ordered": NONE, "tied_ordered": NONE})
    return Table(
        "fastest",
        "Measured. The fastest method on each graph, and the fastest ordered one, with their median times "
        "for a reset and a search. “=” joins methods that tie; the threads and time are those of the least median.",
        rows,
        [
            *task_columns(rows),
            text("Fastest", "tied"),
            quantity("Threads", "threads"),
            quantity("Time", "repeated", seconds),
            text("Fastest ordered", "tied_ordered"),
            quantity("Threads", "threads_ordered"),
            quantity("Time", "repeated_ordered", seconds),
        ],
    )


def _rivals(study: Study) -> Table | None:
    rows = study.rivals
    offered = [
        ("forward", estimate("Over forward", "forward")),
        ("unordered", estimate("Over direction-optimizing", "unordered")),
        ("peer", estimate("Over the fastest peer", "peer")),
        ("peer", text("That peer", "peer_name")),
        ("preparation", estimate("Preparation", "preparation")),
    ]
    columns = [column for name, column in offered if name in rows]
    if not columns:
        return None
    return Table(
        "auto",
        "Measured. The speed-up of the library’s own choice, auto, over what a user might call in its place, each on "
        "its best thread count. Above 1, auto is the faster. A peer is another Python library. The preparation is "
        "counted in searches by forward.",
        rows.fillna({"peer_name": NONE}),
        [*task_columns(rows), METHOD, THREADS, *columns],
    )


def _memory(study: Study) -> Table:
    rows = ranking.peak_memory(study.cases)
    return Table(
        "memory",
        "Measured. Peak memory of each method, the graph included, on the largest graph that it ran on.",
        rows[["algorithm", "method", "graph", "m", "threads", "peak_bytes", "bytes_per_arc"]],
        [
            ALGORITHM,
            METHOD,
            text("Graph", "graph"),
            quantity("Arcs", "m"),
            quantity("Peak", "peak_bytes", format_bytes),
            quantity("Bytes per arc", "bytes_per_arc"),
        ],
    )


def _repaid(row: Any) -> Cell:
    if math.isinf(row.repaid_after_low):
        return Cell("never", math.inf)
    return Cell(with_interval(row.repaid_after, row.repaid_after_low, row.repaid_after_high), row.repaid_after)


def _cost(row: Any, threads: float) -> Cell:
    if not math.isnan(threads):
        return Cell(number(threads), threads)
    return Cell("no interval" if math.isnan(row.repeated_low) else f"not reached for p ≤ {row.most_threads}", math.inf)
