"""What a report says first, of simulated runs."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

import arcbench
from arcbench.measure.process import Failure
from arcbench.report.write import write_report, write_side_by_side
from reporting import results_of, verdict_of
from running import density_sweep, tiny, write_config
from simulation import MACHINES, Scaled, SimulatedTestbed, simulate


def codes(verdict):
    return {warning["code"] for warning in verdict["warnings"]}


def words_in(figure):
    return [text.strip() for text in ElementTree.parse(figure).getroot().itertext()]


def test_the_answer_gives_the_four_numbers(tmp_path):
    table = simulate(density_sweep(), tmp_path)
    verdict, cases = verdict_of(table), arcbench.summarize(table).query("method == 'elimination-team'")
    sparsest, *_, densest = cases.query("threads == 2").speedup
    [even] = verdict["measured"]["break_even"]
    numbers = [float(each) for each in re.findall(r"\d+\.?\d*", verdict["said"].replace(",", ""))]
    for expected in (1 / sparsest, even["density"], densest, 1 / cases.over_forward.max()):
        assert pytest.approx(expected, rel=0.05) in numbers
    assert [verdict["answers"][key]["answer"] for key in ("counted", "measured", "pays")] == ["Yes", "No", "No"]


def test_on_many_cores_the_answer_tells_of_every_thread_count(tmp_path):
    verdict = verdict_of(simulate(density_sweep(rounds=6), tmp_path, SimulatedTestbed(MACHINES[96])))
    text = verdict["answers"]["measured"]["text"]
    assert all(re.search(rf"\bon {p}\b", text) for p in (2, 4, 8, 16, 24, 32, 48))
    assert "96 threads" in text and "on 96" not in text  # they share cores, so they have no break-even


def test_a_busy_machine_is_not_blamed_on_the_paper(tmp_path):
    verdict = verdict_of(simulate(density_sweep(), tmp_path, SimulatedTestbed(replace(MACHINES[2], on_cpu=0.5))))
    assert verdict["measured"]["fails"] == 0 and verdict["answers"]["measured"]["answer"] == "Undecided"
    assert "busy" in codes(verdict) and "busy" in verdict["said"].partition(".")[0]


def test_noise_a_failure_and_a_partial_run_stand_beside_the_answer(tmp_path):
    def factor(job, _, keys):
        if job["method"] == "forward" and keys["density"] == 2:
            raise Failure("crashed", "it died")
        return 1

    table = simulate(density_sweep(), tmp_path, Scaled(factor, replace(MACHINES[2], noise=0.7)))
    table.attrs["manifest"]["complete"] = False
    verdict = verdict_of(table)
    urgent = {warning["code"] for warning in verdict["warnings"] if warning["text"] in verdict["said"]}
    assert urgent == {"simulated", "noise", "failed", "partial"}


@pytest.mark.parametrize(
    "changes",
    [
        {"threads": 1, "rounds": 1},
        {"methods": ["elimination"], "densities": [1, 1.5], "rounds": 2},
        {"limits": {"arcs": {"elimination-team": 1}}, "densities": [2], "rounds": 1},
        {"limits": {"arcs": {"elimination-team": 1, "forward": 1}}},
    ],
    ids=["one thread", "no plain search and too sparse", "the paper's method skipped", "all skipped"],
)
@pytest.mark.slow
def test_a_run_that_cannot_answer_says_so_and_has_its_figure(changes, tmp_path):
    write_report(results_of(simulate(density_sweep(**changes), tmp_path / "results")), tmp_path)
    verdict = json.loads((tmp_path / "verdict.json").read_text(encoding="utf-8"))
    assert verdict["answers"]["measured"]["answer"] == "Undecided" and (tmp_path / "figures/main.png").exists()
    assert not re.search(r"\bnan\b", (tmp_path / "report.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("methods", [["forward", "auto"], ["forward", "elimination-team"]])
@pytest.mark.slow
def test_a_plug_in_familys_key_is_the_axis(methods, tmp_path):
    (tmp_path / "own.py").write_text("def grid(seed, n, density, side): ...")
    graphs = [{"family": "grid", "n": 512, "density": 8, "side": [3, 30, 300]}]
    config = write_config(tmp_path, tiny(graphs=graphs, methods=methods, plugins={"grid": "own.py:grid"}))
    write_report(results_of(simulate(tmp_path / config, tmp_path / "results")), tmp_path / "report")
    assert {"side", "3", "30", "300"} <= set(words_in(tmp_path / "report/figures/main.svg"))


def test_a_race_says_who_is_fastest_where(tmp_path):
    testbed = Scaled(lambda job, _, keys: (0.3 if keys["density"] > 100 else 3) if job["method"] == "scipy" else 1)
    table = simulate(density_sweep(methods=["forward", "scipy"]), tmp_path / "results", testbed)
    write_report(results_of(table), tmp_path)
    assert list(pd.read_csv(tmp_path / "tables/fastest.csv").fastest) == ["forward"] * 3 + ["scipy"] * 2


@pytest.mark.slow
def test_runs_side_by_side_are_named_by_their_folders_and_say_if_the_code_differs(tmp_path):
    runs = {}
    for seed, name in enumerate(("laptop", "server")):
        testbed = SimulatedTestbed(MACHINES[2], seed)
        runs[tmp_path / name] = results_of(simulate(density_sweep([2, 64], rounds=6), tmp_path / name, testbed))
    runs[tmp_path / "server"].manifest.methods["dfs"]["forward"].code = "after"
    runs[tmp_path / "laptop"].manifest.methods["dfs"]["forward"].code = "before"
    said = " ".join(write_side_by_side(runs, tmp_path / "both").summary)
    assert re.search(r"code differs.* forward", said) and "laptop" in said and str(tmp_path) not in said
    assert {"laptop, p = 2", "server, p = 2"} <= set(words_in(tmp_path / "both/figures/main.svg"))
    verdict = json.loads((tmp_path / "both/verdict.json").read_text(encoding="utf-8"))
    [even] = verdict["agreement"]["break_even"]
    assert len(verdict["runs"]) == 2 and even["agree"] and 1 < even["factor"] < 1.5
    assert (tmp_path / "both/run-2/index.html").exists()


@pytest.mark.slow
def test_each_kind_of_machine_has_a_report_of_its_own_and_the_same_results_give_the_same_bytes(tmp_path):
    small, large = (
        results_of(simulate(tiny(rounds=rounds), tmp_path / str(rounds), SimulatedTestbed(MACHINES[rounds])))
        for rounds in (2, 4)
    )
    large.manifest.machines.update(small.manifest.machines)
    both, contents = replace(large, table=pd.concat([small.table, large.table], ignore_index=True)), []
    for folder in (tmp_path / "a", tmp_path / "b"):
        write_report(both, folder)
        contents.append({path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")})
    assert contents[0] == contents[1]
    assert 'href="machine-2/index.html"' in (folder / "index.html").read_text(encoding="utf-8")
    assert [pd.read_csv(folder / each / "tables/cases.csv").rounds[0] for each in ("", "machine-2")] == [4, 2]
