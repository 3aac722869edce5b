import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from arcbench.analysis.cases import by_machine, marked
from arcbench.analysis.counted import counted_steps, judge_counted
from arcbench.analysis.study import analyse
from arcbench.analysis.verdicts import holds_from
from arcbench.analysis.warnings import weaknesses
from made_up import Truth, graph_facts, made_up, with_failure

TEAM = {"methods": ["forward", "elimination-team"], "algorithms": ["dfs"]}


def codes(results):
    return {weakness.code for weakness in weaknesses(analyse(results))}


def test_verdicts_and_intervals_match_the_truth_up_to_64_threads():
    truth = Truth(barrier=20e-9)
    results = made_up(24, [1, 2, 4, 8, 16, 32, 64], truth=truth, cores=128)
    rows = analyse(results).verdicts

    def search(row, threads):
        return truth.seconds(results.manifest.graphs[row.graph], row.method, threads)[2]

    true = np.array([search(row, 1) / search(row, row.threads) for row in rows.itertuples()])
    assert ((rows["speedup_low"] <= true) & (true <= rows["speedup_high"])).mean() >= 0.93
    right = np.where(true >= rows["required"], "holds", "fails")
    clear = np.abs(np.log(true / rows["required"])) > 0.2
    assert (rows["verdict"] == right)[clear].all()
    assert ((rows["verdict"] == right) | (rows["verdict"] == "inconclusive")).all()
    assert set(rows["verdict"]) == {"holds", "fails", "inconclusive"}


def test_the_promise_follows_the_reached_part_and_the_scope_the_whole_graph():
    graphs = {"island": graph_facts("uniform", 1000, 4, reached=0.1, arcs=0.075)}
    rows = analyse(made_up(graphs, [1, 2, 4, 8], **TEAM)).verdicts
    assert list(rows["threads"]) == [2, 4]
    assert list(rows["promised"]) == pytest.approx([400 / 250, 400 / 175])


def test_the_threshold_comes_from_the_config():
    results = made_up({"g": graph_facts("uniform", 8192, 64)}, noise=0.001, **TEAM)
    assert list(analyse(results).verdicts["verdict"]) == ["fails"]
    results.manifest.config["verdict"]["threshold"] = 0.3
    assert list(analyse(results).verdicts["verdict"]) == ["holds"]


def test_only_the_papers_methods_on_enough_cores_are_judged():
    study = analyse(made_up(1, [1, 2, 4], cores=2, methods=["forward", "elimination", "elimination-bulk"]))
    assert set(zip(study.verdicts["method"], study.verdicts["threads"], strict=True)) == {("elimination", 2)}
    assert study.costs["threads"].max() == study.contenders["threads"].max() == 2


def test_hardware_threads_are_not_judged_as_cores():
    study = analyse(made_up(1, [1, 32, 64], **TEAM))
    assert study.machine.physical_cores == 32
    assert list(study.verdicts["threads"]) == [32]


def test_the_packed_form_is_judged_apart_from_the_paper_and_auto_not_at_all():
    study = analyse(made_up(1, methods=["elimination", "elimination-packed", "elimination-bulk"], algorithms=["dfs"]))
    assert dict(zip(study.judged["method"], study.judged["evidence"], strict=True)) == {
        "elimination": True,
        "elimination-packed": False,
    }
    assert list(study.verdicts["method"]) == ["elimination"]


def test_the_crossover_is_where_the_true_speed_up_meets_the_required_one():
    truth = Truth()

    def margin(density):
        graph = graph_facts("uniform", 8192, density)
        one, two = (truth.seconds(graph, "elimination-team", p)[2] for p in (1, 2))
        return one / two - 0.8 * (density + 1) / (density / 2 + 1)

    [found] = analyse(made_up(12, rounds=15, **TEAM)).crossovers.itertuples()
    assert found.density_low <= brentq(margin, 4, 2048) <= found.density_high < 1.5 * found.density_low


@pytest.mark.parametrize(("truth", "expected"), [(Truth(barrier=1e-4), math.nan), (Truth(visit=4e-9, barrier=0), 2)])
def test_a_crossover_outside_the_measured_densities(truth, expected):
    [found] = analyse(made_up(12, truth=truth, noise=0.001, **TEAM)).crossovers.itertuples()
    assert [found.density, found.density_low, found.density_high] == pytest.approx([expected] * 3, nan_ok=True)


def test_poor_rounds_are_marked_and_left_out_by_the_control_alone():
    results = made_up(1, rounds=9, noise=0.001, **TEAM)
    table, two = results.table, results.table["threads"] == 2
    table.loc[two & table["round"].isin([2, 3]), ["seconds", "capacity"]] *= [3, 0.5]
    table.loc[two & (table["round"] == 5), "seconds"] *= 3
    assert set(marked(results).query("set_aside")["round"]) == {2, 3}
    [case] = analyse(results).verdicts.itertuples()
    assert (case.rounds, case.set_aside, case.verdict) == (7, 2, "inconclusive")


