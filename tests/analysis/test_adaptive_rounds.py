"""The whole procedure of `rounds: auto`, on made-up rounds with a known truth."""

import numpy as np
import pytest

from arcbench.plan.remaining import MOST_ROUNDS, wants_a_round
from arcbench.rules.control import Reading, best_passes, wants_a_pass
from arcbench.stats.intervals import MIN_SEQUENTIAL_ROUNDS, median_interval
from arcbench.rules.verdict import judge

REQUIRED = 1.6


def rounds(truth, rng, spells=0.0, capacity=2.0, on_cpu=1.0, share=0.9):
    """Skewed noise with the median 1. In a slow spell, which lasts some rounds, the second core gives far less."""
    slow = False
    for number in range(1000):
        slow = rng.random() < (0.5 if slow else spells)
        given = rng.uniform(0.5, 0.75) if slow else 1.0
        noise = np.exp(-0.06 * (rng.exponential() - np.log(2)))
        yield Reading(number, truth * given * noise, capacity * given * rng.normal(1, 0.02), share, on_cpu)


def measure(source):
    readings = [next(source) for _ in range(MIN_SEQUENTIAL_ROUNDS)]
    while wants_a_round(readings, 2, REQUIRED):
        readings.append(next(source))
    return judge(readings, 2, REQUIRED, sequential=True), len(readings)


@pytest.mark.parametrize("spells", [0, 0.15])
@pytest.mark.parametrize("truth", [1.2, 1.55, 1.6, 1.65, 1.9])
def test_the_intervals_cover_the_truth_wherever_the_rule_stops(truth, spells):
    rng = np.random.default_rng(1)
    found = [measure(rounds(truth, rng, spells))[0].speedup for _ in range(200)]
    assert np.mean([each.low <= truth <= each.high for each in found]) >= 0.93


def test_a_sequential_interval_covers_at_all_looks_at_once_and_a_fixed_one_does_not():
    values = np.random.default_rng(2).standard_cauchy((500, 40))

    def always(sequential):
        looks = [[median_interval(trial[:n], sequential) for n in range(7, 41)] for trial in values]
        return np.mean([all(each.low <= 0 <= each.high for each in trial) for trial in looks])

    assert always(sequential=True) >= 0.93 > always(sequential=False)


def test_a_clear_case_stops_early_and_a_close_one_gets_more():
    rng = np.random.default_rng(3)
    taken = {truth: np.median([measure(rounds(truth, rng))[1] for _ in range(21)]) for truth in (1.0, 1.6, 2.0)}
    assert taken[1.0] == taken[2.0] == 7
    assert taken[1.6] == MOST_ROUNDS


@pytest.mark.parametrize(
    ("truth", "machine", "verdict"),
    [
        (1.9, {}, "holds"),
        (1.0, {"share": 0.5}, "fails"),  # it ignores its second thread
        (1.0, {"share": 0.65, "capacity": 1.6}, "fails"),
        (1.2, {"capacity": 1.25, "share": 0.97}, "machine-limited"),  # memory bandwidth
        (0.3, {"capacity": 1.3, "share": 0.1, "on_cpu": 0.5}, "machine-limited"),  # a busy neighbour
        (0.3, {"capacity": 1.3, "share": 0.1}, "fails"),  # barriers, on a machine that is slow too
    ],
)
def test_the_machine_is_blamed_only_for_what_the_control_shows(truth, machine, verdict):
    assert measure(rounds(truth, np.random.default_rng(4), **machine))[0].verdict == verdict


def test_a_round_waits_for_passes_at_full_capacity_and_counts_the_best():
    assert wants_a_pass([1.4, 1.95, 1.0, 2.3], 2)
    assert not wants_a_pass([1.4, 1.95, 1.0, 2.3, 1.9], 2)
    assert best_passes([1.4, 1.95, 1.0, 2.3, 1.9], 2) == [1, 3, 4]
    assert best_passes([1.3, 1.35, 1.0], 2) == [0, 1]  # memory is the limit
