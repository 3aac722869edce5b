"""What weakens a study, and what would mend it."""

from collections.abc import Iterator
from typing import NamedTuple

from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import HOLDS, MACHINE_LIMITED, SHORT_ON_CPU
from arcbench.report.wording import count, some
from arcbench.results.manifest import NOT_VERIFIED
from arcbench.results.table import DROPPED
from arcbench.stats.intervals import MIN_ROUNDS

_NOISY = 2  # the ratio of an interval's ends
_NOISY_SHARE = 0.2
_FEW_THREADS = 8
_SMALL_REACH = 0.5


class Weakness(NamedTuple):
    code: str
    text: str
    urgent: bool = True  # whether it belongs on the first screen


def weaknesses(study: Study) -> list[Weakness]:
    """List what weakens a study, the gravest first."""
    return [*_missing(study), *_noise(study), *_narrow(study), *(_about_the_claim(study) if len(study.judged) else ())]


def is_busy(study: Study) -> bool:
    """Tell whether threads had to share their CPUs in most cases."""
    return bool(study.speedups.query("not oversubscribed")["on_cpu"].median() < SHORT_ON_CPU)


def _missing(study: Study) -> Iterator[Weakness]:
    problems = study.problems
    status = problems["status"]
    if study.simulated:
        yield Weakness("simulated", "These timings are made up by a simulated machine. Quote none of them.")
    if len(wrong := problems[status == "wrong"]):
        yield Weakness(
            "wrong", f"Wrong answers leave {count(len(wrong), 'case')} of {some(wrong['method'])} without a time."
        )
    if not study.manifest.complete:
        yield Weakness(
            "partial", "This is a partial run. Repeat its command to finish it, with a larger --budget if need be."
        )
    if len(failed := problems[~status.isin(["wrong", "skipped"])]):
        yield Weakness("failed", f"{count(len(failed), 'case')} of {some(failed['method'])} crashed or hit a limit.")
    if len(dropped := problems.loc[problems["reason"].str.startswith(DROPPED), "graph"]):
        graphs = f"{count(dropped.nunique(), 'graph')}: {some(dropped)}"
        yield Weakness("budget", f"The budget left no time for {graphs}. Repeat the command with a larger --budget.")
    if programs := study.manifest.caveats:
        unchecked = [name for name, caveat in programs.items() if caveat == NOT_VERIFIED]
        unverified = f" The answers of {some(unchecked)} are not verified." if unchecked else ""
        yield Weakness("self-reported", f"The times of {some(programs)} are self-reported.{unverified}")
    if study.cases.empty:
        yield Weakness("empty", "No case has a valid time.")


def _noise(study: Study) -> Iterator[Weakness]:
    cases = study.summary
    if crowded := (cases.loc[~cases["oversubscribed"], "on_cpu"] < SHORT_ON_CPU).sum():
        yield Weakness(
            "busy",
            f"The machine was busy: in {count(crowded, 'case')} the threads had to share their CPUs. Those cases "
            "cannot fail, and their times say little. Use an idle machine.",
        )
    if short := (cases["rounds"] < MIN_ROUNDS).sum():
        yield Weakness(
            "few-rounds", f"With fewer than {MIN_ROUNDS} rounds there is no interval for {count(short, 'case')}."
        )
    others = cases[cases["method"] != cases["baseline"]]
    widths = {
        "speed-ups": cases["speedup_high"] / cases["speedup_low"],
        "ratios to the baseline": others["over_baseline_high"] / others["over_baseline_low"],
    }
    share, kind = max(((each > _NOISY).sum() / max(1, each.count()), kind) for kind, each in widths.items())
    if share > _NOISY_SHARE:
        yield Weakness(
            "noise",
            f"The timings are noisy: {share:.0%} of the {kind} have an interval whose ends are more than {_NOISY} "
            "times apart. Use an idle machine, or more rounds.",
        )


def _narrow(study: Study) -> Iterator[Weakness]:
    cases = study.cases
    if study.machine and study.machine.missing:
        yield Weakness("system", " ".join(study.machine.missing.values()), urgent=False)
    if crowded := cases["oversubscribed"].sum():
        text = f"{count(crowded, 'case')} ran on more threads than physical cores. No answer rests on those."
        yield Weakness("oversubscribed", text, urgent=False)
    if len(small := cases.loc[cases["reached"] < _SMALL_REACH * cases["n"], "graph"]):
        text = f"A search reaches under half of the vertices of {some(small)}, so m/n says little about its work."
        yield Weakness("small-reach", text, urgent=False)


def _about_the_claim(study: Study) -> Iterator[Weakness]:
    judged = study.judged
    if uncontrolled := judged["capacity"].isna().sum():
        text = f"There is no control for {count(uncontrolled, 'case')}, so a failure there may be the machine's."
        yield Weakness("no-control", text)
    own = judged[judged["evidence"]] if judged["evidence"].any() else judged
    if limited := ((own["verdict"] == MACHINE_LIMITED) & ~(own["on_cpu"] < SHORT_ON_CPU)).sum():
        text = f"In {count(limited, 'case')}, a full core for each thread might have given the required speed-up."
        yield Weakness(MACHINE_LIMITED, text, urgent=False)
    if (most := judged["threads"].max()) < _FEW_THREADS:
        text = f"Nothing was measured on more than {most} threads. Run the scaling config on a larger machine for that."
        yield Weakness("few-cores", text, urgent=False)
    if hollow := ((judged["verdict"] == HOLDS) & (judged["required"] <= 1)).sum():
        text = f"The claim holds in {count(hollow, 'case')} where the required speed-up is at most 1, which is no gain."
        yield Weakness("low-bar", text, urgent=False)
