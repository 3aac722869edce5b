from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from arcbench.analysis.projection import BYTES_PER_ARC, obstacle, project
from arcbench.analysis.study import analyse
from made_up import Truth, made_up

TEAM = {"methods": ["elimination-team"], "algorithms": ["dfs"]}
THREADS = [1, 2, 4, 8, 16, 32, 64]


def scaled(results, factors):
    table = results.table
    return replace(results, table=table.assign(seconds=table["seconds"] * table["graph"].map(factors).fillna(1)))


def test_k_is_recovered_and_its_intervals_cover_the_truth():
    errors, covered = [], []
    for seed in range(12):
        (model,) = analyse(made_up(15, THREADS, seed=seed, **TEAM)).models
        assert model.trusted
        for condition in model.conditions[1:]:
            true = Truth().k("elimination-team", condition.threads)
            errors.append(abs(condition.k / true - 1))
            covered.append(condition.k_low <= true <= condition.k_high)
    assert np.median(errors) < 0.06
    assert max(errors) < 0.25
    assert np.mean(covered) >= 0.93


def test_the_fit_follows_an_arc_cost_that_grows_beyond_the_cache():
    truth = Truth(beyond_cache=4, cache_bytes=2**24)
    (model,) = analyse(made_up(24, truth=truth, drift=0.02, **TEAM)).models
    assert model.error < 0.05
    visit = truth.visit_seconds("elimination-team", 2)
    balance = brentq(lambda density: truth.arc_seconds(8192 * density) * density / 2 - visit, 1, 2048)
    assert 2 * model.conditions[1].k == pytest.approx(balance, rel=0.1)


def test_a_graph_plays_no_part_in_its_own_prediction():
    results, graph = made_up(12, **TEAM), "uniform n=8192 density=2048"
    before, after = (
        analyse(each).models[0].cases.set_index("graph").loc[graph] for each in (results, scaled(results, {graph: 5}))
    )
    np.testing.assert_allclose(after["predicted"], before["predicted"])
    assert (after["error"] > 0.7).all()


def test_a_model_that_predicts_badly_projects_nothing():
    results = made_up(12, **TEAM)
    study = analyse(scaled(results, dict.fromkeys(list(results.manifest.graphs)[::2], 4)))
    assert not study.models[0].trusted
    assert study.projections == []
    assert "badly" in obstacle(study.models[0], study.machine.calibration)


def test_too_few_graphs_give_no_model_and_too_few_rounds_no_interval():
    assert analyse(made_up(3, **TEAM)).models == []
    assert np.isnan(analyse(made_up(6, rounds=5, **TEAM)).models[0].conditions[1].k_low)


def test_the_projection_is_a_band_from_the_measured_point_that_bandwidth_bounds():
    results = made_up(12, noise=0, drift=0, **TEAM)
    study = analyse(results)
    (band,) = study.projections
    graph = results.manifest.graphs[band["graph"][0]]
    times = np.array([Truth().seconds(graph, "elimination-team", p)[2] for p in [1, *band["cores"]]])
    assert band["cores"].iloc[[0, -1]].tolist() == [2, 256]
    # The made-up barrier grows as log p, which is what the upper edge assumes.
    np.testing.assert_allclose(band["high"], times[0] / times[1:], rtol=0.02)
    assert band["low"][0] == pytest.approx(band["high"][0])
    assert (band["low"][1:] < band["high"][1:]).all()
    transfer = BYTES_PER_ARC * graph.m / max(study.machine.calibration.bytes_per_second)
    assert band["low"].max() < times[0] / transfer

    slow = study.machine.calibration.model_copy(update={"bytes_per_second": [1e8, 1e8]})
    assert project(study.models[0], slow)["low"].max() == pytest.approx(band["low"][0])


def test_many_other_graphs_do_not_pull_k_from_its_series():
    (model,) = analyse(made_up(200, drift=0.02, **TEAM)).models
    assert model.conditions[1].k == pytest.approx(Truth().k("elimination-team", 2), rel=0.05)
