"""The paper's further claims, each judged by its own evidence."""

from collections.abc import Callable

import pandas as pd

from arcbench.analysis import depth
from arcbench.analysis.counted import efficiencies
from arcbench.analysis.rounds import TASK, valid_rows
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import EVIDENCE, FAILS, HOLDS, tally
from arcbench.report import focus
from arcbench.report.document import Answer
from arcbench.report.warnings import is_busy
from arcbench.report.wording import count, number, rough, rough_range, some

# The constants that the proofs give. A visit takes a step and its arcs' share, rounded up. The preparation runs
# Algorithm 1 twice, first to find the arrays' sizes, and sums those in between.
_SEARCH_STEPS, _PREPARATION_STEPS = 2, 7
_BYTES = 32  # for each arc and vertex: four words of 64 bits, for two links and an in-arc
NOT_TESTED = "Not tested"


def _yes_if(holds: object) -> str:
    return "Yes" if holds else "No"


def _untested(kind: str, why: str = "This run has no such count.") -> Answer:
    return Answer(kind, NOT_TESTED, why)


def _by_task(study: Study, column: str) -> pd.DataFrame:
    return study.steps.drop_duplicates(TASK).dropna(subset=column)


def _over_the_bound(study: Study, column: str) -> float:
    rows = study.steps
    return float((rows[column] / (rows["m"] / rows["processors"] + rows["n"])).max())


def order(study: Study) -> Answer:
    rows = study.table[study.table["method"].isin(EVIDENCE) & (study.table["phase"] == "search")]
    right, wrong = valid_rows(rows)["samples"].str.split().str.len().sum(), (rows["status"] == "wrong").sum()
    if not right + wrong:
        return _untested("measured", "No search by the paper's methods ended.")
    text = f"An independent search confirmed {count(right, 'timed answer')}, and refuted {wrong or 'none'}."
    return Answer("measured", _yes_if(not wrong), text)


def steps(study: Study) -> Answer:
    if study.steps.empty:
        return _untested("counted")
    search, preparation = _over_the_bound(study, "steps"), _over_the_bound(study, "prepare_steps")
    text = (
        f"On 1 to {number(study.steps['processors'].max())} processors, a search took at most {rough(search)} (m/p + "
        f"n) steps, and the preparation {rough(preparation)} (m/p + n)."
    )
    if misled := efficiencies(study.steps)["misled_graphs"]:
        text += f" Where the dense part is out of reach, m/n promises too much: {some(misled)}."
    return Answer("counted", _yes_if(search <= _SEARCH_STEPS and preparation <= _PREPARATION_STEPS), text)


def barriers(study: Study) -> Answer:
    if (rows := _by_task(study, "barriers")).empty:
        return _untested("counted")
    most = (rows["barriers"] / rows["reached"]).max()
    return Answer("counted", _yes_if(most <= 1), f"Barriers for each reached vertex: at most {number(most)}.")


def _checked(study: Study, among: str, violations: str, template: str) -> Answer:
    rows = _by_task(study, f"checked_{among}")
    if not (total := rows[f"checked_{among}"].sum()):
        return _untested("counted")
    found = rows[f"checked_{violations}"].sum()
    return Answer("counted", _yes_if(not found), template.format(total=number(total), found=number(found)))


def conflicts(study: Study) -> Answer:
    return _checked(study, "steps", "conflicts", "Conflicts in {total} steps with every access watched: {found}.")


def invariant(study: Study) -> Answer:
    return _checked(study, "visits", "arcs_left", "Arcs left after {total} checked visits: {found}.")


def space(study: Study) -> Answer:
    if (rows := _by_task(study, "bytes")).empty:
        return _untested("counted")
    most, largest = (rows["bytes"] / (rows["m"] + rows["n"])).max(), rows.loc[rows["m"].idxmax()]
    text = (
        f"The lists took {rough(largest['bytes'] / largest['m'])} bytes an arc on the largest graph, beside its own 4, "
        f"and never more than {rough(most)} (m + n) bytes."
    )
    return Answer("counted", _yes_if(most <= _BYTES), text)


