"""What a run measures on machines of many cores, and whether it then tells the truth. The machines are simulated."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from arcbench.analysis.study import Study
from arcbench.cli.dry_run import print_plan
from arcbench.cli.status import status
from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.experiment import run_experiment
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import make_plan
from arcbench.results import store
from running import density_sweep, keys, tiny
from simulation import MACHINES, Scaled, SimulatedTestbed, SimulatedWorker, simulate, true_break_even


@pytest.mark.parametrize(
    ("machine", "counts"), [(4, [1, 2, 4]), (10, [1, 2, 4, 8, 10]), (96, [1, 2, 4, 8, 16, 24, 32, 48, 96])]
)
def test_auto_threads_fill_the_fast_cores_a_socket_and_the_machine(machine, counts):
    described = SimulatedTestbed(MACHINES[machine]).describe(False)
    assert make_plan(load_experiment(density_sweep())).thread_counts(described) == counts


def test_a_dry_run_plans_for_another_machine(capsys):
    print_plan(load_experiment("scaling"), "2x24x2")
    printed = capsys.readouterr().out
    assert printed.startswith("threads: 1, 2, 4, 8, 16, 24, 32, 48, 96\n") and "enter no answer: 96." in printed
    for shape in ("48", "2x0x2", "99x99x99"):
        with pytest.raises(InputError, match="--machine"):
            print_plan(load_experiment("scaling"), shape)


def densities_of(table):
    return sorted(set(table.query("status == 'ok'").density))


@pytest.mark.parametrize(("machine", "densest"), [(2, 256), (4, 512), (16, 2048)])
def test_auto_density_is_a_grid_that_reaches_higher_on_more_cores(machine, densest):
    plan = make_plan(load_experiment(tiny(graphs=[{"family": "uniform", "n": 8192, "density": "auto"}])))
    graphs = plan.graphs_on(SimulatedTestbed(MACHINES[machine]).describe(False))
    assert [graph.parameters["density"] for graph in graphs] == [2**k for k in range(1, densest.bit_length())]


def test_no_time_changes_what_is_measured(tmp_path):
    config = density_sweep([2, 32])
    plain = simulate(config, tmp_path / "plain")
    odd = simulate(
        config, tmp_path / "odd", Scaled(lambda job, *_: 1 / job["threads"] ** 3, replace(MACHINES[2], noise=0.5))
    )
    assert keys(plain) == keys(odd) and set(plain["round"]) == set(range(1, 10))


def test_each_graph_and_thread_count_has_one_control_a_round(tmp_path):
    testbed = SimulatedTestbed(MACHINES[4])
    testbed.keeps_requests = True
    table = simulate(density_sweep([2, 32], algorithms=["dfs", "bfs"], rounds=3), tmp_path, testbed)
    assert Counter(each["threads"] for _, action, each in testbed.requests if action == "control") == {2: 6, 4: 6}
    assert set(table.query("threads > 1").groupby(["graph", "round", "threads"]).capacity.nunique()) == {1}


def test_a_control_that_fails_costs_no_time(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise Failure("crashed", "it died")

    monkeypatch.setattr(SimulatedWorker, "control", fail)
    table = simulate(density_sweep([2], algorithms=["dfs", "bfs"], rounds=1), tmp_path)
    assert set(table.status) == {"ok"} and table.capacity.isna().all()


class Watching(Progress):
    def __init__(self, testbed):
        self.testbed, self.events = testbed, []

    def update(self, activity, done, total, seconds_left=None):
        self.events.append(seconds_left and self.testbed.clock + seconds_left)

    def compiling(self):
        self.events.append("compiling")


def test_no_end_is_forecast_before_compiling_is_over_and_then_it_is_right(tmp_path):
    testbed = SimulatedTestbed(MACHINES[2])
    simulate(density_sweep(), tmp_path, testbed, watching := Watching(testbed))
    compiled = watching.events.index("compiling")
    assert not any(watching.events[:compiled])
    assert list(filter(None, watching.events[compiled + 1 :])) == pytest.approx([testbed.clock] * 8 * 5, abs=5)


def three_series(budget):
    main = {"family": "uniform", "n": 8192, "density": [2, 64, 256, 512]}
    graphs = [main, main | {"n": 16384, "density": [2, 256]}, main | {"family": "rmat", "density": 256}]
    return density_sweep(graphs=graphs, budget=budget, strict_budget=True)


def compiled(testbed):
    testbed.compile()
    testbed.clock = 0
    return testbed


@pytest.mark.parametrize("budget", [0.1, 0.35, 0.5, 0.55, 2])
def test_a_budget_drops_whole_graphs_and_the_dense_end_of_the_first_series_last(budget, tmp_path, capsys):
    testbed = compiled(SimulatedTestbed(MACHINES[2]))
    table = simulate(three_series(budget), tmp_path, testbed)
    timed, dropped = (table[table.status == status] for status in ("ok", "skipped"))
    assert testbed.clock <= 60 * budget + 2 and table.attrs["manifest"]["complete"]
    assert set(timed.groupby("graph")["round"].nunique()) <= {9}
    assert not set(timed.graph) & set(dropped.graph) and table.graph.nunique() == 7
    main = timed[timed.graph.str.startswith("uniform n=8192")]
    assert len(main) == len(timed) or densities_of(main) == [2, 64, 256, 512]
    assert budget < 0.5 or 512 in densities_of(main)
    assert dropped.empty == (budget == 2)
    status(str(tmp_path))
    said = capsys.readouterr().out
    assert f" {timed.graph.nunique()} graph(s) with all 9" in said
    assert dropped.empty or f" {dropped.graph.nunique()} graph(s) dropped" in said


def test_the_same_budget_measures_nothing_more_and_a_larger_one_the_rest(tmp_path):
    first, again, raised = (
        simulate(three_series(budget), tmp_path, compiled(SimulatedTestbed(MACHINES[2]))) for budget in (0.5, 0.5, 60)
    )
    assert "skipped" in set(first.status) and keys(again) == keys(first)
    assert set(raised.status) == {"ok"} and raised.graph.nunique() == 7


def test_a_graph_that_would_not_fit_alone_hinders_no_other(tmp_path):
    graphs = [{"family": "uniform", "n": [2**24, 1024], "density": 128}]
    testbed = compiled(SimulatedTestbed(MACHINES[64]))
    table = simulate(density_sweep(graphs=graphs, threads=2, budget=1, strict_budget=True), tmp_path, testbed)
    assert dict(zip(table.n, table.status, strict=True)) == {1024: "ok", 2**24: "skipped"} and testbed.clock <= 60


def test_a_budget_holds_when_the_machine_slows_down_midway(tmp_path):
    testbed = compiled(Scaled(lambda *_: 1 if testbed.clock < 8 else 20))
    table = simulate(three_series(2), tmp_path, testbed)
    assert testbed.clock <= 122 and set(table.status) == {"ok", "skipped"}
    assert table.query("status == 'ok'").groupby("graph")["round"].nunique().min() >= 6
    assert (tmp_path / "dropped" / "measurements.csv").exists()


def test_without_a_strict_budget_every_listed_graph_gets_its_rounds(tmp_path):
    config = density_sweep(graphs=[{"family": "uniform", "n": 2**20, "density": 128}], budget=1)
    assert simulate(config, tmp_path)["round"].max() == 9


@pytest.mark.slow
def test_on_64_cores_the_default_experiment_is_on_time_and_brackets_each_break_even(tmp_path):
    testbed = SimulatedTestbed(hardware := MACHINES[64])
    table = simulate("density", tmp_path, testbed)
    assert testbed.clock + 60 <= 15 * 60 and table.attrs["manifest"]["complete"]
    rows = Study(store.read_results(tmp_path), table.machine[0]).break_evens
    rows = rows.query("series == 'uniform n=2048 +unreachable'")
    assert len(rows) == 3 * 2 * 6
    for row in rows.itertuples():
        truth = true_break_even(hardware, row.method, row.threads)
        assert row.density_below / 1.2 <= truth <= row.density_above * 1.2


def test_a_simulated_run_cannot_be_mistaken_for_a_measurement(here):
    config = load_experiment(tiny(threads=[2]))
    page = run_experiment(config, Path("results"), Path("report"), Progress(), testbed=SimulatedTestbed(MACHINES[4]))
    [machine] = json.loads((page.folder / "manifest.json").read_text())["machines"].values()
    assert machine["simulated"] and "simulated" in machine["cpu"] and not Testbed().describe(False).simulated


def test_two_gates_on_one_host_avoid_busy_cpus(monkeypatch):
    monkeypatch.setattr("psutil.cpu_percent", lambda *_, **__: [100, 0, 0, 0, 0, 0, 0, 100])
    assert {tuple(Testbed().idle_cpus(list(range(8)), 2)) for _ in range(60)} == {(2, 3), (4, 5)}
