"""What the gate compares, and whom it blames. The repositories are real, and the timings made up."""

import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from arcbench import cli, load_results
from arcbench.analysis.versions import VersionIndex
from arcbench.errors import InputError
from arcbench.measure.process import Failure
from arcbench.measure.testbed import Testbed
from arcbench.report.comparison import as_text, write_comparison
from arcbench.results.manifest import WORKING_TREE
from arcelim._internal import REGISTRY
from repositories import commit, create, edit, git, snapshot
from running import ROOT, tiny, write_config

CRASH = "crashed", "OSError: No space left on device (mine.py, line 3)"
MOVED = "crashed", "OSError: No space left on device (mine.py, line 14)"
OTHER = "crashed", "KeyError: 'a' (mine.py, line 3)"
LATE, WRONG = ("timeout", "it ran past the limit"), ("wrong", "order[1] is 2 instead of 1")


def refusal(*options):
    error = CliRunner().invoke(cli.app, ["regress", "--config=tiny.yaml", *options]).exception
    assert isinstance(error, InputError)
    return str(error)


@pytest.mark.parametrize(
    ("old", "new", "status", "said"),
    [
        (None, CRASH, 1, "Failed: dfs by mine"),
        (None, LATE, 1, "Failed: dfs by mine"),
        (OTHER, CRASH, 1, "Failed: dfs by mine"),
        (WRONG, WRONG, 1, "Failed: dfs by mine"),
        (MOVED, CRASH, 2, "fails in both versions"),
        (LATE, LATE, 2, "fails in both versions"),
        (CRASH, None, 2, "no case runs in both"),
    ],
)
def test_only_the_new_codes_faults_are_findings(project, old, new, status, said):
    project.commit(fault=old)
    project.write(fault=new)
    found = project.regress("HEAD")
    assert found.exit_status == status and said in as_text(found)


def test_a_tiny_amount_that_passes_at_a_large_ratio_shows_its_own_threshold_and_is_not_the_worst(project):
    project.commit(prepare=1e-5)
    project.write(prepare=3e-5, dfs=1.03)
    found = project.regress("HEAD")
    tiny = next(one for one in found.ratios if one.measure == "prepare")
    assert found.exit_status == 0 and tiny.ratio > 2
    assert tiny.threshold == pytest.approx(11, rel=0.1)  # 10 µs more than 1 µs
    rows = as_text(found).splitlines()
    assert "search" in rows[1] and " 1.10 " in rows[1]
    assert any("prepare" in row and f" {tiny.threshold:.2f} " in row for row in rows)


def test_a_fault_of_the_gate_is_no_finding_and_leaves_no_earlier_verdict(project, monkeypatch, capsys):
    project.line(1, 1)
    monkeypatch.setattr(Testbed, "start_worker", lambda *_: {}["a fault"])
    monkeypatch.setattr(cli.console, "interrupt_on_termination", lambda: None)
    monkeypatch.setattr(cli.console, "prepare_output", lambda **_: None)
    stale = project.folder / "reports" / "regress" / "comparison.md"
    write_comparison(project.regress("HEAD"), stale.parent)
    monkeypatch.setattr(sys, "argv", ["arcbench", "regress", "--base", "HEAD~", "--config", "tiny.yaml"])
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert "nothing was found or decided" in capsys.readouterr().err
    assert not stale.exists()


@pytest.mark.posix
def test_only_a_noisy_gate_is_let_through_in_ci(tmp_path):
    script, command = tmp_path / "scripts" / "gate", tmp_path / ".venv" / "bin" / "arcbench"
    for file, text in ((script, (ROOT / "scripts" / "gate").read_text()), (command, '#!/bin/sh\nexit "$2"\n')):
        file.parent.mkdir(parents=True)
        file.write_text(text)
        file.chmod(0o755)
    assert [subprocess.run([script, status], capture_output=True).returncode for status in "0123"] == [0, 1, 2, 0]


def test_the_same_code_passes_unmeasured_but_any_other_is_measured(project):
    (project.folder / "table.csv").write_text("1")
    [base] = project.line(1)
    (project.folder / "README.md").write_text("Words")
    commit(project.folder)
    found = project.regress(base)
    assert (found.exit_status, project.timed) == (0, set()) and "the same code" in as_text(found)
    for file, old, new in (("table.csv", "1", "2"), ("mine.py", "# version", "# edition")):
        edit(project.folder / file, old, new)
        assert project.regress(base).ratios
        edit(project.folder / file, new, old)


def test_a_number_of_rounds_does_not_bear_on_the_gate(project):
    edit(project.folder / "tiny.yaml", "rounds: 1\n", "")
    found = project.regress(project.line(1, 1.5)[0])
    assert [one.subject.case.algorithm for one in found.ratios if one.verdict == "regression"] == ["dfs"]


def test_a_plug_in_that_archives_leave_out_is_compared(project):
    (project.folder / ".gitattributes").write_text("mine.py export-ignore\n")
    assert project.regress(project.line(1, 1.5)[0]).count("regression") == 1


