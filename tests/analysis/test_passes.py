"""The preparation's verdicts, and the two estimates of a speed-up. The machine is simulated."""

from dataclasses import replace

import pandas as pd
import pytest

from arcbench.analysis.passes import SEARCH, WHOLE, paired_passes
from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
from arcbench.report.answers import answers
from arcbench.stats.intervals import middle_times
from arcbench.rules.verdict import promised
from running import tiny
from scoring import simulate
from simulation import MACHINES

CONFIG = tiny(
    graphs=[{"family": "uniform", "n": 2048, "density": [4, 1024]}],
    methods=["forward", "elimination-team"],
    threads=[2],
    rounds=9,
)


def test_only_quiet_passes_make_the_quiet_speed_up_and_its_times():
    case = {"graph": "g", "source": "0", "algorithm": "dfs", "method": "m", "round": 1, "status": "ok"}
    one = case | {"threads": 1, "speedup": float("nan"), "capacities": "", "controls": ""}
    two = case | {"threads": 2, "speedup": 1.0, "capacities": "2 1 1"}
    rows = [
        one | {"phase": "prepare", "samples": "10 10 10"},
        one | {"phase": "search", "samples": "8 6 6"},
        two | {"phase": "prepare", "samples": "8 10 10", "controls": "4 9 9"},
        two | {"phase": "search", "samples": "4 6 5", "controls": "2 5 5"},
    ]
    search, whole = (paired_passes(pd.DataFrame(rows), phases).iloc[0] for phases in (SEARCH, WHOLE))
    assert (search.speedup, search.speedup_plain, search.one_seconds, search.own_seconds) == (2, 1.2, 8, 4)
    assert (whole.speedup, whole.share) == (1.5, 0.5)


def test_times_give_a_median_that_lies_between_a_fast_and_a_slow_round():
    rounds = pd.DataFrame({"case": "c", "one": [1.0, 2.0, 160.0, 9.0], "own": [1.0, 1.0, 100.0, 1.0]})
    [times] = middle_times(rounds.assign(ratio=rounds.one / rounds.own), ["case"], "ratio", ["one", "own"]).itertuples()
    assert times.one / times.own == pytest.approx(1.8, rel=0.01)


def test_each_part_of_the_paper_gets_its_true_speed_up_and_times_that_give_it(tmp_path):
    study = analyse(simulate(CONFIG, MACHINES[4], tmp_path)[0])
    for judged, phases in ((study.judged, SEARCH), (study.preparation, ["prepare"]), (study.whole, WHOLE)):
        assert list(judged.verdict) == ["fails", "holds"]
        for case in judged.itertuples():
            n, m = 2048, 2048 * case.density
            one, two = (sum(MACHINES[4].seconds(case.method, each, p, n, m) for each in phases) for p in (1, 2))
            assert case.speedup == pytest.approx(one / two, rel=0.08) == case.one_seconds / case.own_seconds
            assert case.promised == pytest.approx(promised(m, n, 2))
    assert answers(study)[3].short == "Only in part"
    assert study.counted.least_sized_efficiency < 0.01 < 1 / 3 <= study.counted.least_preparation_efficiency


def test_a_verdict_that_needs_the_filter_is_named(tmp_path):
    results = simulate(CONFIG, replace(MACHINES[4], noise=0.005, disturbed=0), tmp_path)[0]
    assert "filtered" not in {each.code for each in weaknesses(analyse(results))}
    table = results.table
    for at in table.query("threads == 2 and phase == 'search'").index:
        for column, factor in (("samples", 2), ("capacities", 0.5)):
            first, *rest = table.loc[at, column].split()
            table.loc[at, column] = " ".join([first, *(f"{float(value) * factor:.4g}" for value in rest)])
    study = analyse(results)
    assert list(study.judged.query("density > 1000")[["verdict", "verdict_plain"]].iloc[0]) == ["holds", "fails"]
    warning = dict(weaknesses(study))["filtered"]
    assert "holds in 1 case of the paper’s methods. Over all passes and rounds it holds in 0 cases of the" in warning
