"""What weakens a study, and what would mend it."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from arcbench.analysis.cases import FORWARD
from arcbench.analysis.cost_model import MAX_ERROR, errors
from arcbench.analysis.study import Study
from arcbench.results.manifest import NOT_VERIFIED
from arcbench.results.table import CASE
from arcbench.rules.control import SHORTFALL
from arcbench.rules.intervals import MIN_ROUNDS, MIN_SEQUENTIAL_ROUNDS
from arcbench.rules.verdict import HOLDS, INCONCLUSIVE, JUDGED, MACHINE_LIMITED

NOISY = 1.5  # the ratio of an interval's ends
NOISY_SHARE = 0.1
FEW_THREADS = 8
SMALL_REACH = 0.5
_ABOUT_THE_CLAIM = (MACHINE_LIMITED, "filtered", "undecided", "few-cores")


class Weakness(NamedTuple):
    code: str
    text: str


def weaknesses(study: Study) -> list[Weakness]:
    """List what weakens a study, the gravest first."""
    found = [*_missing(study), *_machine(study), *_uncertain(study), *_narrow(study)]
    return [each for each in found if study.includes(JUDGED) or each.code not in _ABOUT_THE_CLAIM]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rounds_for_an_interval(study: Study) -> int:
    return MIN_SEQUENTIAL_ROUNDS if study.manifest.adaptive else MIN_ROUNDS


def _some(names: pd.Series) -> str:
    """Name the first three different values, and count the rest."""
    found = names.unique()
    return ", ".join(found[:3]) + (f" and {len(found) - 3:,} more" if len(found) > 3 else "")


def _span(threads: pd.Series) -> str:
    return f"{threads.min()} to {threads.max()}" if threads.nunique() > 1 else f"{threads.min()}"


def _missing(study: Study) -> Iterator[Weakness]:
    status, cases = study.problems["status"], study.cases
    if study.simulated:
        yield Weakness(
            "simulated", "These timings are made up by a simulated machine, not measured. Quote none of them."
        )
    if wrong := int((status == "wrong").sum()):
        methods = ", ".join(study.problems.loc[status == "wrong", "method"].unique())
        yield Weakness(
            "wrong",
            f"{count(wrong, 'case')} gave a wrong answer ({methods}). No time of such a case is used, "
            "not even from rounds in which it was right.",
        )
    if not study.manifest.complete:
        asked = study.manifest.least_rounds
        short = int((cases["rounds"] < asked).sum())
        detail = f" Fewer than the {asked} rounds asked for: {count(short, 'timed case')}." if short else ""
        yield Weakness("partial", f"This is a partial run.{detail} Run the same command again to finish it.")
    if failed := int((~status.isin(["wrong", "skipped"])).sum()):
        kept = int((cases["also_failed"] != "").sum())
        detail = f" Times from other rounds are kept for {kept}, and marked among the cases." if kept else ""
        yield Weakness("failed", f"{count(failed, 'case')} crashed or ran out of time or memory.{detail}")
    dropped = study.problems[(status == "skipped") & study.problems["reason"].str.startswith("the budget")]
    if len(dropped):
        yield Weakness(
            "budget",
            f"The time budget left no room for {count(len(dropped), 'case')}, of {_some(dropped['method'])} with "
            f"p = {_span(dropped['threads'])}, on {_some(dropped['graph'])}. The table of skipped cases lists them. "
            "Raise --budget and run the same command again to measure them.",
        )
    if programs := study.manifest.caveats:
        unchecked = [name for name, caveat in programs.items() if caveat == NOT_VERIFIED]
        yield Weakness(
            "self-reported",
            f"The times of {', '.join(programs)} are self-reported: each program timed itself, by its own rules."
            + (f" The answers of {', '.join(unchecked)} are not verified, since none is written." if unchecked else ""),
        )
    if cases.empty:
        yield Weakness("empty", "No case has a valid time.")


def _machine(study: Study) -> Iterator[Weakness]:
    judged = study.judged
    if study.machine and study.machine.missing:
        yield Weakness("system", " ".join(study.machine.missing.values()))
    uncontrolled = int(judged["capacity"].isna().sum())
    if uncontrolled or study.manifest.format_version == 1:
        which = count(uncontrolled, "judged case")
        which = "These results are of format 1, and" if study.manifest.format_version == 1 else which
        yield Weakness(
            "no-control",
            f"{which} have no control, so nothing shows what the machine gave to their threads. A case that fails "
            "may have been limited by the machine. Measure again to tell.",
        )
    if crowded := int((judged["on_cpu"] < SHORTFALL).sum()):
        yield Weakness(
            "busy",
            f"In {count(crowded, 'judged case')} the threads had to share their CPUs with something else, so these "
            "cases cannot fail. Their times say little. Use an idle machine.",
        )
    elif limited := int((judged["verdict"] == MACHINE_LIMITED).sum()):
        yield Weakness(
            MACHINE_LIMITED,
            f"{count(limited, 'case')} fell short only because the machine gave less than a core's worth to each "
            "thread. Another machine may show the claim to hold there.",
        )
    held, held_plainly = judged["verdict"] == HOLDS, judged["verdict_plain"] == HOLDS
    if (held != held_plainly).any():
        yield Weakness(
            "filtered",
            "The verdicts depend on which passes count. Over the quiet ones, in which the machine gave its full "
            f"capacity, the claim holds in {_by_evidence(judged, held)}. Over all passes and rounds it holds in "
            f"{_by_evidence(judged, held_plainly)}. The table of verdicts gives both.",
        )
    open_cases = int((judged["verdict"] == INCONCLUSIVE).sum())
    if study.manifest.config.get("rounds") == "auto" and open_cases > NOISY_SHARE * len(judged):
        yield Weakness(
            "undecided",
            f"{open_cases:,} of {count(len(judged), 'judged case')} are undecided. Raise 'budget' and run the same "
            "command again to give them more rounds.",
        )


def _by_evidence(judged: pd.DataFrame, chosen: pd.Series) -> str:
    """Count the chosen cases of the paper's methods apart from those of others, which are no evidence about it."""
    counts = chosen.groupby(judged["evidence"]).sum().sort_index(ascending=False)
    whose = {True: "the paper’s methods", False: "other methods"}
    return " and ".join(f"{count(int(size), 'case')} of {whose[evidence]}" for evidence, size in counts.items())


