"""What a run measures on machines of many cores, and whether it then tells the truth. The machines are simulated."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

from arcbench.analysis.study import analyse
from arcbench.cli.dry_run import print_plan
from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.experiment import measured, run_experiment
from arcbench.measure.progress import Progress
from arcbench.measure.testbed import Testbed
from arcbench.plan.cases import make_plan
from arcbench.topology import Topology
from running import tiny
from scoring import REPORT_SECONDS, score, simulate, true_crossover
from simulation import MACHINES, SimulatedTestbed

TEAM = ["forward", "elimination-team"]


def sweep(**changes):
    graphs = [{"family": "uniform", "n": 2048, "density": "auto"}]
    return tiny(graphs=graphs, methods=TEAM, rounds="auto", threads="auto") | changes


@pytest.mark.parametrize(
    ("machine", "counts"), [(4, [1, 2, 4]), (10, [1, 2, 4, 8, 10]), (96, [1, 2, 4, 8, 16, 24, 32, 48, 96])]
)
def test_auto_threads_fill_the_fast_cores_a_socket_and_the_machine(machine, counts):
    described = SimulatedTestbed(MACHINES[machine]).describe(False)
    assert make_plan(load_experiment(sweep())).thread_counts(described) == counts


def test_a_dry_run_plans_for_another_machine(capsys):
    print_plan(load_experiment("scaling"), "2x24x2")
    printed = capsys.readouterr().out
    assert printed.startswith("threads: 1, 2, 4, 8, 16, 24, 32, 48, 96\n") and "enter no answer: 96." in printed
    for shape in ("48", "2x0x2", "99x99x99"):
        with pytest.raises(InputError, match="--machine"):
            print_plan(load_experiment("scaling"), shape)


def test_auto_density_brackets_each_crossover_within_a_factor_of_two(tmp_path):
    results, _ = simulate(sweep(threads=[2, 4, 8]), MACHINES[16], tmp_path)
    study = analyse(results)
    assert results.manifest.complete and list(study.crossovers.threads) == [2, 4, 8]
    for row in study.crossovers.itertuples():
        truth = true_crossover(MACHINES[16], row.method, row.threads, 2048, 1024)
        densities = sorted(study.judged.query(f"threads == {row.threads}").density)
        assert any(low <= truth <= high <= 2 * low for low, high in pairwise(densities))
        assert row.density_low <= truth <= row.density_high
    assert len(study.judged) < 22  # of 27 on the whole grid


def test_auto_density_goes_upward_beyond_the_coarse_grid(tmp_path):
    config = sweep(graphs=[{"family": "uniform", "n": 65536, "density": "auto"}], threads=[16], budget=30)
    results, _ = simulate(config, MACHINES[16], tmp_path)
    [crossover] = analyse(results).crossovers.itertuples()
    assert (
        256 < crossover.density_low <= true_crossover(MACHINES[16], TEAM[1], 16, 65536, 4096) <= crossover.density_high
    )


@pytest.mark.parametrize(("clock", "verdict_at_256"), [(0.86, ["holds"]), (0.7, [])])
def test_auto_density_goes_past_a_machine_limited_case_only_if_the_capacity_would_do(clock, verdict_at_256, tmp_path):
    hardware = replace(MACHINES[4], topology=Topology(1, 2, 2), all_core_clock=clock, noise=0.001, disturbed=0)
    config = sweep(graphs=[{"family": "uniform", "n": 8192, "density": "auto"}], threads=[2])
    judged = analyse(simulate(config, hardware, tmp_path)[0]).judged
    assert list(judged.query("density == 128").verdict) == ["machine-limited"]
    assert list(judged.query("density == 256").verdict) == verdict_at_256


def test_a_strict_budget_drops_graphs_names_them_and_can_be_raised(tmp_path):
    graphs = [{"family": "uniform", "n": [1024, 2048, 2**20], "density": 128}]
    config = sweep(graphs=graphs, threads=[2], budget=4, strict_budget=True)
    results, testbed = simulate(config, MACHINES[4], tmp_path)
    dropped = results.table.query("status == 'skipped'")
    assert testbed.clock <= 240 and results.manifest.complete
    assert set(dropped.n) == {2**20} and dropped.reason.str.contains("budget of 4 minutes").all()
    results, _ = simulate(config | {"budget": 60}, MACHINES[4], tmp_path)
    assert set(results.table.status) == {"ok"} and 2**20 in set(results.table.n)


def test_a_strict_budget_holds_when_every_estimate_is_far_too_low(tmp_path):
    class Slow(SimulatedTestbed):
        def true_seconds(self, job, phase, n, m):
            return 300 * super().true_seconds(job, phase, n, m)

    testbed, experiment = Slow(MACHINES[16]), load_experiment(sweep()).with_budget(5)
    with measured(experiment, tmp_path, Progress(), testbed, retry_failed=False, wait=True) as done:
        assert testbed.clock < 310 and done.results.manifest.command.endswith("--budget 5")


def test_without_a_strict_budget_every_listed_graph_gets_its_rounds(tmp_path):
    config = sweep(graphs=[{"family": "uniform", "n": 2**20, "density": 128}], threads=[2], budget=1)
    assert simulate(config, MACHINES[4], tmp_path)[0].table["round"].max() == 7


def test_further_rounds_go_to_undecided_cases_while_the_budget_lasts(tmp_path):
    at_the_threshold = round(true_crossover(MACHINES[4], TEAM[1], 2, 2048, 1024))
    graphs = [{"family": "uniform", "n": 2048, "density": [at_the_threshold, 1024]}]
    config = sweep(graphs=graphs, methods=[*TEAM, "networkx"], threads=[2], limits={"arcs": {"networkx": 10**6}})
    most = []
    for budget in (1, 4, 4):
        table = simulate(config | {"budget": budget}, MACHINES[4], tmp_path)[0].table.query("status == 'ok'")
        most.append(table.groupby(["density", "method"])["round"].max())
    assert set(most[0]) == {7} and most[1].equals(most[2])
    assert most[1][at_the_threshold, TEAM[1]] > 7 == most[1][1024, TEAM[1]] == most[1][at_the_threshold, "networkx"]


def test_each_thread_count_is_timed_between_two_of_its_own_controls(tmp_path):
    testbed = SimulatedTestbed(MACHINES[16])
    testbed.keeps_requests = True
    config = load_experiment(tiny(methods=TEAM, threads="auto"))
    with measured(config, tmp_path, Progress(), testbed, retry_failed=False, wait=True) as done:
        rows = done.results.table.query("threads > 1 and phase != 'reset'")
    timed = [(action, each["key"]) for _, action, each in testbed.requests if "threads" in each.get("key", "")]
    timed = [request for request in timed if request[0] != "prepare_case"]
    for before, (action, key), after in zip(timed, timed[1:], timed[2:], strict=False):
        assert action != "time_case" or (before[1], after) == (key, ("control_once", key))
    for column in ("capacities", "controls"):
        assert (rows[column].str.split().str.len() == rows.samples.str.split().str.len()).all()


@pytest.mark.slow
@pytest.mark.parametrize("machine", [10, 96])
def test_the_default_experiment_is_on_time_and_right(machine, tmp_path):
    results, testbed = simulate("density", MACHINES[machine], tmp_path)
    found = score(results, MACHINES[machine])
    assert testbed.clock + REPORT_SECONDS <= 15 * 60
    assert found["wrong"] <= 0.02 * found["decided"] and found["covered"] >= 0.9 * found["crossovers"] > 0


def test_a_simulated_run_cannot_be_mistaken_for_a_measurement(here):
    config = load_experiment(tiny(methods=TEAM, threads=[2]))
    page = run_experiment(config, Path("results"), Path("report"), Progress(), testbed=SimulatedTestbed(MACHINES[4]))
    [machine] = json.loads((page.folder / "manifest.json").read_text())["machines"].values()
    assert machine["simulated"] and "simulated" in machine["cpu"] and not Testbed().describe(False).simulated


def test_two_gates_on_one_host_avoid_busy_cpus(monkeypatch):
    monkeypatch.setattr("psutil.cpu_percent", lambda *_, **__: [100, 0, 0, 0, 0, 0, 0, 100])
    assert {tuple(Testbed().idle_cpus(list(range(8)), 2)) for _ in range(60)} == {(2, 3), (4, 5)}
