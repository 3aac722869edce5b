"""The decision rule, on made-up ratios with a known truth."""

import numpy as np
import pytest
from scipy import stats

from arcbench.gate import rule
from arcbench.gate.findings import threshold_for

COMPARISONS = 200


def verdicts(truth, noise, count):
    """With heavy-tailed noise. The rule reads pairs in order, so it may be given all that it could ask for."""
    draws = np.random.default_rng(1).standard_t(3, (count, rule.MOST_PAIRS + 12))
    return [rule.decide(ratios.tolist(), 1.10, COMPARISONS) for ratios in truth * np.exp(noise * draws)]


@pytest.mark.parametrize("pairs", [6, 9, 14, 25])
def test_bounds_agree_with_scipys_signed_rank_test(pairs):
    logs = np.random.default_rng(pairs).normal(size=pairs)
    low = np.log(rule.paired(np.exp(logs)).bounds(0.025)[0])
    below, above = (stats.wilcoxon(logs - low - shift, alternative="greater").pvalue for shift in (-1e-9, 1e-9))
    assert below <= 0.025 < above


def test_unpaired_bounds_agree_with_scipy():
    old, new = np.exp(np.random.default_rng(1).normal(size=(2, 9)))
    interval = stats.ttest_ind(np.log(new[:7]), np.log(old), equal_var=False).confidence_interval()
    assert np.log(rule.unpaired(old, new[:7]).bounds(0.025)) == pytest.approx(interval)


@pytest.mark.parametrize("noise", [0.02, 0.1, 0.5])
def test_identical_code_is_never_a_regression(noise):
    assert rule.SLOWER not in verdicts(1, noise, 200)


def test_quiet_cases_cost_the_least_pairs():
    assert rule.decide([1.01, 0.99], 1.1, COMPARISONS) == rule.FINE


@pytest.mark.parametrize(("noise", "least"), [(0.05, 196), (0.1, 180)])
def test_twenty_per_cent_is_caught(noise, least):
    assert verdicts(1.2, noise, 200).count(rule.SLOWER) >= least


@pytest.mark.parametrize("ratios", [[1.0], [1.0, 1.07], [1.15, 1.0, 1.0], [0.7, 1.0], [0.88, 0.88], [1.3, 1, 1, 1]])
def test_few_pairs_do_not_pass_a_case_that_leans_or_scatters(ratios):
    assert rule.decide(ratios, 1.1, COMPARISONS) == rule.PENDING


def test_a_certain_loss_below_the_threshold_passes():
    assert set(verdicts(1.05, 0.01, 50)) == {rule.FINE}


def test_an_improvement_never_fails():
    found = verdicts(0.7, 0.05, 50)
    assert set(found) <= {rule.FASTER, rule.FINE}
    assert found.count(rule.FASTER) >= 45


def test_great_noise_leaves_it_undecided():
    assert verdicts(1.15, 1.0, 40).count(rule.UNDECIDED) > 30


def test_a_slow_spell_that_does_not_show_again_is_no_regression():
    spell, calm = np.linspace(1.3, 1.4, 12).tolist(), np.linspace(0.98, 1.02, 6).tolist()
    assert rule.decide(spell, 1.1, COMPARISONS) == rule.PENDING
    assert rule.decide(spell + spell[:6], 1.1, COMPARISONS) == rule.SLOWER
    assert rule.decide(spell + calm * 7, 1.1, COMPARISONS) in (rule.FINE, rule.UNDECIDED)


def test_a_noisy_spell_is_outlasted():
    spell, calm = np.geomspace(0.3, 3.6, 24), np.linspace(0.97, 1.03, 24)
    ratios = [*np.random.default_rng(1).permutation(spell), *calm]
    assert rule.decide(ratios[:24], 1.1, COMPARISONS) == rule.PENDING
    assert rule.decide(ratios, 1.1, COMPARISONS) == rule.FINE


def test_more_cases_need_more_certainty():
    evidence = rule.paired(np.linspace(1.2, 1.3, 8))
    assert rule.judge(evidence, 1.1, 1, final=False) == rule.SLOWER
    assert rule.judge(evidence, 1.1, COMPARISONS, final=False) == rule.PENDING


def test_microseconds_and_kilobytes_are_no_regression():
    assert threshold_for("reset", 2e-7, 1.1) > 10
    assert threshold_for("search", 1e-3, 1.1) == threshold_for("memory", 2**30, 1.1) == 1.1


def test_a_reset_counts_from_a_hundredth_of_its_search():
    assert threshold_for("reset", 0.002, 1.1, search_seconds=0.1) == pytest.approx(1.5)
    assert threshold_for("reset", 0.02, 1.1, search_seconds=0.1) == threshold_for("prepare", 0.002, 1.1, 0.1) == 1.1
