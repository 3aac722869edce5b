"""What the first screen says, in few words, for a reader who knows graphs and has not read the paper."""

import pandas as pd

from arcbench.analysis import headline
from arcbench.analysis.study import Study
from arcbench.analysis.warnings import count
from arcbench.report.wording import listing, number, rough, rough_range, seconds
from arcbench.results.table import CASE
from arcbench.rules.verdict import EVIDENCE, FAILS, HOLDS, MACHINE_LIMITED
from arcelim._internal import REGISTRY, names_with

CLAIM = (
    "Träff (2013) claims that p threads run depth-first (DFS) and breadth-first search (BFS) about p times as fast, "
    "given p arcs per vertex."
)


def papers_methods(study: Study) -> str:
    """Say where the claim held for the paper's methods, over all p. Return "" if they have no verdict."""
    if study.verdicts.empty:
        return ""
    leading = headline.leading_cases(study)
    sentences = [
        f"{_subject(leading)} {where_it_held(leading)}{_beyond(leading)}.",
        _crossover(study, leading),
        _on_most_threads(study, leading),
        machine_limit(study, leading[leading["threads"] == leading["threads"].max()], briefly=True),
    ]
    others = study.verdicts.drop(leading.index).groupby("method")
    sentences += [f"{_subject(own)} {where_it_held(own)}{_from_density(own)}." for _, own in others]
    return " ".join(filter(None, sentences))


def preparation(study: Study) -> str:
    """Say how often the claim held for the paper's preparation, alone and with one search, if it was judged."""
    alone, whole = (rows.loc[rows["evidence"], "verdict"] for rows in (study.preparation, study.whole))
    if alone.empty:
        return ""
    held, held_whole = (alone == HOLDS).sum(), (whole == HOLDS).sum()
    return f"It held in {held:,} of {count(len(alone), 'case')}; with one search, in {held_whole:,}."


def where_it_held(judged: pd.DataFrame) -> str:
    """Say on which thread counts the cases of one method held, as the end of a sentence about the claim."""
    held = judged[judged["verdict"] == HOLDS]
    if held.empty:
        return "has too few rounds for a verdict" if judged["speedup_low"].isna().all() else "never held"
    counts = sorted(set(judged["threads"]))
    found = {
        name.upper(): _thread_counts(sorted(set(own["threads"])), counts) for name, own in held.groupby("algorithm")
    }
    if len(set(found.values())) > 1:
        (first, first_counts), (second, second_counts) = found["DFS"], found["BFS"]
        lead = "" if second == first else f"{second} "
        return f"held {first} {first_counts} threads (DFS) and {lead}{second_counts} (BFS)"
    name, words = next(iter(found.items()))
    cases = f" in {len(held):,} of {count(len(judged), 'case')}" if len(counts) == 1 else ""
    only = f" ({name} only)" if len(found) < judged["algorithm"].nunique() else ""
    return f"held {' '.join(words)} threads{cases}{only}"


def machine_limit(study: Study, judged: pd.DataFrame, briefly: bool = False) -> str:
    """Say what the machine-limited cases among `judged` still show. `briefly`, only if no case among them held."""
    limited = judged[judged["verdict"] == MACHINE_LIMITED]
    if limited.empty or (briefly and (judged["verdict"] == HOLDS).any()):
        return ""
    cases = headline.showcase(study, limited)
    shares = rough_range(100 * cases["share"])
    lead = "The" if briefly else f"On {cases['graph'].iloc[0]}, the"
    return (
        f"{lead} machine gave {cases['threads'].iloc[0]} threads only {rough_range(cases['capacity'])} cores’ worth, "
        f"and the search reached {shares}% of the speed of threads that never wait."
    )


def against_forward(study: Study) -> str:
    """Give the strongest result on whether the paper's methods pay, with absolute times, or "" if there is none."""
    payoffs = study.evidence_payoffs
    if payoffs.empty:
        return ""
    held = payoffs.merge(study.verdicts.loc[study.verdicts["verdict"] == HOLDS, CASE], on=CASE)
    if len(held) and payoffs["repeated"].max() < 1:
        case = held.loc[held["repeated"].idxmax()]
        return (
            f"Where the claim held, it still took at least {rough(1 / case['repeated'])} times as long as a "
            f"plain sequential search: {_times(case)} on {case['threads']} threads."
        )
    case = best_payoff(study, EVIDENCE)
    return (
        f"At best, on {count(case['threads'], 'thread')} and once prepared, it reached {rough(case['repeated'])} times "
        f"a plain sequential search’s speed: {_times(case)}."
    )


