"""What a round of the gate spends its time on. The timings are made up."""

from collections import Counter

import pytest

from arcbench import load_results
from arcbench.measure.process import Failure
from arcbench.measure.rounds import Task, measure_task
from arcbench.measure.workers import Workers
from arcbench.plan.cases import Case, Version
from arcbench.plan.estimates import Effort
from arcbench.plan.methods import MethodSpec
from simulation import MACHINES, SimulatedTestbed


def requests(project, wanted):
    return [arguments for _, action, arguments in project.testbed.requests if action == wanted]


def passes_after_screening():
    """Count the passes of each phase of DFS, in the rounds after the second."""
    table = load_results("reports/regress/timings").query("algorithm == 'dfs' and round > 2")
    return {phase: set(rows.samples.str.split().str.len()) for phase, rows in table.groupby("phase")}


@pytest.mark.parametrize(("slower", "phase", "other"), [("dfs", "search", "prepare"), ("prepare", "prepare", "search")])
def test_only_the_phase_in_doubt_gets_more_than_one_pass(project, slower, phase, other):
    project.noise, costs = 0.002, {"dfs": 20, "prepare": 20}
    base = project.commit(**costs)
    project.commit(**costs | {slower: 30})
    assert {one.measure for one in project.regress(base).ratios if one.verdict == "regression"} == {phase}
    passes = passes_after_screening()
    assert min(passes[phase]) == 3 and passes[other] == {1}


def test_a_settled_memory_is_not_measured_again(project):
    project.regress(project.line(1, 1.5)[0])
    table = load_results("reports/regress/timings")
    assert set(table["round"][table.peak_bytes > 0]) == {1, 2} and table["round"].max() >= 7


@pytest.mark.parametrize(("old", "new", "warmed"), [(1, 1.5, False), (0.01, 0.015, True), (0.1, 1, True)])
def test_a_warm_up_is_spared_only_if_both_versions_search_for_long(project, old, new, warmed):
    project.regress(project.line(old, new)[0])
    assert {each["with_warm_up"] for each in requests(project, "time_case") if "dfs" in each["key"]} == {warmed}


def test_each_stored_preparation_comes_from_a_pass(project):
    project.regress(project.line(1, 1.5)[0])
    stored = load_results("reports/regress/timings").query("phase == 'prepare'")
    timed = Counter(each["key"].split()[0] for each in requests(project, "time_preparation"))
    assert timed == stored.samples.str.split().str.len().groupby(stored.algorithm).sum().to_dict()


def measure_two_versions(testbed, threads=1, plugin=None, placement=(0, 1)):
    """Measure one round of one case, and return the outcomes, and the CPUs on which the first uses ran."""
    testbed.graphs["graph"], testbed.keeps_requests = (1000, 10_000), True
    methods = {"forward": MethodSpec("forward", ("dfs",), True, True, plugin=plugin)}
    versions = {name: Version(name, methods) for name in ("old", "new")}
    cases, none = [Case("0", "dfs", "forward", threads, name) for name in versions], frozenset()
    begin = {"folder": "graph", "placement": placement}
    task = Task(cases, versions, none, none, none, frozenset(cases), begin, 1, Effort(), Effort(), 60, lambda: False)
    outcomes = measure_task(task, Workers(testbed, {}, 2**30), print)
    return outcomes, {each["cpu"] for _, action, each in testbed.requests if action == "prepare_case"}


@pytest.mark.parametrize(
    ("setting", "cpus"),
    [({}, {0, 1}), ({"threads": 2}, {0}), ({"plugin": "mine.py:Mine"}, {0}), ({"placement": [3]}, {0})],
)
def test_first_uses_overlap_only_where_each_has_a_cpu_and_runs_no_code_of_the_user(setting, cpus):
    assert measure_two_versions(SimulatedTestbed(MACHINES[4]), **setting)[1] == cpus


def test_a_crash_in_one_of_two_overlapping_first_uses_spares_the_other():
    class CrashesOnce(SimulatedTestbed):
        def true_seconds(self, *arguments):
            if crashes:
                raise crashes.pop()
            return super().true_seconds(*arguments)

    crashes = [Failure("crashed", "it died")]
    outcomes, _ = measure_two_versions(CrashesOnce(MACHINES[4]))
    assert sorted(outcome.status for outcome in outcomes.values()) == ["crashed", "ok"]
