"""Everything that is found in the results of one kind of machine."""

from functools import cached_property

import pandas as pd

from arcbench.analysis import crossings, ranking, verdicts
from arcbench.analysis.answer import four_numbers
from arcbench.analysis.cases import problems, timed_cases
from arcbench.analysis.costs import fitted_costs
from arcbench.analysis.counted import counted_steps
from arcbench.analysis.rounds import TASK, against, speedups, timed_rounds, with_ends
from arcbench.analysis.sweeps import Sweep, find_sweeps, swept_keys
from arcbench.analysis.verdicts import DEFAULT_THRESHOLD, EVIDENCE, PACKED
from arcbench.results.table import CASE, Results

_REACHED, _WHOLE_GRAPH = ("arcs_reached", "reached"), ("m", "n")


class Study:
    """The findings, mostly as tables, each worked out when first asked for. Their functions describe the columns.

    `results` is one of the parts that `rounds.by_machine` gives.
    """

    def __init__(self, results: Results, kind: str) -> None:
        self.manifest, self.table, self.kind = results.manifest, results.table, kind
        self.machine = self.manifest.machines.get(kind)
        self.threshold: float = self.manifest.config.get("verdict", {}).get("threshold", DEFAULT_THRESHOLD)
        self.rounds = timed_rounds(self.table)
        self.cases = timed_cases(results, self.rounds, self.machine)
        self.problems = problems(self.table)
        offered = {name: facts for methods in self.manifest.methods.values() for name, facts in methods.items()}
        self.tests_the_paper = any(name in offered for name in EVIDENCE)
        self.simulated = bool(self.machine and self.machine.simulated)
        # Our other parallel methods skip most arcs, so the bound promises them nothing.
        self._bound_methods = [*EVIDENCE, PACKED, *(name for name, facts in offered.items() if facts.plugin)]

    def _bound(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Keep the cases that the paper's bound is about, and say which are `evidence` about the paper."""
        rows = rows[rows["method"].isin(self._bound_methods) & ~rows["oversubscribed"]]
        return rows.assign(evidence=rows["method"].isin(EVIDENCE)).drop(columns="oversubscribed")

    def _judged(self, time: str) -> pd.DataFrame:
        own = verdicts.own_speedups(self.rounds, self.cases, time, _WHOLE_GRAPH)
        return verdicts.judge(self._bound(own), self.threshold)

    @cached_property
    def speedups(self) -> pd.DataFrame:
        return verdicts.own_speedups(self.rounds, self.cases, "search", _REACHED)

    @cached_property
    def judged(self) -> pd.DataFrame:
        return verdicts.judge(self._bound(self.speedups), self.threshold)

    @cached_property
    def preparation(self) -> pd.DataFrame:
        return self._judged("prepare")

    @cached_property
    def whole(self) -> pd.DataFrame:
        """The verdicts on a preparation with one search."""
        return self._judged("single")

    @cached_property
    def break_evens(self) -> pd.DataFrame:
        return crossings.break_evens(self._bound(self.speedups))

    @cached_property
    def crossovers(self) -> pd.DataFrame:
        return crossings.crossovers(self.judged)

    @cached_property
    def four_numbers(self) -> pd.DataFrame:
        return four_numbers(self.summary, self.break_evens, self.crossovers)

    @cached_property
    def costs(self) -> pd.DataFrame:
        return fitted_costs(self._bound(self.cases), self.rounds)

    @cached_property
    def steps(self) -> pd.DataFrame:
        return counted_steps(self.manifest)

    @cached_property
    def sweeps(self) -> list[Sweep]:
        return find_sweeps(self.manifest, set(self.cases["graph"]))

    @cached_property
    def contenders(self) -> pd.DataFrame:
        return ranking.contenders(self.rounds, self.cases, self.manifest)

    @cached_property
    def head_to_head(self) -> pd.DataFrame:
        return ranking.head_to_head(self.rounds, self.contenders)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return ranking.rank_methods(self.contenders, self.head_to_head)

    @cached_property
    def payoffs(self) -> pd.DataFrame:
        return ranking.payoffs(self.rounds, self.cases, self.contenders)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The table that `summarize` gives."""
        bases, baselines = ranking.forward_bases(self.contenders), ranking.baselines(self.contenders, self.manifest)
        rows = self.cases.merge(self.speedups[[*CASE, *with_ends("speedup")]], on=CASE, how="left")
        rows = rows.merge(self.judged[[*CASE, "promised", "required", "verdict"]], on=CASE, how="left")
        for name, rivals, columns in (
            ("over_forward", bases, {"method": "base", "search": "base_seconds"}),
            (
                "over_baseline",
                baselines,
                {"method": "baseline", "threads": "baseline_threads", "repeated": "baseline_seconds"},
            ),
        ):
            ratios = speedups(self.rounds, against(self.cases, rivals), "repeated", name)[[*CASE, *with_ends(name)]]
            rows = rows.merge(rivals[[*TASK, *columns]].rename(columns=columns), on=TASK, how="left")
            rows = rows.merge(ratios, on=CASE, how="left")
        rows = rows.fillna({"verdict": "", "base": "", "baseline": ""}).assign(machine=self.kind)
        keys = swept_keys(self.manifest).drop(columns=["n", "m", "density"], errors="ignore")
        return rows.join(keys.rename(columns={key: f"graph_{key}" for key in rows}), on="graph")

    @cached_property
    def on_best_threads(self) -> pd.DataFrame:
        """The rows of the `summary` that are `contenders`."""
        return self.contenders[CASE].merge(self.summary, on=CASE)
