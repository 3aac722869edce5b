"""The report of a run without the paper's methods."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest

from arcbench.analysis.study import analyse
from arcbench.report import figure_style
from arcbench.report.experiment_page import experiment_page
from arcbench.report.race import race_answers
from arcbench.report.write import write_report, write_side_by_side
from arcbench.results.manifest import NOT_VERIFIED
from made_up import made_up, with_failure

QUIET = {"algorithms": ["bfs"], "noise": 0.001}


def gists(results):
    return {each.key: f"{each.short}. {each.gist}" for each in race_answers(analyse(results))}


def test_it_says_which_is_fastest_where_and_by_how_much():
    results = made_up(4, [1], methods=["forward", "mine"], **QUIET)  # mine takes 3 times as long
    dense = (results.table["method"] == "mine") & (results.table["density"] > 100)
    results.table.loc[dense, "seconds"] /= 6
    found = gists(results)
    assert found["fastest"].startswith("That depends on the graph")
    assert "mine is fastest on 2 of 4 graphs: uniform n=8192 at m/n = 128 to 2,048." in found["fastest"]
    assert "mine runs 0.33–2.0 times as fast as forward: it wins on 2 and loses on 2 of 4 graphs" in found["baseline"]
    assert found["scaling"].startswith("Not measured")


def test_a_method_that_ran_alone_is_named_with_its_rate():
    found = gists(made_up(1, [1], methods=["mine"], **QUIET))
    assert re.search(r"In BFS, mine covers [\d.]+ million arcs a second", found["baseline"])


def test_the_methods_of_a_sweep_of_parameters_look_different():
    names = [f"mine beta={value}" for value in range(1, 7)]
    results = made_up(2, [1], methods=["forward", "mine"], **QUIET)
    table, methods = results.table, results.manifest.methods["bfs"]
    copies = [table[table["method"] == "mine"].assign(method=name) for name in names]
    methods.update(dict.fromkeys(names, methods["mine"]))
    study = analyse(replace(results, table=pd.concat([table, *copies], ignore_index=True)))
    with figure_style():
        [legend] = experiment_page(study, race_answers(study), [], {}).plots()[0].figure.legends
    keys = [key for key in legend.legend_handles if key.get_label().startswith("mine")]
    assert len({(key.get_color(), key.get_marker()) for key in keys}) == len(keys) == 7


def test_the_named_baseline_counts_on_its_best_threads_and_another_stands_in_where_it_failed():
    results = made_up(2, [1, 4], methods=["forward", "scipy", "direction-optimizing"], drift=0, **QUIET)
    results.manifest.config["baseline"] = "direction-optimizing"
    study = analyse(with_failure(results, "crashed", method="direction-optimizing", density=1.0))
    rows = study.challengers.query("method == 'scipy'").sort_values("density")
    assert rows[["baseline", "baseline_threads"]].to_numpy().tolist() == [["forward", 1], ["direction-optimizing", 4]]
    assert list(rows["over_baseline"]) == pytest.approx([1 / 1.4, 0.1 / 2 / 1.4], rel=0.01)
    assert list(rows["baseline_seconds"] / rows["own_seconds"]) == pytest.approx(list(rows["over_baseline"]))
    assert rows["arcs_per_second"].iloc[1] == pytest.approx(1 / (1.4 * (2e-9 + 10e-9 / 2048)), rel=0.01)
    assert "direction-optimizing runs 2.0 times as fast on 4 threads" in gists(results)["scaling"]


def test_the_page_has_no_promise_and_never_names_a_program_without_its_caveat(tmp_path):
    results = made_up(3, [1, 2], methods=["mine", "forward-parallel"], **QUIET)
    results.table.replace({"method": {"forward-parallel": "theirs"}}, inplace=True)
    methods = results.manifest.methods["bfs"]
    methods["theirs"] = methods.pop("forward-parallel").model_copy(update={"caveat": NOT_VERIFIED})
    write_report(results, tmp_path)
    page = (tmp_path / "report.md").read_text(encoding="utf-8").replace("\\", "")
    assert page.startswith("# A comparison of mine and theirs")
    assert not re.search("promis|claim|paper|Not measured", page)
    texts = [path.read_text(encoding="utf-8") for kind in ("svg", "csv") for path in tmp_path.glob(f"*/*.{kind}")]
    assert sum("theirs" in text for text in texts) > 8
    for text in (re.sub("- The times of theirs.*", "", page), *texts):
        assert text.count("theirs") == text.count(f"theirs ({NOT_VERIFIED})")
    verdict = json.loads((tmp_path / "verdict.json").read_bytes())
    assert verdict["caveats"] == {"theirs": NOT_VERIFIED}
    assert {row["method"] for row in verdict["baseline"]} == {"mine", "theirs"}
    assert {"counted", "measured", "pays", "fastest"} < set(verdict["answers"])


def test_two_such_runs_stand_side_by_side(tmp_path):
    runs = [made_up(1, [1], methods=["forward"], seed=seed, **QUIET) for seed in (1, 2)]
    write_side_by_side(runs, tmp_path)
    page = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert page.startswith("# How fast is forward?")
    assert page.count("Which method is fastest on Made-up CPU") == 2
