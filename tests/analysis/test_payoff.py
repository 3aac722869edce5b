import math
from dataclasses import replace

import numpy as np
import pytest

from arcbench.analysis.study import analyse
from arcbench.results.table import PHASES
from made_up import made_up, with_failure


def study_of(times, threads=(1,)):
    """`times` has the exact prepare, reset and search time of each (method, threads)."""
    results = made_up(1, threads, methods=sorted({method for method, _ in times}), algorithms=["dfs"])
    seconds = [times[row.method, row.threads][PHASES.index(row.phase)] for row in results.table.itertuples()]
    return analyse(replace(results, table=results.table.assign(seconds=seconds)))


FORWARD = {("forward", 1): (1e-9, 1e-9, 20.0), ("forward-early-exit", 1): (1e-9, 1e-9, 10.0)}


def test_the_base_is_the_faster_forward_method_and_each_phase_counts_once():
    (row,) = study_of(FORWARD | {("elimination", 1): (35, 3, 5)}).costs.itertuples()
    assert (row.base, row.base_seconds) == ("forward-early-exit", 10)
    assert (row.search, row.repeated, row.single) == pytest.approx((2, 10 / 8, 10 / 40))


@pytest.mark.parametrize(("prepare", "reset", "search"), [(36, 3, 5), (100, 1, 2.5), (1, 1, 1), (6, 1, 5)])
def test_repaying_agrees_with_adding_up_the_searches(prepare, reset, search):
    (row,) = study_of(FORWARD | {("elimination", 1): (prepare, reset, search)}).costs.itertuples()
    assert row.repaid_after == next(k for k in range(1, 99) if prepare + k * search + (k - 1) * reset <= 10 * k)


def test_a_faster_search_does_not_pay_if_its_reset_eats_the_gain():
    (row,) = study_of(FORWARD | {("elimination", 1): (30, 6, 5)}).costs.itertuples()
    assert math.isinf(row.repaid_after)
    assert math.isnan(row.cost)


def test_cost_is_the_fewest_threads_that_win():
    times = {("elimination", p): (40 / p, 4 / p, 24 / p) for p in (1, 2, 4, 8)}
    (row,) = study_of(FORWARD | times, (1, 2, 4, 8)).costs.itertuples()
    assert (row.cost, row.cost_single, row.threads) == (4, 8, 8)


def test_the_ranking_marks_order_and_gives_nothing_for_being_skipped():
    methods = ["forward", "direction-optimizing", "elimination-bulk", "scipy", "networkx"]
    results = made_up(3, methods=methods, algorithms=["bfs"])
    for graph in list(results.manifest.graphs)[1:]:
        results = with_failure(results, "skipped", method="networkx", graph=graph)
    ranking = analyse(results).ranking
    assert list(ranking["method"]) == [
        "direction-optimizing",
        "elimination-bulk",
        "forward",
        "scipy",
        "networkx",
    ]
    assert list(ranking["ordered"]) == [False, True, True, True, True]
    assert list(ranking["fastest"]) == [3, 0, 0, 0, 0]
    assert list(ranking["fastest_ordered"]) == [0, 3, 0, 0, 0]
    assert list(ranking["tasks"]) == [3, 3, 3, 3, 1]


def test_a_method_is_shown_on_its_best_thread_count_and_not_on_its_most():
    times = {("elimination", p): (1, 1, search) for p, search in ((1, 24), (2, 12), (4, 7), (8, 30))}
    (row,) = study_of(FORWARD | times, (1, 2, 4, 8)).costs.itertuples()
    assert (row.threads, row.most_threads, row.repeated) == (4, 8, pytest.approx(10 / 8))


def test_identical_code_ties_and_many_thread_counts_make_no_winner():
    results = made_up(12, range(1, 17), methods=["forward", "forward-parallel"], algorithms=["bfs"], drift=0)
    noise = np.random.default_rng(0).lognormal(0, 0.05, len(results.table))
    study = analyse(replace(results, table=results.table.assign(seconds=noise)))
    assert list(study.ranking["rank"]) == [1, 1]
    assert study.ranking["fastest"].min() >= 11
    assert study.costs["repeated"].median() == pytest.approx(1, abs=0.02)


def test_a_method_that_wins_some_graphs_and_ties_on_the_rest_ranks_first():
    results = made_up(18, [1], methods=["forward", "auto"], algorithms=["dfs"], drift=0)
    table = results.table
    faster = (table["method"] == "auto") & (table["density"] >= 256)
    ranking = analyse(replace(results, table=table.assign(seconds=np.where(faster, 0.5, 1.0)))).ranking
    assert table.loc[faster, "graph"].nunique() == 6
    assert list(zip(ranking["method"], ranking["rank"], ranking["fastest"], strict=True)) == [
        ("auto", 1, 18),
        ("forward", 2, 12),
    ]


def test_the_times_beside_a_speed_up_give_that_speed_up():
    rows = analyse(made_up(3, noise=0.5, drift=1, methods=["forward", "elimination-team"])).payoffs
    assert list(rows["base_repeated_seconds"] / rows["repeated_seconds"]) == pytest.approx(list(rows["repeated"]))
