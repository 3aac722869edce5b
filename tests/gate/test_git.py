"""The gate in the repositories that people have. The timings are made up."""

import pytest

from arcbench.errors import InputError
from arcbench.gate import git as gate_git
from repositories import commit, git


def merge(project, *branches):
    git(project.folder, "merge", "-q", "--no-ff", "--no-edit", "-X", "ours", *branches)
    return git(project.folder, "rev-parse", "HEAD").strip()


def suspects(found):
    return [[one.commit for one in origin.commits] for origin in found.origins]


def test_gits_own_reason_reaches_the_user(project, monkeypatch):
    project.line(1)
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(project.folder / "none"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    with pytest.raises(InputError, match=r"safe\.directory"):
        project.regress("HEAD")


def test_a_base_that_came_in_by_a_merge_starts_the_line(project):
    project.line(1.5)
    git(project.folder, "switch", "-qc", "side")
    commit(project.folder)
    git(project.folder, "switch", "-q", "main")
    [base] = project.line(1)
    git(project.folder, "switch", "-q", "side")
    merged = merge(project, "main")
    later = project.line(1, 1.3, 1.3)
    assert suspects(project.regress("main", bisect=True)) == [[later[1]]]
    assert [one.id for one in gate_git.line_of_commits(project.folder, base, later[-1])] == [base, merged, *later]
    assert project.history("main..side").commits[0].id == base


def test_every_branch_of_an_octopus_merge_is_searched(project):
    [base] = project.line(1)
    git(project.folder, "switch", "-qc", "harmless")
    (project.folder / "table.csv").write_text("1")
    commit(project.folder)
    git(project.folder, "switch", "-qc", "harmful", base)
    harmful = project.line(1, 1.4, 1.4)
    git(project.folder, "switch", "-q", "main")
    git(project.folder, "merge", "-q", "--no-ff", "--no-edit", "harmless", "harmful")
    assert suspects(project.regress(base, bisect=True)) == [[harmful[1]]]


@pytest.mark.parametrize("how", ["squash", "rebase"])
def test_the_baseline_survives_a_merge_that_rewrites_its_commit(project, how):
    baseline = project.folder / ".arcbench-baseline"
    baseline.write_text(project.line(1)[0])
    commit(project.folder)
    git(project.folder, "switch", "-qc", "side")
    baseline.write_text(project.line(1.5)[0])
    commit(project.folder, "Accept it")
    git(project.folder, "switch", "-q", "main")
    commit(project.folder, "Meanwhile")
    git(project.folder, *(["merge", "--squash", "side"] if how == "squash" else ["cherry-pick", "main..side"]))
    commit(project.folder)
    git(project.folder, "branch", "-qD", "side")
    git(project.folder, "reflog", "expire", "--expire=now", "--all")
    git(project.folder, "prune", "--expire=now")
    project.line(1.5)
    found = project.regress(None)
    assert found.exit_status == 0 and found.ratios and "squash" in found.warnings[0]
    project.line(2)
    assert project.regress(None).exit_status == 1


def test_a_mistyped_baseline_is_not_replaced_by_a_guess(project):
    project.line(1)
    (project.folder / ".arcbench-baseline").write_text("1234567890ab")
    with pytest.raises(InputError, match="no commit of this repository"):
        project.regress(None)


def test_a_baseline_may_be_saved_by_powershell(project):
    (project.folder / ".arcbench-baseline").write_text(project.line(1, 1.5)[0] + "\r\n", encoding="utf-16")
    assert project.regress(None).exit_status == 1


def test_bisecting_a_shallow_clone_says_that_it_is_shallow(project, tmp_path, monkeypatch):
    [base] = project.line(1)
    git(project.folder, "tag", "base", base)
    project.line(1, 1.5, 1.5)
    git(tmp_path, "clone", "-q", "--depth=1", project.folder.as_uri(), "shallow")
    git(tmp_path / "shallow", "fetch", "-q", "--depth=1", "origin", "tag", "base")
    monkeypatch.chdir(tmp_path / "shallow")
    found = project.regress("base", bisect=True)
    assert found.exit_status == 1 and "--unshallow" in found.warnings[-1]
