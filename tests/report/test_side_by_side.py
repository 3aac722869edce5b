"""Several runs in one report."""

import json
import re

import pytest

from arcbench.analysis.agreement import shared_cases, shared_crossovers
from arcbench.analysis.study import analyse
from arcbench.cli.report import report
from arcbench.errors import InputError
from arcbench.report.side_by_side import agreement_in_words
from made_up import Truth, made_up, stored

TEAM = {"methods": ["elimination-team"], "algorithms": ["dfs"]}


def test_like_machines_agree_and_one_with_a_slower_barrier_does_not():
    one, twin, slow = (
        analyse(made_up(12, truth=Truth(barrier=barrier), seed=seed, **TEAM))
        for seed, barrier in enumerate([50e-9, 50e-9, 400e-9])
    )
    assert shared_cases([one, twin])["agree"].all()
    assert list(shared_crossovers([one, twin])["agree"]) == [True]
    (crossover,) = shared_crossovers([one, twin, slow]).itertuples()
    assert (crossover.runs, crossover.agree) == (3, False)
    assert agreement_in_words([one, twin, slow]).endswith("fails in the other of runs 1 and 2.")
    assert crossover.factor == pytest.approx(7, rel=0.3)
    assert {"uniform n=8192 density=256"} <= set(shared_cases([one, slow]).query("not agree")["graph"])


def test_a_run_without_a_crossover_disagrees_only_with_one_inside_its_densities():
    never, found = (analyse(made_up(12, truth=Truth(barrier=barrier), **TEAM)) for barrier in (1e-4, 50e-9))
    assert list(shared_crossovers([never, found])["agree"]) == [False]
    assert shared_crossovers([never, never]).empty


def test_runs_with_different_thresholds_are_not_compared():
    lenient = made_up(4, **TEAM)
    lenient.manifest.config["verdict"]["threshold"] = 0.5
    studies = [analyse(made_up(4, **TEAM)), analyse(lenient), analyse(made_up(0))]
    assert agreement_in_words(studies) == "No case was decided in more than one of these runs."


@pytest.mark.slow
def test_each_run_keeps_its_own_findings_and_figures_come_at_column_width(tmp_path):
    folders = [
        stored(made_up(3, threads, **TEAM), tmp_path / name) for name, threads in (("a", [1, 2]), ("b", [1, 2, 4]))
    ]
    out = tmp_path / "report"
    report(folders, out, column_figures=True)
    content = json.loads((out / "verdict.json").read_bytes())
    assert content["runs"] == [json.loads((out / f"run-{n}/verdict.json").read_bytes()) for n in (1, 2)]
    assert [len(run["measured"]["cases"]) for run in content["runs"]] == [2, 4]
    page = (out / "index.html").read_text(encoding="utf-8")
    assert re.findall(r'id="figure-([\w-]+)"', page) == ["main", "main-1", "main-2"]
    assert re.findall(r"<b>(Figure \d+|Table \d+)", page) == ["Figure 1", "Figure 2", "Figure 3", "Table 1", "Table 2"]
    column = {path.stem: path.read_bytes() for path in (out / "run-2/figures/column").iterdir()}
    assert set(column) == {path.stem for path in (out / "run-2/figures").glob("*.pdf")}
    assert all(b"/MediaBox [ 0 0 237.6 " in pdf for pdf in column.values())


def test_a_run_that_is_named_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="twice"):
        report([tmp_path, tmp_path / "a" / ".."], tmp_path / "report")
