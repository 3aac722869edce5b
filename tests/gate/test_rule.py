"""The decision rule, on made-up ratios with a known truth."""

import numpy as np
import pytest
from scipy import stats

from arcbench.analysis.versions import VersionIndex, threshold_for
from arcbench.stats import regression
from arcbench.stats.regression import IMPROVEMENT, OK, REGRESSION, UNDECIDED, decide


def decisions(truth, noise, count):
    """With heavy-tailed noise. The rule reads rounds in order, so it may be given all that it could ask for."""
    draws = np.random.default_rng(1).standard_t(3, (count, regression.MOST_ROUNDS))
    return [decide(ratios.tolist(), 1.10) for ratios in truth * np.exp(noise * draws)]


def verdicts(truth, noise, count):
    return [decision.verdict for decision in decisions(truth, noise, count)]


def test_the_unpaired_interval_is_welchs():
    old, new = np.random.default_rng(1).normal(size=9), np.random.default_rng(2).normal(size=7)
    spreads = np.array([old.var(ddof=1) / 9, new.var(ddof=1) / 7])
    margin = stats.t.ppf(0.975, spreads.sum() ** 2 / (spreads**2 / [8, 6]).sum()) * spreads.sum() ** 0.5
    found = np.log(regression.unpaired_ratio(np.exp(old), np.exp(new))[:3])
    assert found == pytest.approx(new.mean() - old.mean() + np.array([0, -margin, margin]))


@pytest.mark.filterwarnings("error")
def test_an_unpaired_ratio_has_an_interval_where_one_side_is_constant():
    ratio, low, high, _ = regression.unpaired_ratio([3e6] * 6, [5.9e6, 6e6, 6.1e6] * 2)
    assert 1.9 < low < ratio < high < 2.1


@pytest.mark.parametrize("noise", [0.02, 0.05, 0.1])
def test_identical_code_is_no_regression(noise):
    assert REGRESSION not in verdicts(1, noise, 300)


def test_quiet_cases_pass_before_they_have_an_interval():
    assert all(one.verdict == OK and not one.ratio.has_interval for one in decisions(1, 0.01, 50))


@pytest.mark.parametrize(("noise", "least"), [(0.03, 196), (0.06, 185)])
def test_twenty_per_cent_is_caught(noise, least):
    assert verdicts(1.2, noise, 200).count(REGRESSION) >= least


@pytest.mark.parametrize("ratios", [[1.0], [1.0, 1.07], [1.15, 1.0, 1.0], [0.88, 0.88], [1.3] * 6])
def test_few_rounds_decide_nothing_about_a_case_that_leans(ratios):
    assert decide(ratios, 1.1).wants_a_round


def test_a_certain_loss_below_the_threshold_passes():
    assert set(verdicts(1.07, 0.005, 50)) == {OK}


def test_an_improvement_is_named():
    assert verdicts(0.7, 0.05, 50).count(IMPROVEMENT) >= 45


def test_great_noise_leaves_it_undecided():
    found = decisions(1.15, 1.0, 40)
    assert sum(one.verdict == UNDECIDED and not one.wants_a_round for one in found) > 25


@pytest.mark.parametrize(("ratio", "verdict"), [(1.3, REGRESSION), (1 / 1.3, IMPROVEMENT), (0.93, OK)])
def test_a_step_is_judged_both_ways_round(ratio, verdict):
    assert regression.decide_step([ratio] * 7, 1.1).verdict == verdict


def test_microseconds_and_kilobytes_are_no_regression():
    assert threshold_for("reset", 2e-7, 1.1) > 10
    assert threshold_for("search", 1e-3, 1.1) == threshold_for("memory", 2**30, 1.1) == 1.1


def test_a_reset_counts_from_a_hundredth_of_its_search():
    assert threshold_for("reset", 0.002, 1.1, search_seconds=0.1) == pytest.approx(1.5)
    assert threshold_for("reset", 0.02, 1.1, search_seconds=0.1) == threshold_for("prepare", 0.002, 1.1, 0.1) == 1.1


def test_two_passes_that_err_in_opposite_directions_cancel():
    row = {"graph": "g", "source": "0", "algorithm": "dfs", "method": "m", "threads": 1, "round": 1, "peak_bytes": 0}
    row |= {"status": "ok", "phase": "search"}
    index = VersionIndex([row | {"version": "old", "samples": "1 2"}, row | {"version": "new", "samples": "2 1"}])
    assert [pair.ratios for pair in index.paired("old", "new", 1.1).values()] == [[1]]
