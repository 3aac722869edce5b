"""`history` on real repositories, with made-up timings."""

import json
from html import unescape

import pytest

from arcbench.errors import InputError
from arcbench.gate import rule
from arcbench.gate.history_page import as_text, check_folder, write_page
from repositories import commit, edit, git, snapshot

MARKUP = '</title></svg><script>document.title = "taken"</script><img src=x> {{ 7 * 7 }} & $\\alpha$'


def steps(found):
    return [(found.points[step.after].commit.id, step.case[:3], step.value.verdict) for step in found.steps]


def measured_since(project):
    labels = {label for label, _ in project.raced}
    project.raced.clear()
    return labels


def test_one_loss_is_marked_and_nothing_else(project):
    project.noise = 0.04
    commits = project.line(*[1] * 8, None, 1, 1, *[1.2] * 5)
    before = snapshot(project.folder)
    found = project.history()
    assert steps(found) == [(commits[11], "dfs", rule.SLOWER)]
    assert found.steps[0].value.low < 1.2 < found.steps[0].value.high
    assert f"Does not run: {commits[8][:12]}" in as_text(found)
    assert {file: facts for file, facts in snapshot(project.folder).items() if "results" not in file.parts} == before


def test_gains_are_marked_and_a_step_spans_a_broken_commit(project):
    commits = project.line(1.5, 1, None, 1.3)
    found = project.history()
    assert steps(found) == [(commits[1], "dfs", rule.FASTER), (commits[3], "dfs", rule.SLOWER)]
    assert f"(or {commits[2][:12]} before it" in as_text(found)


def test_a_jump_that_does_not_show_again_is_no_step(project):
    project.line(1, 1, 1)
    file = project.history().folder / "history.json"
    record = json.loads(file.read_text())
    for values in list(record["versions"].values())[1]["values"].values():
        values["search"]["ratio"] = 1.4
    file.write_text(json.dumps(record))
    measured_since(project)
    assert project.history().steps == []
    assert len(measured_since(project)) == 2


def test_a_later_call_measures_only_new_code_against_the_same_base(project):
    commits = project.line(1, 1.3)
    project.history()
    measured_since(project)
    (project.folder / "README.md").write_text("Words")
    commit(project.folder)
    assert project.history().newly_measured == 0 and not measured_since(project)
    [new] = project.line(1.3)
    found = project.history()
    assert measured_since(project) == {new[:12]}
    assert [point.commit.id for point in found.points] == [*commits, new]
    assert found.base.id == commits[1] and steps(found) == [(commits[1], "dfs", rule.SLOWER)]


def test_it_goes_on_after_an_interruption(project, monkeypatch):
    commits = project.line(1, 1, 1, 1)

    def interrupt(label, algorithm):
        if label == commits[1][:12]:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(project, "note_race", interrupt)
        project.history()
    assert all(version.values for version in project.history().measured)
    assert measured_since(project) == {name[:12] for name in commits[:2]}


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
    assert [point.commit.id for point in found.points] == commits[1:]
    assert found.base.id == commits[2] and steps(found) == [(commits[2], "dfs", rule.SLOWER)]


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
    return write_page(project.history(), tmp_path / "page")


def test_the_page_escapes_messages_and_replaces_only_its_own_kind(page):
    text = page.read_text()
    assert "<script" not in text and "<img" not in text and MARKUP in unescape(text)
    [step] = json.loads(page.with_name("steps.json").read_text())["steps"]
    assert step["verdict"] == rule.SLOWER and f">{step['commit'][:7]}</text>" in text
    check_folder(page.parent)
    page.write_text("<p>A run's report</p>")
    with pytest.raises(InputError, match="--report"):
        check_folder(page.parent)


@pytest.mark.slow
def test_in_a_browser_the_step_is_drawn_at_its_commit_and_messages_are_text(page, browser):
    browser.get(page.as_uri())
    assert browser.title == "History of tiny"
    assert MARKUP in browser.find_element("id", "steps").text
    [mark] = browser.find_elements("css selector", "svg .step line")
    dots = [dot.rect for dot in browser.find_elements("css selector", "svg circle")[:3]]
    assert dots[2]["x"] <= mark.rect["x"] <= dots[2]["x"] + dots[2]["width"]
    assert dots[2]["y"] < dots[1]["y"] - 20 and abs(dots[1]["y"] - dots[0]["y"]) < 10
    mark.find_element("xpath", "../*[name()='text']").click()
    assert MARKUP in browser.find_element("css selector", "tr:target").text
