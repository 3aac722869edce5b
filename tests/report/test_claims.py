"""Each row of the table of claims says yes of a right run, and a planted fault turns it."""

import copy
from dataclasses import replace

import pytest

from arcbench.graphs.building import generate
from arcbench.measure.worker import counting
from planted import plant
from reporting import verdict_of
from running import density_sweep
from simulation import MACHINES, Scaled, simulate

ROWS = ["linear", "order", "steps", "barriers", "conflicts", "invariant", "space", "preparation", "classification"]
ROWS += ["depth, counted", "depth, measured"]
QUIET = replace(MACHINES[2], noise=0.001, disturbed=0)


def run(folder, slower=lambda job, phase, keys: False):
    """Simulate a machine on which every claim holds, but for what is made twice as slow on two threads."""

    def factor(job, phase, keys):
        deep_levels = job["method"] == "forward-parallel" and keys["depth"] > 2
        return 2 if job["threads"] > 1 and deep_levels != slower(job, phase, keys) else 1

    graphs = [{"family": "fixed-depth", "n": 2048, "density": 512, "depth": [2, 512]}]
    methods = ["forward", "forward-parallel", "elimination-team"]
    config = density_sweep(graphs=graphs, methods=methods, algorithms=["dfs", "bfs"], rounds=6)
    return simulate(config, folder, Scaled(factor, QUIET))


def counted(table):
    """Put in the counts and checks of real executions, on small graphs of the same shape."""
    table = table.copy()
    table.attrs = copy.deepcopy(table.attrs)
    for facts, depth in zip(table.attrs["manifest"]["graphs"].values(), (2, 20), strict=True):
        graph = generate("fixed-depth", 24, 8, depth=depth)
        facts |= {"n": graph.n, "m": graph.m, "sources": [counting.source_facts(graph, 0)]}
    return table


def answers(table):
    return dict(zip(ROWS, (claim["answer"] for claim in verdict_of(table)["claims"]), strict=True))


def turned(table):
    return {row for row, answer in answers(table).items() if answer != "Yes"}


@pytest.fixture(scope="module")
def timings(tmp_path_factory):
    return run(tmp_path_factory.mktemp("claims"))


def test_a_right_run_says_yes_to_all(timings):
    assert turned(counted(timings)) == set()


@pytest.mark.parametrize("fault", ["steps", "barriers", "conflicts", "invariant", "classification"])
def test_a_fault_in_the_algorithm_turns_its_row(fault, timings, monkeypatch):
    plant(monkeypatch, fault)
    assert answers(counted(timings))[fault] == "No"


def test_a_fault_in_the_parallel_classification_turns_its_row(timings, monkeypatch):
    right = counting.arcelim.classify_arcs
    monkeypatch.setattr("arcelim.classify_arcs", lambda *arguments, threads: right(*arguments)[::-1])
    assert turned(counted(timings)) == {"classification"}


@pytest.mark.parametrize(
    ("row", "change"),
    [
        ("space", lambda graph, count: {"bytes": 4 * graph.n * graph.m}),
        ("steps", lambda graph, count: {"prepare_steps": [steps + graph.m + graph.n for steps in count.prepare_steps]}),
        ("depth, counted", lambda graph, count: {"steps": [steps + count.levels for steps in count.steps]}),
    ],
)
def test_a_count_beyond_its_bound_turns_its_row(row, change, timings, monkeypatch):
    def changed(graph, *arguments):
        count = right(graph, *arguments)
        return replace(count, **change(graph, count))

    right = counting.count_search
    monkeypatch.setattr(counting, "count_search", changed)
    assert answers(counted(timings))[row] == "No"


def test_a_wrong_answer_turns_the_row_on_the_order(timings):
    table = counted(timings)
    table.loc[table.query("method == 'elimination-team' and algorithm == 'dfs'").index[-3:], "status"] = "wrong"
    assert turned(table) == {"order"}


@pytest.mark.parametrize(
    ("slower", "found"),
    [
        (lambda job, phase, keys: phase == "prepare", {"preparation": "No"}),
        (lambda job, phase, keys: phase == "search" and job["algorithm"] == "dfs", {"linear": "No"}),
        (lambda job, phase, keys: phase == "search" and keys["depth"] > 2, {"linear": "No", "depth, measured": "No"}),
        (
            lambda job, _, keys: job["method"] == "forward-parallel" and keys["depth"] > 2,
            {"depth, measured": "In part"},
        ),
    ],
)
def test_a_slow_phase_turns_its_row(slower, found, tmp_path):
    assert answers(counted(run(tmp_path, slower))) == dict.fromkeys(ROWS, "Yes") | found


def test_a_run_of_bfs_alone_counts_no_dfs(timings):
    table = counted(timings.query("algorithm == 'bfs'"))
    del table.attrs["manifest"]["methods"]["dfs"]
    assert answers(table)["classification"] == "Not tested"
