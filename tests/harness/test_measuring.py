"""What is searched when: alternation, changing graphs and sources, and controls."""

import os
from itertools import groupby

import pandas as pd
import pytest

import arcbench as api
import arcelim
from arcbench.config.loading import load_experiment
from arcbench.measure.process import Worker, worker_environment
from arcbench.measure.worker import counting, graph_making
from arcbench.measure.worker.jobs import Job, whole_answer
from arcbench.measure.worker.verification import WrongAnswer
from arcbench.plan.cases import make_plan
from arcbench.plan.memory import task_bytes
from arcbench.plan.methods import MethodSpec
from arcelim._runtime.cores import usable_cores
from running import FAULTS, arcbench, tiny, write_config
from simulation import MACHINES, SimulatedTestbed

two_cores = pytest.mark.skipif(usable_cores() < 2, reason="a control needs two cores")


def plugged(name, **changes):
    return tiny(methods=["mine"], plugins={"mine": f"{FAULTS}:{name}"}, threads=2, **changes)


def diary(folder):
    return pd.read_csv(folder / "diary", sep=" ", names=["process", "graph", "m", "threads", "source"])


@two_cores
@pytest.mark.slow
def test_sides_alternate_on_changing_sources_and_each_round_has_its_own_graph_and_process(here):
    table = api.run(plugged("Diarist", rounds=2))
    searches = diary(here)
    whole = searches[searches.m == 240]
    assert len(whole.drop_duplicates(["process", "graph"])) == whole.process.nunique() == whole.graph.nunique() == 2
    for _, own in whole.groupby("process"):
        assert len(list(groupby(own.threads))) >= 4
        one, two = (set(side.source) for _, side in own.groupby("threads"))
        assert one == two
        assert len(one) >= 3
    assert (table.query("threads == 2")[["capacity", "on_cpu"]] > 0).all(axis=None)


@pytest.mark.slow
def test_a_named_source_keeps_its_graph(here):
    api.run(plugged("Diarist", rounds=2, graphs=[{"family": "uniform", "n": 60, "density": 4, "source": 5}]))
    whole = diary(here).query("m == 240")
    assert (whole.graph.nunique(), set(whole.source)) == (1, {5})


def test_cases_that_do_not_fit_in_memory_together_get_rounds_of_their_own():
    methods = ["forward", "elimination", "elimination-team"]
    plan = make_plan(load_experiment(tiny(methods=methods, threads=[2, 4], limits={"memory": "4GiB"})))
    machine = SimulatedTestbed(MACHINES[4]).describe(False)
    cases, n, m = plan.cases(["0"], machine), 10**4, 10**8
    missing, taken = dict.fromkeys(cases, 1), 0
    while missing:
        fitting = plan.next_round(cases, missing, n, m, machine)
        assert task_bytes([case[2:4] for case in fitting], n, m) <= 2**32
        assert all(set(plan.partners(case)) & set(cases) <= set(fitting) for case in fitting)
        missing, taken = {case: 1 for case in missing if case not in fitting}, taken + 1
    assert 1 < taken <= 4


def test_a_counted_execution_that_strays_is_caught(tmp_path, monkeypatch):
    right = counting.count_search
    monkeypatch.setattr(counting, "count_search", lambda graph, _, *others: right(graph, "bfs", *others))
    with pytest.raises(WrongAnswer, match="the counted DFS's order"):
        graph_making.build(str(tmp_path), **vars(make_plan(load_experiment(tiny())).graphs[0]))


@two_cores
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="pinning needs Linux")
def test_pinned_openmp_threads_each_get_a_cpu_of_their_own():
    placement = sorted(os.sched_getaffinity(0))[:2]
    with Worker(worker_environment(2, placement), 2**32) as worker:
        found = worker.ask("calibrate", threads=[2], placement=placement)
        masks = [os.sched_getaffinity(thread.id) for thread in worker._usage.threads()]
    if found["threading_layer"] != "omp":
        pytest.skip("numba does not use OpenMP here")
    assert sorted(map(list, masks)) == [placement[:1], placement[1:], placement[1:]]  # the caller, OpenMP's and ours


@pytest.mark.slow
def test_a_run_with_nothing_to_do_says_so(tmp_path):
    config = write_config(tmp_path, tiny(limits={"arcs": {"forward": 1}}))
    done = arcbench("run", config, "--results", "apart", cwd=tmp_path, status=2)
    assert "every case is skipped: forward is limited to 1 arcs" in done.stderr
    assert done.stdout.endswith("Report: reports/apart/index.html\n")


def test_a_timed_search_fills_the_arrays_that_it_would_fill_on_demand():
    search = arcelim.prepare(arcelim.Graph.from_arcs([0], [1], 2**17), "bfs")
    assert callable(search.run(0)._answer)
    assert not callable(whole_answer(search, 0)._answer)


def test_no_preparation_profits_from_what_the_one_before_found_out():
    graph = arcelim.Graph.from_arcs([0, 1], [1, 0])
    Job(**MethodSpec("elimination-bulk", ("bfs",), True, True).job("bfs", 1)).preparer(graph)()
    assert graph._facts.symmetric is None
    arcelim.prepare(graph, "bfs", "elimination-bulk")
    assert graph._facts.symmetric


def test_openmp_is_preferred_to_tbb_unless_the_user_has_chosen(monkeypatch):
    monkeypatch.delenv("NUMBA_THREADING_LAYER_PRIORITY", raising=False)
    assert worker_environment(2)["NUMBA_THREADING_LAYER_PRIORITY"].startswith("omp")
    monkeypatch.setenv("NUMBA_THREADING_LAYER_PRIORITY", "tbb omp workqueue")
    assert "NUMBA_THREADING_LAYER_PRIORITY" not in worker_environment(2)
