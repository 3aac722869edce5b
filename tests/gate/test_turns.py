"""Turns on made-up times, with a made-up clock."""

import math
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from scipy import stats

from arcbench.gate.turns import Effort, take_turns
from arcbench.host import watch_steal


def race(time_of, first=0, seconds=1.0, threshold=1.1, turn_seconds=0.005):
    """Return the ratio, and the sides in the order of their turns."""
    sides = []

    def turn(side):
        sides.append(side)
        return {"search": time_of(side, len(sides))}

    effort = Effort(seconds, lambda phase, time: threshold)
    return take_turns(turn, first, effort, clock=lambda: len(sides) * turn_seconds)["search"].ratio, sides


def noisy(seed, slowdown=1.0):
    rng = np.random.default_rng(seed)
    return lambda side, turn: slowdown**side * (1 + rng.exponential(0.5))


def test_steady_turns_stop_early_and_give_new_over_old():
    assert race(lambda side, turn: 1 + side / 4) == (pytest.approx(1.25), [0, 1, 1, 0, 1, 0, 0, 1])
    assert race(lambda side, turn: 1 + side / 4, first=1, turn_seconds=0.1) == (pytest.approx(1.25), [1, 0, 0, 1])


def test_a_steady_drift_cancels():
    assert race(lambda side, turn: 1.02**turn)[0] == pytest.approx(1)


def test_unsteady_turns_go_on_until_their_time_is_spent():
    assert len(race(noisy(1), seconds=0.5)[1]) == 100


def test_a_phase_whose_verdict_is_in_gets_no_further_turns():
    assert len(race(noisy(1), threshold=math.inf)[1]) == 8


@pytest.mark.parametrize("slowdown", [1.0, 1.2])
def test_further_turns_narrow_the_ratio_and_do_not_shift_it(slowdown):
    few, many = (
        np.log([race(noisy(seed, slowdown), seconds=seconds)[0] / slowdown for seed in range(100)])
        for seconds in (0, 0.5)
    )
    assert many.std() < few.std() / 2
    assert stats.wilcoxon(many).pvalue > 0.01


def test_steal_is_a_share_of_the_time_that_was_wanted(monkeypatch):
    readings = iter([(5, 100), (15, 130)])

    def cpu_times():
        steal, user = next(readings)
        return SimpleNamespace(steal=steal, user=user, nice=0, system=0, idle=10 * user)

    monkeypatch.setattr(psutil, "cpu_times", cpu_times)
    assert watch_steal()() == 0.25