def at_best(study: Study) -> str:
    """Say what our variant of the paper's method reaches, or return "" if it did not run."""
    variants = names_with("variant")
    judged = study.judged[study.judged["method"].isin(variants)]
    parts = [where_it_held(judged)] if len(judged) else []
    if study.costs["method"].isin(variants).any():
        case = best_payoff(study, variants)
        threads = count(case["threads"], "thread")
        parts.append(f"at best reached {rough(case['repeated'])} times a plain search’s speed, on {threads}")
    return f"Our improved variant {', and '.join(parts)}." if parts else ""


def best_payoff(study: Study, methods: tuple[str, ...]) -> pd.Series:
    """Return the case in which one of these methods, on its best thread count, gains most over a forward search."""
    rows = study.costs[study.costs["method"].isin(methods)]
    return rows.loc[rows["repeated"].idxmax()]


def _subject(judged: pd.DataFrame) -> str:
    return f"{REGISTRY[judged['method'].iloc[0]].caption.capitalize()}, it"


def _thread_counts(some: list[int], every: list[int]) -> tuple[str, str]:
    """Name `some` of the thread counts in `every`, by a preposition and numbers. A plain "up to" leaves none out."""
    if len(some) > 1 and some == every[: len(some)]:
        return "up to", str(some[-1])
    if len(some) <= 3:
        return "on", listing(map(str, some))
    return f"on {'most' if 2 * len(some) > every.index(some[-1]) + 1 else 'some'} counts up to", str(some[-1])


def _from_density(judged: pd.DataFrame) -> str:
    """Name the least density at which a case held, as a further clause."""
    held = judged.loc[judged["verdict"] == HOLDS, "density"]
    return f", given {number(round(held.min()))} arcs per vertex or more" if len(held) else ""


def _beyond(judged: pd.DataFrame) -> str:
    """Say what was found past the most threads on which a case held, as a further clause."""
    held = judged.loc[judged["verdict"] == HOLDS, "threads"]
    if held.empty:
        if judged["speedup_low"].isna().all():
            return ""
        most = judged["threads"].max()
        threads = f"up to {most}" if judged["threads"].nunique() > 1 else most
        return f", with {threads} threads and {_densities(judged)}"
    rest = judged[judged["threads"] > held.max()]
    if rest.empty:
        return ""
    fails, start = (rest["verdict"] == FAILS).sum(), rest["threads"].min()
    if fails == len(rest):
        return f", and failed from {start}, with {_densities(rest)}"
    return (
        f"; from {start} it never held, and failed in {fails:,} of {count(len(rest), 'case')} with {_densities(rest)}"
    )


def _densities(judged: pd.DataFrame) -> str:
    """Say how far the search for a case that holds went, since a denser graph might have held."""
    return f"up to {number(round(judged['density'].max()))} arcs per vertex"


def _crossover(study: Study, judged: pd.DataFrame) -> str:
    """Say which density it took, on the fewest and the most threads on which a case held."""
    method = judged["method"].iloc[0]
    rows = headline.shown_crossovers(study, method)
    if rows.empty:
        held = judged.loc[judged["verdict"] == HOLDS, "density"]
        return f"The sparsest graph that held has {number(round(held.min()))} arcs per vertex." if len(held) else ""
    fewest, most = rows["threads"].min(), rows["threads"].max()
    first, last = (rough_range(rows.loc[rows["threads"] == p, "density"]) for p in (fewest, most))
    took = f"Reaching {study.threshold:.0%} of the promised speed-up took {first} arcs per vertex"
    if headline.spans_threads(study):
        return f"{took} on {fewest} threads" + (f", {last} on {most}." if most > fewest else ".")
    in_series = study.crossovers[(study.crossovers["method"] == method) & study.crossovers["series"].isin(study.series)]
    return f"{took}." if len(rows) == len(in_series) else f"{took} at best."


def _on_most_threads(study: Study, judged: pd.DataFrame) -> str:
    if not headline.spans_threads(study):
        return ""
    cases = headline.showcase(study, judged)
    return (
        f"On {cases['threads'].iloc[0]} it ran {rough_range(cases['speedup'])} times as fast, where "
        f"{rough_range(cases['promised'])} is promised."
    )


def _times(case: pd.Series) -> str:
    return f"{seconds(case['repeated_seconds'])} against {seconds(case['base_repeated_seconds'])}"
