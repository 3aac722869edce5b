"""The answers of a run without the paper's methods: which method is fastest where, by how much, and how it scales."""

import itertools

import pandas as pd

from arcbench.analysis import ranking
from arcbench.analysis.cases import TASK
from arcbench.analysis.study import Study
from arcbench.analysis.warnings import count
from arcbench.report.answers import Answer
from arcbench.report.wording import listing, number, rough_range
from arcelim._internal import REGISTRY

_MOST_NAMED = 4  # methods, or places, in one answer of the first screen


def methods_of(study: Study) -> list[str]:
    """List the methods that were asked for: the user's own first, and otherwise in the config's order."""
    offered = [name for each in study.manifest.methods.values() for name in each]
    return sorted(dict.fromkeys(offered), key=lambda name: name in REGISTRY)


def title(study: Study) -> str:
    names = methods_of(study)
    if len(names) == 1:
        return f"How fast is {names[0]}?"
    shown = names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return f"A comparison of {listing(shown)}"


def race_answers(study: Study) -> list[Answer]:
    parts = {
        "fastest": ("Which method is fastest?", _fastest(study)),
        "baseline": ("How does each compare with the baseline?", _against_baseline(study)),
        "scaling": ("How does each scale?", _scaling(study)),
    }
    answers = []
    for key, (question, (short, sentences)) in parts.items():
        gist = " ".join(sentences[:_MOST_NAMED])
        if rest := sentences[_MOST_NAMED:]:
            gist += f" {count(len(rest), 'more result')} below."
        answers.append(Answer(key, question, "measured", short, sentences, gist))
    return answers


def _fastest(study: Study) -> tuple[str, list[str]]:
    if study.contenders.empty:
        return "Not measured", ["No case has a valid time."]
    level = ranking.level_with_winners(study.contenders, study.head_to_head).sort_values("method")
    tasks = level.groupby([*TASK, "series", "density"], as_index=False).agg(first=("method", tuple))
    sentences = []
    for algorithm, own in tasks.groupby("algorithm"):
        for first, size in own["first"].value_counts().items():
            who = f"{first[0]} is fastest" if len(first) == 1 else f"{listing(first)} tie"
            where = "" if size == len(own) else f": {_places(own, first)}"
            sentences.append(f"In {algorithm.upper()}, {who} on {size} of {count(len(own), 'graph')}{where}.")
    wins = level["method"].value_counts()
    always = list(wins.index[wins == len(tasks)])
    return (always[0] if len(always) == 1 else "A tie" if always else "That depends on the graph"), sentences


def _places(tasks: pd.DataFrame, first: tuple[str, ...]) -> str:
    """Name the graphs on which these methods came first, with neighbours in a series as a range of densities."""
    places = []
    for series, own in tasks.sort_values("density").groupby("series"):
        for methods, group in itertools.groupby(own.itertuples(), key=lambda row: row.first):
            rows = list(group)
            if methods == first:
                densities = " to ".join(dict.fromkeys(number(round(row.density, 1)) for row in (rows[0], rows[-1])))
                places.append(series if len(rows) == len(own) else f"{series} at m/n = {densities}")
    places = list(dict.fromkeys(places))
    return "; ".join(places[:_MOST_NAMED]) + ("; and others" if len(places) > _MOST_NAMED else "")


def _against_baseline(study: Study) -> tuple[str, list[str]]:
    rows = study.challengers
    if rows.empty:
        alone = _by_method(study, study.contenders)
        rates = [f"In {algorithm.upper()}, {method} {_rate(own)}." for (method, algorithm), own in alone]
        return "Not measured", ["No graph has the times of two methods.", *rates]
    rows = rows.assign(wins=ranking.is_win(rows, "over_baseline"), loses=ranking.is_loss(rows, "over_baseline"))
    sentences = []
    for (method, algorithm), own in _by_method(study, rows):
        wins, losses = own["wins"].sum(), own["loses"].sum()
        counts = {"wins": wins, "ties": len(own) - wins - losses, "loses": losses}
        tally = listing(f"{word} on {size}" for word, size in counts.items() if size)
        sentences.append(
            f"In {algorithm.upper()}, {method} runs {rough_range(own['over_baseline'])} times as fast as "
            f"{' or '.join(own['baseline'].unique())}: it {tally} of {count(len(own), 'graph')}, and {_rate(own)}."
        )
    return f"{rough_range(rows['over_baseline'])} times as fast", sentences


def _rate(rows: pd.DataFrame) -> str:
    return f"covers {rough_range(rows['arcs_per_second'] / 1e6)} million arcs a second"


def _scaling(study: Study) -> tuple[str, list[str]]:
    rows = study.speedups[~study.speedups["oversubscribed"]]
    if rows.empty:
        return "Not measured", ["No method ran on more than one thread with a core each."]
    rows = rows[rows["threads"] == rows.groupby(["method", "algorithm"])["threads"].transform("max")]
    sentences = [
        f"In {algorithm.upper()}, {method} runs {rough_range(own['speedup'])} times as fast on "
        f"{own['threads'].iloc[0]} threads as on one."
        for (method, algorithm), own in _by_method(study, rows)
    ]
    most = rows[rows["threads"] == rows["threads"].max()]
    return f"{rough_range(most['speedup'])} times on {most['threads'].iloc[0]} threads", sentences


def _by_method(study: Study, rows: pd.DataFrame) -> list[tuple[tuple[str, str], pd.DataFrame]]:
    order = methods_of(study)
    return sorted(rows.groupby(["method", "algorithm"]), key=lambda group: order.index(group[0][0]))
