"""The replay's parts, put together, against made-up times whose parts are known."""

import numpy as np
import pytest

from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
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


def test_the_projection_from_two_threads_has_the_true_speed_up_on_its_upper_edge():
    rows = analyse(made_up(12, **TEAM)).projections
    graph = graph_facts("uniform", 8192, 2048)
    one, *others = (TRUTH.seconds(graph, "elimination-team", p)[2] for p in (1, *rows["cores"]))
    assert list(rows["cores"]) == [2, 4, 8, 16, 32, 64]
    assert list(rows["high"]) == pytest.approx(list(one / np.array(others)))
    assert (rows["low"] <= rows["high"] * 1.001).all()


def test_with_the_needed_barrier_the_claim_just_holds():
    row = analyse(made_up(12, **TEAM)).projections.query("cores == 8").iloc[0]
    graph, truth = graph_facts("uniform", 8192, 2048), Truth(barrier=row["needed_barrier"] / 3)
    one, eight = (truth.seconds(graph, "elimination-team", p)[2] for p in (1, 8))
    assert one / eight == pytest.approx(0.8 * 2049 / 257)


def test_at_the_papers_own_density_no_barrier_will_do_once_a_visit_costs_many_arcs():
    dear, cheap = (analyse(made_up(12, truth=Truth(visit=visit), **TEAM)).projections for visit in (20e-9, 4e-9))
    assert (dear.query("cores >= 4")["needed_at_claim"] < 0).all()
    # With b = a, as the paper assumes, the threshold of 0.8 leaves a quarter of the two steps.
    assert list(cheap["needed_at_claim"]) == pytest.approx([2e-9] * 6)


def test_a_replay_that_misses_is_not_trusted():
    results = made_up(12, **TEAM)
    results.table.loc[results.table["threads"] == 2, "seconds"] *= 1.5
    study = analyse(results)
    assert not study.conditions["trusted"].any()
    assert "poor-model" in {weakness.code for weakness in weaknesses(study)}
