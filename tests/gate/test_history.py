"""`history` on real repositories, with made-up timings."""

import json
import shutil
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from arcbench import load_results
from arcbench.analysis.history import read_history
from arcbench.cli import app
from arcbench.errors import InputError
from arcbench.report.history import as_text, write_history
from arcbench.results import store
from arcbench.stats.regression import IMPROVEMENT, REGRESSION
from repositories import commit, edit, git, snapshot
from running import ROOT

FORMAT_1 = ROOT / "tests" / "fixtures" / "history-format-1.json"
MARKUP = '</title></svg><script>document.title = "taken"</script><img src=x> {{ 7 * 7 }} & $\\alpha$'


def steps(found):
    return [(found.commits[step.after].id, step.case[:3], step.value.verdict) for step in found.steps]


def test_one_loss_is_marked_and_nothing_else(project):
    project.noise = 0.04
    commits = project.line(*[1] * 8, None, 1, 1, *[1.2] * 5)
    before = snapshot(project.folder)
    found = project.history()
    assert steps(found) == [(commits[11], "dfs", REGRESSION)]
    assert found.steps[0].value.low < 1.2 < found.steps[0].value.high
    assert f"Does not run: {commits[8][:12]}" in as_text(found)
    assert {file: facts for file, facts in snapshot(project.folder).items() if "results" not in file.parts} == before


def test_gains_are_marked_and_a_step_spans_a_broken_commit(project):
    commits = project.line(1.5, 1, None, 1.3)
    found = project.history()
    assert steps(found) == [(commits[1], "dfs", IMPROVEMENT), (commits[3], "dfs", REGRESSION)]
    assert f"(or {commits[2][:12]} before it" in as_text(found)


def test_a_jump_that_does_not_show_again_is_no_step(project):
    project.line(1, 1, 1, 1)
    folder = project.history().folder
    table = store.read_table(folder)
    spell = (table.version == store.read_manifest(folder).history.points[1].code) & (table.phase == "search")
    table.loc[spell, "samples"] = table.samples[spell].map(lambda cell: " ".join(["0.14"] * len(cell.split())))
    store.write_table(folder, table)
    project.commits_timed()
    assert project.history().steps == []
    assert len(project.commits_timed()) == 3


def test_a_folder_opens_without_its_repository(project, tmp_path):
    project.line(1, 1.4, None, 1.4)
    found = project.history()
    assert read_history(shutil.copytree(found.folder, tmp_path / "copy")).steps == found.steps


def test_a_folder_of_format_1_opens_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old").mkdir()
    stored = json.loads(shutil.copy(FORMAT_1, tmp_path / "old" / "history.json").read_text())
    assert "1 with a loss" in CliRunner().invoke(app, ["report", "old"]).stdout
    shown = json.loads((tmp_path / "reports" / "old" / "steps.json").read_text())
    assert {one["commit"]: {key: one[key] for key in ("values", "problems")} for one in shown["commits"]} == stored[
        "versions"
    ]


def test_a_folder_of_format_3_opens_whole(tmp_path):
    folder = FORMAT_1.with_name("history-format-3")
    stored = pd.read_csv(folder / "measurements.csv")
    assert set(stored) <= set(table := load_results(folder)) and table.seconds.equals(stored.seconds)
    done = CliRunner().invoke(app, ["report", str(folder), "--report", str(tmp_path)])
    assert "1 with a loss" in done.stdout and "Pause for longer" in (tmp_path / "index.html").read_text("utf-8")


def test_a_history_of_an_older_format_is_left_as_it_is(project):
    project.line(1, 1)
    Path("results/history").mkdir(parents=True)
    old = shutil.copy(FORMAT_1, Path("results/history/history.json"))
    assert project.history().folder.name == "history-2"
    assert read_history(old.parent).commits and old.read_bytes() == FORMAT_1.read_bytes()


def test_a_file_of_the_user_in_the_results_folder_stays(project):
    project.line(1, 1)
    Path("results/history").mkdir(parents=True)
    Path("results/history/pyperf.json").write_text("Mine")
    with pytest.raises(InputError, match="--results"):
        project.history()
    assert Path("results/history/pyperf.json").read_text() == "Mine"


def test_a_later_call_measures_only_new_code_against_the_same_base(project):
    commits = project.line(1, 1.3)
    project.history()
    project.commits_timed()
    (project.folder / "README.md").write_text("Words")
    commit(project.folder)
    assert project.history().newly_measured == 0 and not project.commits_timed()
    [new] = project.line(1.3)
    found = project.history()
    assert project.commits_timed() == {commits[1], new}
    assert [one.id for one in found.commits] == [*commits, new]
    assert found.base == commits[1] and steps(found) == [(commits[1], "dfs", REGRESSION)]


def test_it_goes_on_after_an_interruption(project, monkeypatch):
    commits = project.line(1, 1, 1, 1)

    def interrupt(version, algorithm):
        if version == project.versions[commits[1]]:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(project, "on_timing", interrupt)
        project.history()
    assert all(version.values for version in project.history().measured)
    assert project.commits_timed() == {*commits[:2], commits[3]}


def test_another_config_starts_beside_the_old_history(project):
    project.line(1, 1)
    first = project.history().folder
    before = snapshot(first)
    edit(project.folder / "tiny.yaml", "n: 60", "n: 70")
    assert project.history().folder.name == "history-2"
    assert snapshot(first).keys() == before.keys() and project.history().newly_measured == 0


def test_a_range_sets_out_from_its_old_end_and_a_broken_head_is_no_base(project):
    commits = project.line(2, 1, 1.3, None)
    project.write()
    found = project.history(f"{commits[1]}..")
    assert [one.id for one in found.commits] == commits[1:]
    assert found.base == commits[2] and steps(found) == [(commits[2], "dfs", REGRESSION)]


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ("HEAD..HEAD", "holds no commit"),
        ("HEAD~...HEAD", "two dots"),
        ("--all", "no commit"),
        ("HEAD~", "none of these"),
    ],
)
def test_a_range_with_nothing_to_measure_is_bad_input(project, span, message):
    project.line(None, 1)
    with pytest.raises(InputError, match=message):
        project.history(span)


def test_a_base_that_is_gone_starts_a_new_history(project):
    project.line(1, 1)
    project.history()
    git(project.folder, "commit", "-q", "--amend", "-m", "Other words")
    git(project.folder, "reflog", "expire", "--expire=now", "--all")
    git(project.folder, "prune", "--expire=now")
    assert project.history().folder.name == "history-2"


@pytest.fixture
def page(project, tmp_path):
    project.line(1, 1)
    project.commit(MARKUP, dfs=1.4)
    return write_history(project.history(), tmp_path / "page")


def test_the_page_escapes_messages_and_replaces_only_its_own_files(project, page):
    text = page.read_text()
    assert "<script>document" not in text and "<img src=x" not in text and MARKUP in unescape(text)
    [step] = json.loads(page.with_name("steps.json").read_text())["steps"]
    assert step["verdict"] == REGRESSION and step["commit"][:12] in text
    page.write_text("Mine")
    with pytest.raises(InputError, match="--report"):
        write_history(project.history(), page.parent)
    assert page.read_text() == "Mine"


@pytest.mark.slow
def test_in_a_browser_messages_are_text(page, browser):
    browser.get(page.as_uri())
    assert browser.title == "History of tiny"
    assert MARKUP in browser.find_element("id", "steps").text
