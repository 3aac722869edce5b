"""What weakens a study, and what would mend it."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from arcbench.analysis.cost_model import MAX_ERROR, errors
from arcbench.analysis.study import Study
from arcbench.results.manifest import Manifest
from arcbench.results.table import CASE
from arcbench.rules.control import SHORTFALL
from arcbench.rules.intervals import MIN_ROUNDS, MIN_SEQUENTIAL_ROUNDS
from arcbench.rules.verdict import INCONCLUSIVE, MACHINE_LIMITED

NOISY = 1.5  # the ratio of an interval's ends
NOISY_SHARE = 0.1
FEW_THREADS = 8
SMALL_REACH = 0.5


class Weakness(NamedTuple):
    code: str
    text: str


def weaknesses(study: Study) -> list[Weakness]:
    """The gravest first."""
    return [*_missing(study), *_machine(study), *_uncertain(study), *_narrow(study)]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def least_rounds(manifest: Manifest) -> int:
    asked = manifest.config.get("rounds", 0)
    return MIN_SEQUENTIAL_ROUNDS if asked == "auto" else int(asked)


def rounds_for_an_interval(study: Study) -> int:
    return MIN_SEQUENTIAL_ROUNDS if study.manifest.adaptive else MIN_ROUNDS


def _missing(study: Study) -> Iterator[Weakness]:
    status, cases = study.problems["status"], study.cases
    if wrong := int((status == "wrong").sum()):
        methods = ", ".join(study.problems.loc[status == "wrong", "method"].unique())
        yield Weakness(
            "wrong",
            f"{count(wrong, 'case')} gave a wrong answer ({methods}). No time of such a case is used, "
            "not even from rounds in which it was right.",
        )
    if not study.manifest.complete:
        asked = least_rounds(study.manifest)
        short = int((cases["rounds"] < asked).sum())
        detail = f" Fewer than the {asked} rounds asked for: {count(short, 'timed case')}." if short else ""
        yield Weakness("partial", f"This is a partial run.{detail} Run the same command again to finish it.")
    if failed := int((~status.isin(["wrong", "skipped"])).sum()):
        kept = int((cases["also_failed"] != "").sum())
        detail = f" Times from other rounds are kept for {kept}, and marked among the cases." if kept else ""
        yield Weakness("failed", f"{count(failed, 'case')} crashed or ran out of time or memory.{detail}")
    if cases.empty:
        yield Weakness("empty", "No case has a valid time.")


def _machine(study: Study) -> Iterator[Weakness]:
    judged = study.judged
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
    open_cases = int((judged["verdict"] == INCONCLUSIVE).sum())
    if study.manifest.config.get("rounds") == "auto" and open_cases > NOISY_SHARE * len(judged):
        yield Weakness(
            "undecided",
            f"{open_cases:,} of {count(len(judged), 'judged case')} are undecided. Raise 'budget' and run the same "
            "command again to give them more rounds.",
        )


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
    widths = pd.concat(
        [
            study.speedups["speedup_high"] / study.speedups["speedup_low"],
            others["repeated_high"] / others["repeated_low"],
        ]
    ).dropna()
    if len(widths) and (share := (widths > NOISY).mean()) > NOISY_SHARE:
        yield Weakness(
            "noise",
            f"The timings are noisy: {share:.0%} of the speed-ups have an interval whose ends are more than "
            f"{NOISY} times apart. Use an idle machine, or more rounds.",
        )
    if len(bad := errors(study.checked).query("not trusted")):
        names = ", ".join(
            f"{each.method} {each.algorithm.upper()} {each.held_out_error:.0%}" for each in bad.itertuples()
        )
        yield Weakness(
            "poor-model",
            f"The replay misses the measured times by more than {MAX_ERROR:.0%} in the median ({names}). "
            "Quote the projections and the k of these methods only with that error.",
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
            f"{count(crowded, 'case')} ran on more threads than cores. Such cases are marked, and left out "
            "of verdicts and the ranking.",
        )
    small = cases.loc[cases["reached"] < SMALL_REACH * cases["n"], "graph"].unique()
    if len(small):
        yield Weakness(
            "small-reach",
            f"On {count(len(small), 'graph')} a search reaches under {SMALL_REACH:.0%} of the vertices, so "
            f"m/n says little about its work: {', '.join(small[:3])}{', …' if len(small) > 3 else '.'}",
        )
    held = study.verdicts[study.verdicts["verdict"] == "holds"]
    if hollow := int((held["required"] <= 1).sum()):
        yield Weakness(
            "low-bar",
            f"In {count(hollow, 'case')} that the claim holds in, the required speed-up is at most 1, so "
            "holding does not show a gain from threads.",
        )
