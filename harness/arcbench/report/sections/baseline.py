"""Methods against the run's baseline, and against their own time on one thread."""

from arcbench.analysis.study import Study
from arcbench.report.document import METHOD, THREADS, Section, Table, estimate, quantity, section, task_columns, text
from arcbench.report.figures import payoff, scaling
from arcbench.report.wording import number, percent, seconds


def against_baseline(study: Study) -> Section | None:
    """Make the section, unless the run is about the paper and names no baseline."""
    if study.contenders.empty or (study.tests_the_paper and "baseline" not in study.manifest.config):
        return None
    rule = (
        "The baseline is the method that the config names under ‘baseline’. Without one, or where it has no time, it "
        "is the fastest sequential forward method, or else the config’s first. Each method, the baseline too, is on "
        "its best thread count, which is the fewest threads that tie with its fastest. Arcs per second are the m′ "
        "arcs into the reached vertices over the search’s time, whether or not the method reads them all. An "
        "undirected edge counts as two arcs."
    )
    rows = study.on_best_threads
    table = Table(
        "baseline",
        "Measured. Speed-up over the baseline, without preparation. The times are for a reset and a search, in the "
        "round that gave the median speed-up.",
        rows,
        [
            *task_columns(rows),
            METHOD,
            quantity("Best p", "threads", key=True),
            estimate("Over the baseline", "over_baseline"),
            quantity("Its time", "own_seconds", seconds),
            quantity("Baseline’s time", "baseline_seconds", seconds),
            text("Baseline", "baseline"),
            quantity("Baseline’s p", "baseline_threads"),
            quantity("Million arcs a second", "arcs_per_second", lambda rate: number(rate / 1e6)),
        ],
    )
    plot = payoff.against_baseline(study) if study.tests_the_paper else None  # otherwise it is the main figure
    return section("baseline", "Measured: against the baseline", [rule, plot, table])


def threads(study: Study) -> Section | None:
    rows = study.speedups
    if rows.empty:
        return None
    rule = (
        "A speed-up here is a method’s time on one thread over its time on p. Beside each search the harness measures "
        "the capacity, which is the cores’ worth that the machine gave to p independent searches. The quiet speed-up "
        "uses the searches beside which the capacity was nearly at its best, and the plain one uses all."
    )
    table = Table(
        "scaling",
        "Measured. Speed-up of the search over the same method on one thread. The two times gave the quiet median.",
        rows.drop(columns="promised").assign(efficiency=rows["speedup"] / rows["threads"]),
        [
            *task_columns(rows),
            METHOD,
            THREADS,
            quantity("On one", "one_seconds", seconds),
            quantity("On p", "own_seconds", seconds),
            estimate("Quiet speed-up", "speedup"),
            estimate("Plain speed-up", "speedup_plain"),
            quantity("Efficiency", "efficiency", percent),
            quantity("Capacity", "capacity"),
        ],
    )
    return section("scaling", "Measured: scaling", [rule, scaling.against_threads(study), table])
