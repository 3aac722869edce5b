"""`regress` on real repositories, and `compare`. No test here depends on how fast anything is."""

import json
import os
import shutil
from contextlib import chdir
from importlib import metadata

import pytest
from typer.testing import CliRunner

from arcbench.cli import app
from arcbench.errors import InputError
from arcbench.gate.stored import compare
from arcbench.results import store
from arcbench.results.table import CASE
from made_up import made_up
from repositories import commit, create, git, snapshot
from running import FAULTS, ROOT, arcbench, tiny, write_config

# No timing can pass this threshold.
LENIENT = ["--config", "tiny.yaml", "--threshold", "1000"]
CHANGES = """del REGISTRY["scipy"]
Graph.from_scipy = None
_count_steps = count_steps
def count_steps(graph, algorithm, source, processors):
    return _count_steps(graph, algorithm, source, processors + 1)
"""


@pytest.fixture
def repository(tmp_path):
    return create(tmp_path / "repository")


@pytest.mark.slow
def test_each_side_runs_its_own_library_and_the_checkout_is_untouched(repository, tmp_path):
    library = repository / "impls" / "arcelim"
    shutil.copytree(ROOT / "impls" / "arcelim", library, ignore=shutil.ignore_patterns("__pycache__"))
    methods = ["forward", "forward-early-exit", "scipy", "auto-from-scipy"]
    write_config(repository, tiny(methods=methods, algorithms=["dfs"]))
    original = (library / "__init__.py").read_text() + "from arcelim._internal import REGISTRY\n"
    (library / "__init__.py").write_text(original + "del REGISTRY['forward-early-exit']\n")
    commit(repository)
    (repository / ".arcbench-baseline").write_text("# a comment\n" + git(repository, "rev-parse", "HEAD"))
    (library / "__init__.py").write_text(original + CHANGES)
    before = git(repository, "status", "--porcelain", "--ignored"), git(repository, "diff")

    summary = tmp_path / "summary.md"
    environment = os.environ | {"GITHUB_STEP_SUMMARY": str(summary)}
    printed = arcbench(
        "regress", *LENIENT, "--report", tmp_path / "out", cwd=repository, status=1, env=environment
    ).stdout
    assert "Failed: dfs by auto-from-scipy" in printed
    assert "Failed: the counted steps of dfs" in printed
    assert "New: dfs by forward-early-exit" in printed
    assert "Removed: dfs by scipy" in printed
    ratios = json.loads((tmp_path / "out" / "comparison.json").read_text())["ratios"]
    assert {(one["algorithm"], one["method"]) for one in ratios} == {("dfs", "forward")}
    assert {"prepare", "reset", "search"} <= {one["measure"] for one in ratios}
    assert summary.read_text() == (tmp_path / "out" / "comparison.md").read_text()
    assert (git(repository, "status", "--porcelain", "--ignored"), git(repository, "diff")) == before


@pytest.mark.slow
def test_a_commit_that_does_not_load_leaves_its_error_on_the_terminal_alone(repository, tmp_path):
    write_config(repository, tiny(methods=["mine"], plugins={"mine": "mine.py:Honest"}))
    commits = []
    for text in ("raise KeyError('hunter2')\n", FAULTS.read_text()):
        (repository / "mine.py").write_text(text)
        commits.append(commit(repository)[:12])
    done = arcbench("history", *LENIENT, cwd=repository)
    assert f"Does not run: {commits[0]}" in done.stdout and "hunter2" in done.stderr
    published = snapshot(repository / "reports") | snapshot(repository / "results")
    assert published and not any(b"hunter2" in content for _, content in published.values())


def test_the_version_is_the_packages(tmp_path):
    assert arcbench("--version", cwd=tmp_path).stdout == f"arcbench {metadata.version('arcbench')}\n"


def test_a_missing_base_is_bad_input_with_its_remedy(repository, tmp_path):
    def refusal(folder, *options):
        with chdir(folder):
            error = CliRunner().invoke(app, ["regress", *options]).exception
        assert isinstance(error, InputError)
        return str(error)

    assert "inside a git checkout" in refusal(tmp_path)
    first = commit(repository)
    commit(repository)
    assert "git rev-parse HEAD > .arcbench-baseline" in refusal(repository)
    assert "git fetch" in refusal(repository, "--base=--help")
    git(tmp_path, "clone", "-q", "--depth=1", repository.as_uri(), "shallow")
    assert "--unshallow" in refusal(tmp_path / "shallow", "--base", first)


@pytest.mark.slow
def test_compare_names_a_slower_method_and_warns(tmp_path):
    for seed, name in enumerate(["old", "new"]):
        results = made_up(2, [1, 2], 7, noise=0.01, seed=1)
        if name == "new":
            table = results.table
            table["seconds"] *= 1.001 + 0.5 * ((table.method == "elimination") & (table.phase == "search"))
        results.manifest.config["seed"] = seed
        (tmp_path / name).mkdir()
        store.write_manifest(tmp_path / name, results.manifest)
        store.write_table(tmp_path / name, results.table)
    assert "Passed" in arcbench("compare", "old", "old", cwd=tmp_path).stdout
    done = arcbench("compare", "old", "new", "--threshold", "1.25", cwd=tmp_path, status=1)
    assert "timings are unpaired" in done.stdout
    assert "different configs: these differ in seed" in done.stdout
    ratios = json.loads((tmp_path / "reports" / "compare" / "comparison.json").read_text())["ratios"]
    assert ratios[0]["verdict"] == "regression"
    assert {(one["method"], one["measure"]) for one in ratios if one["verdict"] != "ok"} == {("elimination", "search")}


def test_compare_leaves_out_rounds_that_are_set_aside_and_names_the_commits(tmp_path):
    for name in ("old", "new"):
        results = made_up(2, [1, 2], 10, noise=0.01, seed=1)
        table, results.manifest.commit = results.table, f"{name}-commit"
        if name == "new":
            poor = table["round"].isin([2, 3, 4]) & table.capacity.notna().groupby(
                [table[key] for key in CASE]
            ).transform("any")
            table.loc[poor, "seconds"] *= 5
            table.loc[poor, "capacity"] *= 0.5
        (tmp_path / name).mkdir()
        store.write_manifest(tmp_path / name, results.manifest)
        store.write_table(tmp_path / name, table)
    found = compare(tmp_path / "old", tmp_path / "new", 1.1)
    assert found.exit_status == 0 and min(one.rounds for one in found.ratios) == 7
    assert "They come from different commits: old-commit, and new-commit." in found.warnings
