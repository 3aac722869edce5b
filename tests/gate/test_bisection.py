"""`regress --bisect` on real repositories, with made-up timings."""

import json

import numpy as np
import pytest

from arcbench import load_results
from arcbench.gate.bisection import bracket, next_probe
from arcbench.report.comparison import as_markdown, as_text, write_comparison
from arcbench.results.manifest import WORKING_TREE
from arcbench.stats.regression import WITH, WITHOUT, brings, place
from repositories import commit, edit, git, snapshot


def suspects(found):
    return [[one.commit for one in origin.commits] for origin in found.origins]


def narrowed(truths, noise, rng):
    """The first and the last suspect on a line with these true ratios, and how many commits were measured."""
    places = [WITHOUT, *[None] * (len(truths) - 2), WITH]
    while (index := next_probe(places)) is not None:
        ratios = []
        while not (found := place(ratios, truths[-1], 1.1)):
            ratios.append(truths[index] * np.exp(noise * rng.standard_t(3)))
        places[index] = found
    low, high = bracket(places)
    return low + 1, high, len(places) - 2 - places.count(None)


def test_a_loss_of_a_fifth_is_found_at_any_place_in_few_probes():
    rng = np.random.default_rng(1)
    found = [(at, *narrowed([1] * at + [1.2] * (16 - at), 0.03, rng)) for at in range(1, 16) for _ in range(4)]
    assert sum(at == first == last and probes <= 4 for at, first, last, probes in found) >= 57


def test_great_noise_widens_the_range_and_seldom_misleads():
    rng = np.random.default_rng(1)
    found = [narrowed([1] * 9 + [1.2] * 7, 0.2, rng) for _ in range(40)]
    assert sum(first < last for first, last, _ in found) >= 20
    assert sum(first <= 9 <= last for first, last, _ in found) >= 36


def test_the_commit_is_named_past_one_that_does_not_import(project):
    commits = project.line(*[1] * 8, None, 1, 1, *[1.2] * 5)
    before = snapshot(project.folder)
    found = project.regress(commits[0], bisect=True)
    assert found.exit_status == 1 and suspects(found) == [[commits[11]]]
    assert f'Origin: {commits[11][:12]} "Change" at 1.' in as_text(found)
    assert {version for version, algorithm in project.timed if algorithm == "bfs"} == {1, 16}
    assert len(project.commits_timed()) <= 2 + 5
    assert {file: facts for file, facts in snapshot(project.folder).items() if "reports" not in file.parts} == before


def test_a_loss_right_after_a_broken_commit_may_be_from_either(project):
    commits = project.line(1, 1, None, 1.3, 1.3)
    found = project.regress(commits[0], bisect=True)
    assert suspects(found) == [commits[2:4]]
    assert "since some do not run" in as_text(found)


def test_a_gradual_loss_gives_its_range(project):
    project.noise = 0.005
    commits = project.line(1, 1, 1, 1.1, 1.15, 1.2, 1.4, 1.4)
    found = project.regress(commits[0], bisect=True)
    assert suspects(found) == [commits[3:7]]
    assert "gradually" in as_text(found)


def test_each_loss_has_its_own_origin_which_may_be_uncommitted(project):
    commits = project.line(1, 1, 1.5, 1.5)
    project.write(dfs=1.5, bfs=1.3)
    found = project.regress(commits[0], bisect=True)
    assert suspects(found) == [[commits[2]], [WORKING_TREE]]
    assert [origin.losses[0].split()[2] for origin in found.origins] == ["dfs", "bfs"]


def test_a_loss_in_every_case_is_bisected_on_a_few_and_the_others_are_checked_at_the_commit_found(project):
    edit(project.folder / "tiny.yaml", "n: 60", "n: [60, 70, 80, 90, 100, 110, 120, 130]")
    commits = [project.commit(dfs=cost, bfs=cost) for cost in [1] * 8 + [1.3] * 4]
    found = project.regress(commits[0], bisect=True)
    assert suspects(found) == [[commits[8]]] and len(found.origins[0].losses) == 16
    table = load_results("reports/regress/timings")
    versions = table.attrs["manifest"]["versions"]
    largest = {versions[name]["commit"] for name in table.query("n == 130").version}
    assert largest == {commits[0], WORKING_TREE, commits[7], commits[8]}


def test_a_loss_that_the_commit_found_does_not_bring_is_bisected_in_its_turn(project):
    edit(project.folder / "tiny.yaml", "n: 60", "n: [60, 70, 80, 90]")
    costs = [(1, 1), (1, 1), (2, 1), (2, 1), (2, 1.3), (2, 1.3)]
    commits = [project.commit(dfs=dfs, bfs=bfs) for dfs, bfs in costs]
    found = project.regress(commits[0], bisect=True)
    assert suspects(found) == [[commits[2]], [commits[4]]]
    assert [{loss.split()[2] for loss in origin.losses} for origin in found.origins] == [{"dfs"}, {"bfs"}]


@pytest.mark.parametrize("truth", [1, 1.3])
def test_the_check_against_a_parent_is_seldom_wrong(truth):
    rng, right = np.random.default_rng(1), 0
    for _ in range(100):
        ratios = []
        while not ratios or (verdict := brings(ratios, 1.3, 1.1)) is None:
            ratios.append(truth * np.exp(0.05 * rng.standard_t(3)))
        right += verdict == (truth > 1)
    assert right >= 98


def test_a_merged_branch_is_searched(project):
    [base] = project.line(1)
    git(project.folder, "switch", "-qc", "side")
    side = project.line(1, 1.3, 1.3)
    git(project.folder, "switch", "-q", "main")
    commit(project.folder)
    git(project.folder, "merge", "-q", "--no-ff", "--no-edit", "side")
    project.line(1.3)
    assert suspects(project.regress(base, bisect=True)) == [[side[1]]]


@pytest.mark.parametrize(("fork", "named"), [(1, True), (1.3, False)])
def test_a_base_on_another_branch_is_blamed_on_no_commit_of_this_one(project, fork, named):
    project.line(fork)
    git(project.folder, "switch", "-qc", "side")
    [base] = project.line(1)
    git(project.folder, "switch", "-q", "main")
    commits = project.line(fork, 1.3)
    found = project.regress(base, bisect=True)
    assert suspects(found) == [commits[1:] * named]
    assert ("Merge the base" in as_text(found)) != named


def test_without_a_loss_no_commit_is_measured(project):
    commits = project.line(1, 1.5, 1)
    found = project.regress(commits[0], bisect=True)
    assert (found.exit_status, found.origins) == (0, [])
    assert project.commits_timed() == {commits[0], commits[2]}


def test_a_commit_message_stays_text(project, tmp_path):
    [base] = project.line(1)
    culprit = project.commit("<img src=x> [a](b) \x1b[2J", dfs=1.5)
    found = project.regress(base, bisect=True)
    assert "\x1b" not in as_text(found)
    assert "<img" not in as_markdown(found).replace("\\<", "") and "[a](b)" not in as_markdown(found)
    stored = json.loads(write_comparison(found, tmp_path / "out").with_suffix(".json").read_text())
    assert stored["origins"][0]["commits"][0]["commit"] == culprit
