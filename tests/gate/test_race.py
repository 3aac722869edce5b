"""Which cases get further pairs, once some show a loss. The readings are made up."""

import random
from contextlib import nullcontext
from itertools import chain, cycle, repeat
from types import SimpleNamespace

from arcbench.gate import rule
from arcbench.gate.findings import Subject
from arcbench.gate.pairs import NEW, SideFailed
from arcbench.gate.race import Race
from arcbench.gate.regress import _decide
from arcbench.gate.turns import Reading
from arcbench.measure.progress import Progress

UNCHANGED = {f"unchanged {number}": (1, repeat(1.0)) for number in range(200)}


def race(**cases):
    """A case is its old seconds and its ratios, with None for a crash. Return each one's verdict and pairs."""

    def measure(job, first, memory, effort):
        old, ratios = job
        if (ratio := next(ratios)) is None:
            raise SideFailed(NEW, "crashed", "no reason")
        return {"search": Reading(old, old * ratio, ratio)}

    pair = SimpleNamespace(survey=list, measure=measure)
    jobs = {Subject("graph", name): job for name, job in (cases | UNCHANGED).items()}
    outcome = Race(jobs, lambda: nullcontext(pair), 1.1, _decide, Progress(), "").run(random.Random(1))
    return {one.subject.case: (one.verdict, one.rounds) for one in outcome.ratios if one.subject.case in cases}


def test_only_the_quickest_loss_is_proved_in_full_and_the_others_are_named():
    found = race(long=(1, repeat(1.5)), short=(0.01, repeat(1.2)))
    assert found == {"long": (rule.SLOWER, 6), "short": (rule.SLOWER, 18)}


def test_evident_losses_that_do_not_show_again_fail_no_run():
    found = race(long=(1, chain([1.5] * 7, repeat(0.99))), short=(0.01, chain([1.2] * 7, repeat(0.99))))
    assert [verdict for verdict, _ in found.values()] == [rule.FINE] * 2


def test_the_next_loss_goes_on_if_the_quickest_fades():
    found = race(long=(1, repeat(1.5)), short=(0.01, chain([1.2] * 7, repeat(0.99))))
    assert found["long"] == (rule.SLOWER, 18) and found["short"][0] == rule.FINE


def test_the_next_loss_goes_on_if_the_quickest_crashes():
    assert race(long=(1, repeat(1.5)), short=(0.01, iter([1.2] * 7 + [None]))) == {"long": (rule.SLOWER, 18)}


def test_a_run_that_has_failed_gives_noise_fewer_pairs():
    noise = [0.3, 3.6, 0.6, 2.0]
    assert race(noisy=(1, cycle(noise)))["noisy"] == (rule.UNDECIDED, rule.MOST_PAIRS)
    assert race(noisy=(1, cycle(noise)), loss=(1, repeat(1.5)))["noisy"] == (rule.UNDECIDED, rule.MANY_PAIRS)