def test_a_plug_in_in_a_submodule_is_compared(project, tmp_path):
    inner, module = create(tmp_path / "inner"), project.folder / "vendor"
    project.write()
    (project.folder / "mine.py").rename(inner / "mine.py")
    commit(inner)
    git(project.folder, "submodule", "add", "-q", inner, "vendor")
    edit(project.folder / "tiny.yaml", "mine.py", "vendor/mine.py")
    base = commit(project.folder)
    assert project.regress(base).identical

    edit(module / "mine.py", "'dfs': 1.0", "'dfs': 1.5")
    commit(module)
    culprit = commit(project.folder)
    found = project.regress(base, bisect=True)
    assert found.exit_status == 1 and found.origins[0].commits[0].commit == culprit

    git(project.folder, "update-index", "--cacheinfo", f"160000,{'1' * 40},vendor")
    git(project.folder, "commit", "-qm", "Name a commit that was never fetched")
    with pytest.raises(InputError, match="the submodule vendor lacks commit"):
        project.regress("HEAD")


def test_a_plug_in_that_the_base_lacks_is_no_pass(project):
    base = commit(project.folder)
    project.write()
    found = project.regress(base)
    assert found.exit_status == 2 and "choose a base after" in as_text(found)


def test_a_report_that_cannot_be_written_is_refused_before_anything_is_measured(project):
    project.line(1, 1)
    assert "mine.py is a file" in refusal("--base=HEAD~", "--report=mine.py")


@pytest.mark.parametrize("base", ["typo", "HEAD"])
@pytest.mark.parametrize("name", ["comparison.md", "comparison.png", "timings/pyperf.json"])
def test_the_users_files_stay_whatever_the_arguments(project, name, base):
    project.line(1)
    (file := project.folder / "notes" / name).parent.mkdir(parents=True)
    file.write_text("Mine")
    before = snapshot(project.folder)
    refusal(f"--base={base}", "--report=notes")
    assert snapshot(project.folder) == before


def test_a_mistyped_base_leaves_the_last_comparison_and_its_timings(project):
    write_comparison(project.regress(project.line(1, 1)[0]), project.folder / "reports" / "regress")
    before = snapshot(project.folder)
    assert "no commit" in refusal("--base=typo")
    assert snapshot(project.folder) == before


def test_an_algorithm_that_a_plug_in_has_dropped_is_named_as_removed(project):
    project.commit()
    project.write(algorithms=["dfs"])
    found = project.regress("HEAD")
    assert found.exit_status == 0 and "bfs by mine (removed)" in as_text(found).splitlines()[-1]


def test_a_reset_that_only_one_version_has_is_named(project, monkeypatch):
    def enter(index, rows, enter=VersionIndex.enter):
        enter(index, [row for row in rows if row["phase"] != "reset" or row["version"] == WORKING_TREE])

    monkeypatch.setattr(VersionIndex, "enter", enter)
    found = project.regress(project.line(1, 1)[0])
    assert "the reset of dfs by mine (new)" in as_text(found).splitlines()[-1]


@pytest.mark.parametrize("base", ["HEAD", "HEAD~"])
def test_the_results_own_line_names_a_program_and_a_missing_peer(project, monkeypatch, base):
    monkeypatch.setattr(type(REGISTRY["igraph"]), "installed", False)
    program = {"command": [sys.executable, "{graph}", "{source}", "{algorithm}"], "format": "el", "time": "(x)"}
    config = tiny(methods=["mine", "theirs", "igraph"], plugins={"mine": "mine.py:Mine"}, programs={"theirs": program})
    write_config(project.folder, config)
    project.line(1, 1)
    line = as_text(project.regress(base)).splitlines()[-1]
    assert line.startswith("Passed") and re.search(r"Not compared: theirs \(.*program\); igraph \(not installed", line)


def test_the_versions_alternate_on_changing_sources_and_their_timings_are_stored(project):
    project.regress(project.line(1, 1.5)[0])
    timings = [(worker, each["turn"]) for worker, action, each in project.testbed.requests if action == "time_case"]
    for (one, turn), (other, same_turn) in zip(timings[::2], timings[1::2], strict=True):
        assert one.environment != other.environment and turn == same_turn
    assert len({turn for _, turn in timings}) > 1
    table = load_results("reports/regress/timings").query("algorithm == 'dfs' and phase == 'search'")
    assert sorted(table.groupby("version").seconds.median()) == pytest.approx([0.1, 0.15], rel=0.05)


def test_the_two_times_beside_a_ratio_give_it(project):
    project.noise = 0.3
    ratios = project.regress(project.line(1, 1.5)[0]).ratios
    assert ratios
    for one in ratios:  # of an even number of rounds, the ratio is an arithmetic mean and the times are geometric ones
        assert one.new / one.old == pytest.approx(one.ratio, rel=1e-9 if one.rounds % 2 else 0.1)


def test_one_timeout_is_not_blamed_on_the_code(project):
    stalls = [Failure(*LATE)]

    def stall_once(*_):
        if stalls:
            raise stalls.pop()

    project.on_timing = stall_once
    assert project.regress(project.line(1, 1)[0]).exit_status == 0 and not stalls
