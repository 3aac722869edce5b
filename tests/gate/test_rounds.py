"""What a round of the gate spends its time on. The timings are made up."""

from collections import Counter

import pytest

from arcbench import load_results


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
    assert [each["with_warm_up"] for each in requests(project, "time_case") if "dfs" in each["key"]][-1] == warmed


def test_each_stored_preparation_comes_from_a_pass(project):
    project.regress(project.line(1, 1.5)[0])
    stored = load_results("reports/regress/timings").query("phase == 'prepare'")
    timed = Counter(each["key"].split()[0] for each in requests(project, "time_preparation"))
    assert timed == stored.samples.str.split().str.len().groupby(stored.algorithm).sum().to_dict()