def preparation(study: Study) -> Answer:
    rows = study.preparation[study.preparation["evidence"]]
    if rows.empty:
        return _untested("measured", "No preparation was timed where the claim applies.")
    counts, own = tally(rows), rows[rows["method"] == focus.lead_method(study)]
    short = "No" if counts[FAILS] else "Yes" if counts[HOLDS] == len(rows) else "Undecided"
    text = f"Its speed-up was {rough_range(own['speedup'])}, where {rough_range(own['promised'])} is promised."
    return Answer("measured", short, text)


def classification(study: Study) -> Answer:
    found = _checked(
        study, "classified", "misclassified", "Of {total} arcs classified in parallel, {found} were wrong."
    )
    if found.answer == NOT_TESTED:
        return found._replace(text="This run counted no DFS with its classification.")
    most = _over_the_bound(study, "classify_steps")
    text = f"It added at most {rough(most)} (m/p + n) steps to a DFS. {found.text}"
    return Answer("counted", _yes_if(found.answer == "Yes" and most <= _SEARCH_STEPS), text)


def depth_counted(study: Study) -> Answer:
    if not (sweep := depth.depth_sweep(study)):
        return _untested("counted", "This run has no sweep of the depth.")
    shallow, deep = depth.counted_steps_at_ends(study, sweep)
    own, other = (deep[column] / shallow[column] for column in ("steps", "level_steps"))
    first, last = (sweep.values[name] for name in depth.ends(sweep))
    text = (
        f"From depth {first} to {last}, on {count(deep['processors'], 'processor')}, elimination went from "
        f"{number(shallow['steps'])} to {number(deep['steps'])} steps, and a level-by-level BFS from "
        f"{number(shallow['level_steps'])} to {number(deep['level_steps'])}."
    )
    return Answer("counted", _unlike(1 / own >= study.threshold, 1 / other >= study.threshold), text)


def depth_measured(study: Study) -> Answer:
    sweep = depth.depth_sweep(study)
    own, other = (
        sweep and depth.measured_change(study, sweep, each) for each in (focus.lead_method(study), depth.LEVEL_BY_LEVEL)
    )
    if not (sweep and own and other):
        return _untested(
            "measured", f"This run has no sweep of the depth on several threads, beside {depth.LEVEL_BY_LEVEL}."
        )
    first, last = (sweep.values[name] for name in depth.ends(sweep))
    text = (
        f"From depth {first} to {last}, on {own.threads} threads, elimination's speed-up went from "
        f"{rough(own.shallow)} to {rough(own.deep)}, and that of a level-by-level BFS from {rough(other.shallow)} to "
        f"{rough(other.deep)}."
    )
    steady = [
        True if each.kept.low >= study.threshold else False if each.kept.high < study.threshold else None
        for each in (own, other)
    ]
    return Answer("measured", "Undecided" if is_busy(study) else _unlike(*steady), text)


def _unlike(own_is_steady: bool | None, other_is_steady: bool | None) -> str:
    """Judge a claim in two parts: that elimination keeps its parallelism, and that the other search does not."""
    if own_is_steady is None:
        return "Undecided"
    if not own_is_steady:
        return "No"
    return "In part" if other_is_steady is None or other_is_steady else "Yes"


_DEPTH = "BFS is as parallel at any depth, unlike a level-by-level one"
CLAIMS: list[tuple[str, Callable[[Study], Answer]]] = [
    ("The order and the tree are the textbook's", order),
    ("It takes O(m/p + n) steps", steps),
    ("It needs n synchronization steps", barriers),
    ("It has no concurrent writes, and needs no atomics", conflicts),
    ("A visited vertex has no incoming arc left", invariant),
    ("It takes O(m + n) space", space),
    ("The preparation speeds up alike", preparation),
    ("Arcs can be classified within the bound", classification),
    (_DEPTH, depth_counted),
    (_DEPTH, depth_measured),
]
