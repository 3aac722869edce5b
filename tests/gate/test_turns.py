"""Turns on made-up times, with a made-up clock."""

import math
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from scipy import stats

from arcbench.gate.turns import Effort, measure_phases, take_turns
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


def phases_measured(prepare, search, threshold=1.1):
    """Each is a list of times for each side. Return the ratios, and the turns that followed the first use."""
    times, turns = {"prepare": prepare, "search": search}, []

    def use(side, phases):
        found = {phase: times[phase][side][0] for phase in phases}
        for phase in phases:
            times[phase][side] = times[phase][side][1:] or times[phase][side]
        return found | ({"reset": 1e-6} if "search" in phases else {})

    def turn(side, phases, seconds):
        turns.append((side, *phases, bool(seconds)))
        return use(side, phases)

    first_use = use(0, times), use(1, times)
    readings = measure_phases(turn, first_use, 0, Effort(1.0, lambda phase, time: threshold))
    return (readings["prepare"].ratio, readings["search"].ratio), turns


def test_long_phases_that_agree_are_measured_once():
    assert phases_measured([[1.0], [1.02]], [[2.0], [2.0]]) == ((1.02, 1.0), [])


def test_a_disturbed_long_phase_is_repeated_alone_and_its_least_time_counts():
    ratios, turns = phases_measured([[1.0], [1.0]], [[2.0], [3.0, 2.0]])
    assert (ratios, turns) == ((1.0, 1.0), [(1, "search", False), (0, "search", False)])


def test_a_long_loss_stands_once_it_repeats_or_the_turns_are_spent():
    ratios, turns = phases_measured([[1.0], [1.2]], [[1.0], [2.0, 1.5, 1.25, 1.0]])
    assert ratios == (1.2, 1.25)
    assert [turn[1] for turn in turns] == ["prepare"] * 2 + ["search"] * 4


def test_a_short_search_takes_turns_without_a_long_preparation_and_with_a_short_one():
    ratios, turns = phases_measured([[1.0], [1.0]], [[0.005, 0.001], [0.002]])
    assert ratios == (1.0, pytest.approx(2)) and {turn[1:] for turn in turns} == {("search", True)}
    _, turns = phases_measured([[0.001], [0.001]], [[0.001], [0.001]])
    assert {turn[1:] for turn in turns} == {("prepare", "search", True)}


def test_no_turn_is_taken_where_every_verdict_is_in():
    assert phases_measured([[1.0], [2.0]], [[0.001], [0.002]], threshold=math.inf)[1] == []


def test_steal_is_a_share_of_the_time_that_was_wanted(monkeypatch):
    readings = iter([(5, 100), (15, 130)])

    def cpu_times():
        steal, user = next(readings)
        return SimpleNamespace(steal=steal, user=user, nice=0, system=0, idle=10 * user)

    monkeypatch.setattr(psutil, "cpu_times", cpu_times)
    assert watch_steal()() == 0.25
