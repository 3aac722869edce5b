"""The figures of `summarize` and of `verdict.json`, against the known truth of a simulated machine."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import arcbench
from reporting import verdict_of
from running import ROOT, density_sweep, tiny, write_config
from simulation import COSTS, MACHINES, Scaled, SimulatedTestbed, simulate, true_break_even

TEAM = "elimination-team"
QUIET = replace(MACHINES[2], noise=0.001, disturbed=0, all_core_clock=1)
OWN = """
class Search:
    parallel = True
    def run(self, source): ...
def family(seed, n, density, shape="round", search=0): ...
"""


def on(hardware, folder, seed=1, **changes):
    return simulate(density_sweep(**changes), folder, SimulatedTestbed(hardware, seed))


@pytest.fixture
def plugged(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    plugins = {"one": "own.py:Search", "other": "own.py:Search", "shaped": "own.py:family"}
    return lambda config: tmp_path / write_config(tmp_path, config | {"plugins": plugins})


@pytest.mark.parametrize("folder", ["results/reference", *(f"tests/fixtures/results-format-{each}" for each in (2, 3))])
def test_the_manuals_pandas_gives_the_reports_speed_ups(folder):
    manual = (ROOT / "docs" / "measuring.md").read_text(encoding="utf-8")
    [code] = [block for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if "read_csv" in block]
    [table] = (ROOT / folder).glob("measurements.csv*")
    exec(code.replace('"results/density/measurements.csv"', repr(str(table))), names := {})
    found = arcbench.summarize(ROOT / folder).dropna(subset="speedup")
    expected = names["speedup"].rename("expected").reset_index().astype({"source": str})
    both = found.merge(expected)
    assert len(both) == len(found) > 0 and list(both.speedup) == pytest.approx(list(both.expected))


def test_a_case_has_one_time_and_the_control_changes_none(tmp_path):
    table = on(MACHINES[2], tmp_path)
    cases = arcbench.summarize(table).set_index(["graph", "method", "threads"]).sort_index()
    medians = table.query("phase == 'search'").groupby(["graph", "method", "threads"]).seconds.median()
    assert list(cases.search) == pytest.approx(list(medians))
    for case in verdict_of(table)["measured"]["cases"]:
        assert (case["own_seconds"], case["base_seconds"]) == tuple(cases.search[case["graph"], TEAM][[2, 1]])
    table["capacity"] = np.random.default_rng(1).uniform(0.1, 2, len(table))
    assert list(arcbench.summarize(table).speedup.dropna()) == list(
        cases.reset_index().sort_values("density").speedup.dropna()
    )


def test_intervals_cover_the_true_speed_up_about_95_times_in_100(tmp_path):
    hardware = replace(MACHINES[16], disturbed=0, noise=0.1)
    methods = ["elimination", TEAM, "elimination-packed"]
    table = on(hardware, tmp_path, densities=range(16, 400, 24), methods=methods, algorithms=["dfs", "bfs"])
    cases = arcbench.summarize(table).query("threads > 1")
    truth = [hardware.speedup(case.method, case.threads, case.n, case.m) for case in cases.itertuples()]
    assert len(cases) == 384 and 0.93 <= ((cases.speedup_low <= truth) & (cases.speedup_high >= truth)).mean() <= 0.99


def test_the_break_even_and_the_costs_are_the_true_ones(tmp_path):
    hardware = replace(QUIET, topology=MACHINES[4].topology)
    verdict = verdict_of(on(hardware, tmp_path, densities="auto", methods=["elimination", TEAM]))
    assert len(verdict["measured"]["break_even"]) == 4
    for row in verdict["measured"]["break_even"]:
        assert row["density"] == pytest.approx(true_break_even(hardware, row["method"], row["threads"]), rel=0.05)
        assert row["density_low"] <= row["density"] <= row["density_high"]
    assert len(verdict["cost_model"]) == 6
    for row in verdict["cost_model"]:
        arc, visit, _ = COSTS[row["method"]]
        assert row["arc_seconds"] == pytest.approx(arc * 1e-9, rel=0.02)
        assert row["k"] == pytest.approx(visit * (1 + np.log2(row["threads"]) / 2) / arc, rel=0.02)
        assert 0.9 * row["k"] < row["k_low"] <= row["k"] <= row["k_high"] < 1.1 * row["k"]


def test_a_break_even_beyond_the_densest_graph_is_null(tmp_path):
    [row] = verdict_of(on(QUIET, tmp_path, densities=[2, 4]))["measured"]["break_even"]
    assert (row["density"], row["density_low"], row["densest"], row["held"]) == (None, None, 4, False)


@pytest.mark.parametrize(
    ("hardware", "rounds", "verdicts"),
    [
        ({}, 9, ["", "fails", "holds"]),
        ({"all_core_clock": 0.7}, 9, ["", "fails", "machine-limited"]),
        ({"on_cpu": 0.5}, 9, ["", "machine-limited", "machine-limited"]),
        ({}, 5, ["", "inconclusive", "inconclusive"]),
    ],
)
def test_each_verdict(hardware, rounds, verdicts, tmp_path):
    table = on(replace(QUIET, **hardware), tmp_path, densities=[1.5, 2, 1024], rounds=rounds)
    assert list(arcbench.summarize(table).query("threads == 2").verdict) == verdicts


def test_hardware_threads_of_one_core_are_no_processors(tmp_path):
    cases = arcbench.summarize(on(MACHINES[96], tmp_path, densities=[1024], threads=[48, 96], rounds=6))
    assert [(case.oversubscribed, case.verdict != "") for case in cases.query("threads > 1").itertuples()] == [
        (False, True),
        (True, False),
    ]


def test_a_case_that_was_once_wrong_has_no_figure(tmp_path):
    table = on(QUIET, tmp_path, densities=[64])
    table.loc[(table.method == TEAM) & (table.threads == 2) & (table["round"] == 9), "status"] = "wrong"
    assert set(arcbench.summarize(table).threads) == {1}


@pytest.mark.parametrize("seed", range(3))
def test_one_method_under_two_names_ties(seed, plugged, tmp_path):
    config = plugged(density_sweep(range(8, 200, 16), methods=["one", "other"], threads=[1, 2, 4]))
    verdict = verdict_of(simulate(config, tmp_path / "results", SimulatedTestbed(MACHINES[4], seed)))
    assert [row["rank"] for row in verdict["ranking"]] == [1, 1]


def test_a_method_that_is_level_on_most_graphs_and_far_ahead_on_two_ranks_first(tmp_path):
    testbed = Scaled(lambda job, _, keys: 0.05 if job["method"] == "auto" and keys["density"] > 100 else 1)
    table = simulate(density_sweep([2, 4, 8, 16, 32, 256, 512], methods=["forward", "auto"]), tmp_path, testbed)
    assert [(row["method"], row["rank"]) for row in verdict_of(table)["ranking"]] == [("auto", 1), ("forward", 2)]


def test_the_base_is_the_faster_forward_search_and_a_preparation_is_repaid(tmp_path):
    factors = {("forward-early-exit", "search"): 0.5, ("auto", "search"): 0.25, ("auto", "prepare"): 1000}
    testbed = Scaled(lambda job, phase, _: 1e-9 if phase == "reset" else factors.get((job["method"], phase), 1), QUIET)
    table = simulate(
        density_sweep([64], methods=["forward", "forward-early-exit", "auto"], threads=1), tmp_path, testbed
    )
    [best] = verdict_of(table)["pays"]["best"]
    search, prepare = (QUIET.seconds("auto", phase, 1, 2048, 2048 * 64) for phase in ("search", "prepare"))
    assert (best["base"], best["cost"], best["cost_single"]) == ("forward-early-exit", 1, None)
    assert best["repeated"] == pytest.approx(2, rel=0.01)
    assert best["repaid_after"] == pytest.approx(999 * prepare / (0.25 * search), rel=0.02)


def test_the_named_baseline_counts_on_its_best_threads(tmp_path):
    cases = arcbench.summarize(on(QUIET, tmp_path, densities=[2, 1024], baseline=TEAM)).query("method == 'forward'")
    assert list(cases.baseline_threads) == [1, 2] and (cases.over_baseline > 1).all()


def test_each_swept_key_is_a_column(plugged, tmp_path):
    size = {"n": 512, "density": 8}
    graphs = [
        size | {"family": "rmat", "a": [0.4, 0.5], "b": 0.1},
        size | {"family": "fixed-depth", "depth": [4, 64]},
        size | {"family": "shaped", "shape": ["flat", "round"], "search": [1, 2]},
    ]
    cases = arcbench.summarize(simulate(plugged(tiny(graphs=graphs, algorithms=["bfs"])), tmp_path / "results"))
    columns = {key: set(cases[key].dropna()) for key in ("a", "depth", "shape", "graph_search")}
    assert columns == {"a": {0.4, 0.5}, "depth": {4, 64}, "shape": {"flat", "round"}, "graph_search": {1, 2}}
    assert "b" not in cases and cases.levels[cases.depth.notna()].equals(cases.depth.dropna())


def test_summarize_needs_the_manifest():
    with pytest.raises(arcbench.InputError, match="manifest"):
        arcbench.summarize(pd.DataFrame())