def _uncertain(study: Study) -> Iterator[Weakness]:
    least = rounds_for_an_interval(study)
    ratios = pd.concat([study.cases, study.speedups, study.payoffs])
    short = ratios[ratios["rounds"] < least].drop_duplicates(CASE)
    if len(short):
        yield Weakness(
            "few-rounds",
            f"{len(short):,} of {count(len(study.cases), 'case')} have fewer than {least} paired "
            f"rounds, so they have no interval and decide nothing. Set 'rounds' to {least} or more.",
        )
    others = study.payoffs[study.payoffs["method"] != study.payoffs["base"]]
    named = study.challengers[~study.challengers["baseline"].isin(FORWARD)]
    widths = pd.concat(
        [
            study.speedups["speedup_high"] / study.speedups["speedup_low"],
            others["repeated_high"] / others["repeated_low"],
            named["over_baseline_high"] / named["over_baseline_low"],
        ]
    ).dropna()
    if len(widths) and (share := (widths > NOISY).mean()) > NOISY_SHARE:
        yield Weakness(
            "noise",
            f"The timings are noisy: {share:.0%} of the speed-ups have an interval whose ends are more than "
            f"{NOISY} times apart. Use an idle machine, or more rounds.",
        )
    if len(bad := errors(study.checked).query("not trusted")):
        names = "; ".join(
            f"{method} {algorithm.upper()} by up to {own['held_out_error'].max():.0%}, for p = {_span(own['threads'])}"
            for (method, algorithm), own in bad.groupby(["method", "algorithm"])
        )
        yield Weakness(
            "poor-model",
            f"The replay misses the measured times by more than {MAX_ERROR:.0%} in the median ({names}). "
            "Quote the projections and the k of these methods only with that error.",
        )
    if len(study.scores) and study.scores["inside"].mean() < 0.5:
        yield Weakness(
            "poor-projection",
            f"Projected from the fewest threads, the range misses {(~study.scores['inside']).sum():,} of "
            f"{count(len(study.scores), 'speed-up')} measured on more, by a factor of up to "
            f"{study.scores['miss'].max():.2f}. Expect no better of the projection to further cores.",
        )


def _narrow(study: Study) -> Iterator[Weakness]:
    cases = study.cases
    most = cases.loc[~cases["oversubscribed"], "threads"].max()
    if most < FEW_THREADS:
        yield Weakness(
            "few-cores",
            f"Nothing was measured on more than {count(int(most), 'thread')} with a core each. Figures for "
            "more are counted or projected. Run the scaling config on a larger machine to measure them.",
        )
    if crowded := int(cases["oversubscribed"].sum()):
        yield Weakness(
            "oversubscribed",
            f"{count(crowded, 'case')} ran on more threads than physical cores. Such cases are marked, and left out "
            "of every answer.",
        )
    small = cases.loc[cases["reached"] < SMALL_REACH * cases["n"], "graph"].drop_duplicates()
    if len(small):
        yield Weakness(
            "small-reach",
            f"On {count(len(small), 'graph')} a search reaches under {SMALL_REACH:.0%} of the vertices, so "
            f"m/n says little about its work: {_some(small)}.",
        )
    held = study.verdicts[study.verdicts["verdict"] == "holds"]
    if hollow := int((held["required"] <= 1).sum()):
        yield Weakness(
            "low-bar",
            f"In {count(hollow, 'case')} that the claim holds in, the required speed-up is at most 1, so "
            "holding does not show a gain from threads.",
        )
