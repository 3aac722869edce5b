import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from arcbench.stats.intervals import median_interval, median_intervals


@pytest.mark.parametrize("rounds", [6, 7, 8, 9, 12, 30, 101])
def test_interval_is_that_of_scipys_quantile_test(rounds):
    values = np.random.default_rng(rounds).lognormal(size=rounds)
    expected = stats.quantile_test(values).confidence_interval(0.95)
    assert median_interval(values) == (np.median(values), expected.low, expected.high, rounds)


@pytest.mark.parametrize("rounds", range(6))
def test_fewer_than_six_rounds_give_no_interval(rounds):
    estimate = median_interval([*range(rounds), math.nan])
    assert estimate.rounds == rounds
    assert not estimate.has_interval


def test_groups_at_once_equal_groups_one_by_one():
    rng = np.random.default_rng(0)
    groups = rng.permutation(np.repeat(np.arange(20), np.arange(1, 21)))
    rows = pd.DataFrame({"group": groups, "x": rng.normal(size=len(groups))})
    found = median_intervals(rows, ["group"], "x")[["x", "x_low", "x_high", "rounds"]]
    np.testing.assert_allclose(found, [median_interval(own["x"]) for _, own in rows.groupby("group")])


@pytest.mark.parametrize("rounds", [6, 7, 15, 40])
@pytest.mark.parametrize("noise", [stats.expon, stats.cauchy, stats.lognorm(2)], ids=["skewed", "wild", "both"])
def test_intervals_cover_the_median_whatever_the_noise(rounds, noise):
    values = noise.rvs(size=2000 * rounds, random_state=rounds)
    found = median_intervals(pd.DataFrame({"trial": np.arange(len(values)) % 2000, "x": values}), ["trial"], "x")
    assert ((found["x_low"] <= noise.median()) & (noise.median() <= found["x_high"])).mean() >= 0.93
