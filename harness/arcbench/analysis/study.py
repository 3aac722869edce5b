"""Everything that is found in the results of one kind of machine."""

from dataclasses import dataclass

import pandas as pd

from arcbench.analysis import cases, counted, payoff, projection, ranking, verdicts
from arcbench.analysis.cost_model import CostModel, cost_models
from arcbench.results.manifest import Machine, Manifest
from arcbench.results.table import Results

_MAX_SERIES = 16  # that are given a density of their own from which the claim holds


@dataclass(frozen=True)
class Study:
    manifest: Manifest
    machine: Machine | None
    threshold: float
    series: list[str]  # the largest first
    cases: pd.DataFrame
    problems: pd.DataFrame
    steps: pd.DataFrame
    counted: counted.CountedVerdict
    speedups: pd.DataFrame
    verdicts: pd.DataFrame
    onsets: pd.DataFrame
    models: list[CostModel]
    projections: list[pd.DataFrame]
    payoffs: pd.DataFrame
    costs: pd.DataFrame
    contenders: pd.DataFrame
    ranking: pd.DataFrame

    @property
    def evidence_payoffs(self) -> pd.DataFrame:
        """The `payoffs` that bear on the paper."""
        return self.payoffs[self.payoffs["method"].isin(cases.EVIDENCE) & ~self.payoffs["oversubscribed"]]


def analyse(results: Results) -> Study:
    """Analyse one of the parts that `cases.by_machine` gives."""
    manifest, table = results.manifest, results.table
    if table.loc[table["status"] == "ok", "machine"].nunique() > 1:
        raise ValueError("Timings from different kinds of machine must be analysed apart.")
    machine = manifest.machines.get(next(iter(cases.by_machine(results))))
    calibration = machine.calibration if machine else None
    threshold = manifest.config.get("verdict", {}).get("threshold", verdicts.DEFAULT_THRESHOLD)

    rounds = cases.timed_rounds(table)
    timed = cases.summarise_cases(results, rounds)
    series = cases.largest_series(timed)[:_MAX_SERIES]
    # Counts do not depend on the machine, so every report has those of all graphs.
    steps = counted.counted_steps(manifest.graphs)
    speedups = verdicts.own_speedups(rounds, timed)
    judged = verdicts.judge(speedups, threshold)
    models = cost_models(rounds, timed)
    payoffs = payoff.payoffs(rounds, timed)
    contenders = ranking.contenders(rounds, timed, manifest)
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
        verdicts=judged,
        onsets=verdicts.onsets(judged, series),
        models=models,
        projections=[
            projection.project(model, calibration)
            for model in models
            if calibration and not projection.obstacle(model, calibration)
        ],
        payoffs=payoffs,
        costs=payoff.fewest_winning_threads(payoffs),
        contenders=contenders,
        ranking=ranking.rank_methods(contenders),
    )
