"""The replay's parts, put together, against made-up times whose parts are known."""

import numpy as np
import pytest

from arcbench.analysis.projection import flags_by_stage
from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
from arcelim._runtime.barrier import stages
from made_up import Truth, graph_facts, made_up

TEAM = {"methods": ["forward", "elimination-team"], "algorithms": ["dfs"], "noise": 0.001}
TRUTH = Truth()


def test_k_and_the_predictions_match_the_truth():
    study = analyse(made_up(12, [1, 2, 4], **TEAM))
    assert study.checked["error"].max() < 0.1
    rows = study.conditions.set_index("threads")
    # The measured visit includes the arc that finds the vertex.
    assert list(rows["k"]) == pytest.approx([TRUTH.k("elimination-team", p) + 1 for p in (1, 2, 4)])
    assert list(rows["arc_seconds"]) == pytest.approx([TRUTH.arc] * 3)
    assert rows["trusted"].all()


def test_the_range_projected_from_two_threads_holds_the_true_speed_up():
    rows = analyse(made_up(12, **TEAM)).projections
    graph = graph_facts("uniform", 8192, 2048)
    one, *others = (TRUTH.seconds(graph, "elimination-team", p)[2] for p in (1, *rows["cores"]))
    true = one / np.array(others)
    assert list(rows["cores"]) == [4, 8, 16, 32, 64]
    assert ((rows["low"] <= true) & (true <= rows["high"])).all()
    # One measured cost grows with the barrier's stages at one end, and with the flags that it reads at the other.
    assert list(rows["barrier_low"] / TRUTH.barrier) == pytest.approx([1, 2, 2, 3, 3])
    assert list(rows["barrier_high"] / TRUTH.barrier) == pytest.approx([3, 4, 6, 7, 9])


def test_the_projection_has_the_stages_of_the_librarys_barrier():
    assert [len(flags_by_stage(p)) for p in range(1, 300)] == [stages(p) for p in range(1, 300)]


def test_only_cores_past_the_measured_ones_are_projected_and_hardware_threads_are_no_measurement():
    study = analyse(made_up(3, [1, 2, 8, 32, 64], **TEAM))  # on 32 physical cores
    assert study.checked["threads"].max() == 32
    assert list(zip(study.projections["from_threads"], study.projections["cores"], strict=True)) == [(32, 64)]
    assert analyse(made_up(3, [1, 2, 64], cores=128, **TEAM)).projections.empty


def test_the_projection_is_scored_against_the_larger_thread_counts():
    results = made_up(3, [1, 2, 8, 16], **TEAM)
    scores = analyse(results).scores
    assert (list(scores["threads"]), list(scores["inside"])) == ([8, 16], [True, True])
    results.table.loc[results.table["threads"] > 2, "seconds"] *= 5
    study = analyse(results)
    assert list(study.scores["low"]) == list(scores["low"])
    assert (study.scores["miss"] > 1.5).all()
    assert "poor-projection" in {weakness.code for weakness in weaknesses(study)}


def test_a_replay_that_is_good_on_few_threads_and_bad_on_many_is_not_trusted_there():
    results = made_up(3, [1, 2, 4, 8, 16], **TEAM)
    results.table.loc[results.table["threads"] == 16, "seconds"] *= 1.5
    study = analyse(results)
    assert list(study.conditions["trusted"]) == [True, True, True, True, False]
    assert not study.projections["trusted"].any()
    assert any(each.code == "poor-model" and "for p = 16)" in each.text for each in weaknesses(study))


def test_with_the_needed_barrier_the_claim_just_holds():
    row = analyse(made_up(12, **TEAM)).projections.query("cores == 8").iloc[0]
    graph, truth = graph_facts("uniform", 8192, 2048), Truth(barrier=row["needed_barrier"] / 3)
    one, eight = (truth.seconds(graph, "elimination-team", p)[2] for p in (1, 8))
    assert one / eight == pytest.approx(0.8 * 2049 / 257)


def test_at_the_papers_own_density_no_barrier_will_do_once_a_visit_costs_many_arcs():
    dear, cheap = (analyse(made_up(12, truth=Truth(visit=visit), **TEAM)).projections for visit in (20e-9, 4e-9))
    assert (dear.query("cores >= 4")["needed_at_claim"] < 0).all()
    # With b = a, as the paper assumes, the threshold of 0.8 leaves a quarter of the two steps.
    assert list(cheap["needed_at_claim"]) == pytest.approx([2e-9] * 5)


def test_a_replay_that_misses_is_not_trusted():
    results = made_up(12, **TEAM)
    results.table.loc[results.table["threads"] == 2, "seconds"] *= 1.5
    study = analyse(results)
    assert not study.conditions["trusted"].any()
    assert "poor-model" in {weakness.code for weakness in weaknesses(study)}
