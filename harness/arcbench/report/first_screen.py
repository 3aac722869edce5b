"""What the first screen says, for a reader who knows graphs and has not read the paper. It has 120 words in all."""

import math

import pandas as pd

from arcbench.analysis.study import Study
from arcbench.report.wording import rough
from arcbench.rules.verdict import AT_BEST, HOLDS, MACHINE_LIMITED

CLAIM = (
    "Träff (2013) claims that depth-first (DFS) and breadth-first search (BFS) run about p times as fast on p threads, "
    "given at least p arcs per vertex."
)


def where_it_held(study: Study, judged: pd.DataFrame) -> str:
    """On the most threads with which it held, for the method that does best. It ends a sentence about the claim."""
    held = judged[judged["verdict"] == HOLDS]
    if held.empty:
        if judged["speedup_low"].isna().all():
            return "has too few rounds for a verdict"
        limited = ", but the machine limited some cases" if (judged["verdict"] == MACHINE_LIMITED).any() else ""
        return f"held nowhere up to {rough(judged['density'].max())} arcs per vertex{limited}"
    threads = held["threads"].max()
    held = held[held["threads"] == threads]
    method = held["method"].value_counts().index[0]
    rows = study.crossovers.query("method == @method and threads == @threads and sparsest < densest")
    if (starts := rows["density"].dropna()).empty:
        own = judged[(judged["method"] == method) & (judged["threads"] == threads)]
        held = held[held["method"] == method]
        sparsest = rough(held["density"].min())
        return (
            f"held on {threads} threads in {len(held)} of {len(own)} cases, the sparsest at {sparsest} arcs per vertex"
        )
    least, most = rough(starts.min()), rough(starts.max())
    if len(starts) < len(rows):
        return f"held on {threads} threads from {least} arcs per vertex at best"
    return f"held on {threads} threads from {least if least == most else f'{least}–{most}'} arcs per vertex"


def papers_methods(study: Study) -> str:
    """Where the claim held for them, or "" if they have no verdict."""
    if study.verdicts.empty:
        return ""
    held = (study.verdicts["verdict"] == HOLDS).groupby(study.verdicts["method"]).any().to_dict()
    if held == {"elimination": False, "elimination-team": True}:
        return f"Tuned, it {where_it_held(study, study.verdicts)}; as printed, nowhere."
    return f"It {where_it_held(study, study.verdicts)}."


def best_pace(payoffs: pd.DataFrame) -> str:
    """It ends a sentence about a method. Graphs on which a plain search can stop early count too."""
    return f"at most {rough(payoffs['repeated'].max())} times a plain sequential search’s speed"


def at_best(study: Study) -> str:
    """What `elimination-packed` reaches, or "" if it did not run."""
    judged = study.judged[study.judged["method"] == AT_BEST]
    payoffs = study.payoffs[(study.payoffs["method"] == AT_BEST) & ~study.payoffs["oversubscribed"]]
    parts = [where_it_held(study, judged)] if len(judged) else []
    if not math.isnan(best := payoffs["repeated"].max()):
        known = not study.evidence_payoffs.empty
        parts.append(f"reached {rough(best)} times that speed" if known else f"reached {best_pace(payoffs)}")
    return f"Our improved variant {', and '.join(parts)}." if parts else ""
