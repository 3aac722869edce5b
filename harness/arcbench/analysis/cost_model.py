"""Why the claim holds where it does. A search takes a m'/p + b(p) n', and each part is measured by itself.

The replay gives the time of one owner's work, the arcs for which it waits on slower owners, and the number of barriers.
The cost of a barrier is timed with nothing else in it. No figure here is fitted to a time on several threads.
"""

import pandas as pd

from arcbench.analysis.cases import TASK
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.rules.control import SHORTFALL
from arcbench.rules.intervals import median_intervals

MAX_ERROR = 0.15
MODEL = ["algorithm", "method"]
_FACTS = ["series", "density", "reached", "arcs_reached"]
_REPLAYED = {"seconds": float, "visit_seconds": float, "owner": float, "waited_arcs": float, "meetings": float}


def replayed_parts(manifest: Manifest, kind: str, cases: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each replay and thread count.

    `arc_seconds` is a. `work` is what a search on that many threads takes without its barriers, over `seconds`, the
    time on one thread. `meetings` is the number of barriers, under the name that stored results give it.
    """
    columns = dict.fromkeys([*TASK, "method"], "str") | {"threads": int} | _REPLAYED
    rows = [
        (graph, each.source, each.algorithm, each.method, p, each.seconds, each.visit_seconds, *part)
        for graph, facts in manifest.graphs.items()
        for each in facts.replays
        if each.machine == kind
        for p, *part in zip(each.threads, each.owner, each.waited_arcs, each.meetings, strict=True)
    ]
    parts = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    parts = parts.merge(cases.loc[cases["threads"] == 1, [*TASK, "method", *_FACTS]], on=[*TASK, "method"])
    # The tree that a visit is timed on has an arc for each vertex too.
    beyond_tree = (parts["seconds"] - parts["visit_seconds"] * parts["reached"]).clip(lower=0)
    parts["arc_seconds"] = beyond_tree / (parts["arcs_reached"] - parts["reached"]).clip(lower=1)
    return parts.assign(work=parts["owner"] + parts["waited_arcs"] * parts["arc_seconds"] / parts["seconds"])


def check(parts: pd.DataFrame, speedups: pd.DataFrame) -> pd.DataFrame:
    """Give each case that was both replayed and run its `predicted` and `measured` time, and the `error`.

    The replay assumes a whole core for each thread. So its work is stretched by what the control found lacking, and a
    case beside a busy process is no test of it.
    """
    crowded = speedups["oversubscribed"] | (speedups["on_cpu"] < SHORTFALL)
    fair = speedups[speedups["barrier_seconds"].notna() & ~crowded]
    rows = fair.merge(parts.groupby(CASE, as_index=False)[["work", "meetings"]].median(), on=CASE)
    given = (rows["capacity"] / rows["threads"]).clip(upper=1)
    rows["predicted"] = rows["base_seconds"] * rows["work"] / given + rows["meetings"] * rows["barrier_seconds"]
    rows["measured"] = rows["base_seconds"] / rows["speedup"]
    return rows.assign(error=(rows["predicted"] / rows["measured"] - 1).abs())


def conditions(parts: pd.DataFrame, checked: pd.DataFrame) -> pd.DataFrame:
    """Find k = b(p)/a for each series, algorithm, method and measured p, on the densest graph that was replayed.

    b(p) is all that a visit costs beyond an even share of its arcs: the visit itself, the barrier and the waiting.
    """
    keys = ["series", *MODEL, "threads"]
    rows = densest(parts[parts["arc_seconds"] > 0]).merge(checked[CASE], on=CASE)
    rows = rows.merge(errors(checked), on=[*MODEL, "threads"])
    alone = rows[rows["threads"] == rows.groupby(keys[:-1])["threads"].transform("min")].assign(threads=1)
    waiting = rows["meetings"] * rows["barrier_seconds"] + rows["waited_arcs"] * rows["arc_seconds"]
    rows = pd.concat([alone, rows.assign(visit_seconds=rows["visit_seconds"] + waiting / rows["reached"])])
    rows["k"] = rows["visit_seconds"] / rows["arc_seconds"]
    spans = parts.groupby("series")["density"].agg(["min", "max"])
    medians = rows.groupby(keys, as_index=False)[["arc_seconds", "visit_seconds", "held_out_error"]].median()
    found = median_intervals(rows, keys, "k", sequential=False).merge(medians, on=keys)
    found["trusted"] = found["held_out_error"] <= MAX_ERROR
    balance, span = found["threads"] * found["k"], spans.loc[found["series"]].set_index(found.index)
    return found.assign(extrapolated=~balance.between(span["min"], span["max"])).drop(columns="rounds")


def errors(checked: pd.DataFrame) -> pd.DataFrame:
    """Find the replay's median error for each algorithm, method and p, and the median cost of a barrier there."""
    rows = checked.groupby([*MODEL, "threads"], as_index=False).agg(
        held_out_error=("error", "median"), barrier_seconds=("barrier_seconds", "median")
    )
    return rows.assign(trusted=rows["held_out_error"] <= MAX_ERROR)


def densest(parts: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of each series' densest graph. Series of one graph count only where there is no other."""
    graphs = parts.groupby("series")["graph"].transform("nunique")
    longer = parts[graphs > 1] if (graphs > 1).any() else parts
    # A graph that was added near one crossover has been replayed for few thread counts.
    counts = longer.groupby(["graph", *MODEL])["threads"].transform("nunique")
    longer = longer[counts == counts.groupby([longer[key] for key in ("series", *MODEL)]).transform("max")]
    rows = longer[longer["density"] == longer.groupby(["series", *MODEL])["density"].transform("max")]
    return rows[rows["source"] == rows.groupby("graph")["source"].transform("first")]