def test_only_rounds_of_one_process_are_paired():
    results = made_up(1, rounds=12, noise=0, drift=2, **TEAM)
    table = results.table
    late = table[(table["threads"] == 1) | (table["round"] >= 5)]
    case = analyse(replace(results, table=late)).verdicts.iloc[0]
    assert case["rounds"] == 7
    assert case["speedup_low"] == pytest.approx(case["speedup_high"])


def test_five_rounds_decide_nothing():
    results = made_up(3, rounds=5, **TEAM)
    assert set(analyse(results).verdicts["verdict"]) == {"inconclusive"}
    assert "few-rounds" in codes(results)


def test_a_case_that_was_wrong_once_has_no_figure():
    results = with_failure(made_up(1, rounds=9, **TEAM), "wrong", 8, threads=2)
    study = analyse(results)
    assert set(study.cases["threads"]) == set(study.payoffs["threads"]) == {1}
    assert study.verdicts.empty
    assert "wrong" in codes(results)


def test_a_case_that_timed_out_later_keeps_its_rounds_and_is_marked():
    study = analyse(with_failure(made_up(1, rounds=9, **TEAM), "timeout", 8, threads=2))
    case = study.cases[study.cases["threads"] == 2].iloc[0]
    assert (case["rounds"], case["also_failed"]) == (8, "timeout")


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [("hhhh", 2), ("fhhh", 8), ("hihh", 511), ("hhhi", math.nan), ("hhfh", math.nan)],
)
def test_the_claim_holds_from_a_density_only_if_nothing_as_dense_contradicts_it(verdicts, expected):
    words = {"h": "holds", "f": "fails", "i": "inconclusive"}
    rows = pd.DataFrame({"density": [2, 8, 511, 512], "verdict": [words[each] for each in verdicts]})
    assert holds_from(rows) == pytest.approx(expected, nan_ok=True)


def test_counted_verdict_tells_a_misleading_density_from_a_broken_bound():
    graphs = {
        "plain": graph_facts("uniform", 1000, 64),
        "island": graph_facts("uniform", 1000, 64, 0.5, 0.02),
    }
    verdict = judge_counted(counted_steps(graphs))
    assert verdict.holds
    assert verdict.least_efficiency == pytest.approx(65 / 128)
    assert verdict.misled_graphs == ["island"]
    graphs["plain"].sources[0].counted["dfs"].steps[3] *= 10
    assert judge_counted(counted_steps(graphs)).holds is False


def test_kinds_of_machine_are_never_analysed_together():
    small, large = made_up(1, machine="small", **TEAM), made_up(2, machine="large", **TEAM)
    both = replace(small, table=pd.concat([small.table, large.table], ignore_index=True))
    parts = by_machine(both)
    assert [(kind, set(part.table["machine"])) for kind, part in parts.items()] == [
        ("large", {"large"}),
        ("small", {"small"}),
    ]
    with pytest.raises(ValueError, match="apart"):
        analyse(both)


def test_warnings_appear_only_with_their_cause():
    assert codes(made_up(1, [1, 8], **TEAM)) == set()
    assert codes(made_up(1, [1, 8], noise=0.8, **TEAM)) == {"noise"}
    assert codes(made_up(1, [1, 8], cores=2, **TEAM)) == {"few-cores", "oversubscribed"}
    assert codes(made_up({"g": graph_facts("uniform", 1000, 64, 0.1, 0.1)}, [1, 8], **TEAM)) == {"small-reach"}


def test_the_crossover_moves_with_the_threshold_as_the_truth_does():
    def margin(density, threshold):
        graph = graph_facts("uniform", 8192, density)
        one, two = (Truth().seconds(graph, "elimination-team", p)[2] for p in (1, 2))
        return one / two - threshold * (density + 1) / (density / 2 + 1)

    [found] = analyse(made_up(12, noise=0.001, **TEAM)).crossovers.itertuples()
    true = [brentq(margin, 4, 2048, (threshold,)) for threshold in (0.5, 0.7, 0.8, 0.9)]
    assert [found.at_50, found.at_70, found.at_80, found.at_90] == pytest.approx(true, rel=0.02)
    assert (found.density_below, found.density_above) == (256, 512)


def test_cases_that_the_budget_dropped_are_named():
    results = with_failure(made_up(1, [1, 2, 8], **TEAM), "skipped", threads=8)
    results.table.loc[results.table["status"] == "skipped", "reason"] = "the budget has no room for it"
    (text,) = (each.text for each in weaknesses(analyse(results)) if each.code == "budget")
    assert "1 case, of elimination-team with p = 8, on uniform n=8192 density=2048" in text
