"""Everything that is found in the results of one kind of machine."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from arcbench.analysis import (
    baseline,
    cases,
    cost_model,
    counted,
    crossover,
    payoff,
    projection,
    ranking,
    rivals,
    verdicts,
)
from arcbench.analysis.passes import PREPARATION, SEARCH, WHOLE
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import CASE, Results
from arcbench.rules.verdict import DEFAULT_THRESHOLD, EVIDENCE

_MAX_SERIES = 16  # that are given a density of their own from which the claim holds


@dataclass(frozen=True)
class Study:
    """The findings, mostly as tables. The functions that `analyse` calls describe their columns."""

    manifest: Manifest
    machine: Machine | None
    threshold: float
    series: list[str]  # the largest first
    cases: pd.DataFrame
    problems: pd.DataFrame
    steps: pd.DataFrame
    counted: counted.CountedVerdict
    speedups: pd.DataFrame
    judged: pd.DataFrame
    preparation: pd.DataFrame  # judged as the searches are
    whole: pd.DataFrame  # the same for a preparation with one search
    onsets: pd.DataFrame
    crossovers: pd.DataFrame
    checked: pd.DataFrame  # the replay's predictions, against what was measured
    conditions: pd.DataFrame
    projections: pd.DataFrame  # beyond the measured thread counts
    scores: pd.DataFrame  # the projection from the fewest threads, against what was measured on more
    payoffs: pd.DataFrame
    costs: pd.DataFrame  # the payoffs on each method's best thread count
    contenders: pd.DataFrame
    head_to_head: pd.DataFrame
    ranking: pd.DataFrame
    rivals: pd.DataFrame
    over_baseline: pd.DataFrame

    @property
    def tests_the_paper(self) -> bool:
        """Whether one of the paper's methods was asked for. If not, the report is about the methods that were."""
        return self.includes(EVIDENCE)

    def includes(self, methods: Collection[str]) -> bool:
        return any(name in offered for offered in self.manifest.methods.values() for name in methods)

    @property
    def on_best_threads(self) -> pd.DataFrame:
        """The `contenders`, each with its speed-up over the baseline."""
        columns = [*CASE, "series", "density", "oversubscribed", "arcs_per_second"]
        return self.contenders[columns].merge(self.over_baseline, on=CASE)

    @property
    def challengers(self) -> pd.DataFrame:
        """The rows of `on_best_threads` but the baseline's own."""
        return self.on_best_threads.query("method != baseline")

    @property
    def simulated(self) -> bool:
        """Whether the timings were made up by the tests' simulated machine."""
        return self.machine is not None and self.machine.simulated

    @property
    def verdicts(self) -> pd.DataFrame:
        """The `judged` cases that bear on the paper."""
        return self.judged[self.judged["evidence"]]

    @property
    def evidence_payoffs(self) -> pd.DataFrame:
        """The `payoffs` that bear on the paper."""
        return self.payoffs[self.payoffs["method"].isin(EVIDENCE) & ~self.payoffs["oversubscribed"]]


def analyse(results: Results) -> Study:
    """Analyse one of the parts that `cases.by_machine` gives."""
    manifest, table = results.manifest, results.table
    if table.loc[table["status"] == "ok", "machine"].nunique() > 1:
        raise ValueError("Timings from different kinds of machine must be analysed apart.")
    kind = next(iter(cases.by_machine(results)))
    machine = manifest.machines.get(kind)
    calibration = machine.calibration if machine else None
    threshold = manifest.config.get("verdict", {}).get("threshold", DEFAULT_THRESHOLD)

    all_rounds = cases.timed_rounds(table, manifest.adaptive)
    rounds = all_rounds[~all_rounds["set_aside"]]
    timed = cases.summarise_cases(results, rounds, machine)
    series = cases.largest_series(timed)[:_MAX_SERIES]
    # Counts do not depend on the machine, so every report has those of all graphs.
    steps = counted.counted_steps(manifest.graphs)

    def judged_part(phases: tuple[str, ...], vertices: pd.Series, arcs: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the speed-ups and the verdicts of phases that visit so many vertices and arcs in each case."""
        own = verdicts.with_passes(all_rounds, table, phases)
        found = verdicts.own_speedups(own, timed.assign(reached=vertices, arcs_reached=arcs), manifest.adaptive)
        return found, verdicts.judge(found, own, manifest, machine, threshold)

    speedups, judged = judged_part(SEARCH, timed["reached"], timed["arcs_reached"])
    parts = cost_model.replayed_parts(manifest, kind, timed)
    checked = cost_model.check(parts, speedups)
    payoffs = payoff.payoffs(rounds, timed, manifest.adaptive)
    contenders = ranking.contenders(rounds, timed, manifest)
    pairs = ranking.head_to_head(rounds, contenders, manifest.adaptive)
    return Study(
        manifest=manifest,
        machine=machine,
        threshold=threshold,
        series=series,
        cases=timed,
        problems=cases.problems(table),
        steps=steps,
        counted=counted.judge_counted(steps),
        speedups=speedups,
        judged=judged,
        preparation=judged_part(PREPARATION, timed["n"], timed["m"])[1],
        whole=judged_part(WHOLE, timed["n"] + timed["reached"], timed["m"] + timed["arcs_reached"])[1],
        onsets=verdicts.onsets(judged[judged["evidence"]], series),
        crossovers=crossover.crossovers(judged),
        checked=checked,
        conditions=cost_model.conditions(parts, checked),
        projections=projection.project(parts, checked, calibration, threshold),
        scores=projection.score(parts, checked, calibration, threshold),
        payoffs=payoffs,
        costs=payoff.on_best_threads(payoffs, contenders),
        head_to_head=pairs,
        contenders=contenders,
        ranking=ranking.rank_methods(contenders, pairs),
        rivals=rivals.against_rivals(rounds, contenders, manifest.adaptive),
        over_baseline=baseline.over_baseline(rounds, contenders, manifest),
    )
