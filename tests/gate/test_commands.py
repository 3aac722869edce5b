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
from repositories import commit, create, git, snapshot
from running import FAULTS, ROOT, arcbench, density_sweep, tiny, write_config
from simulation import Scaled, simulate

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


def test_compare_names_a_slower_method_and_warns(tmp_path):
    for seed, name in enumerate(["old", "new"]):
        slower = {("elimination-team", "search"): 1.5} if name == "new" else {}
        testbed = Scaled(lambda job, phase, _, slower=slower: slower.get((job["method"], phase), 1), seed=seed)
        simulate(density_sweep([2, 64], rounds=9 + seed), tmp_path / name, testbed)
        manifest = store.read_manifest(tmp_path / name)
        store.write_manifest(tmp_path / name, manifest.model_copy(update={"commit": f"{name}-commit"}))
    assert compare(tmp_path / "old", tmp_path / "old", 1.25).exit_status == 0
    done = arcbench("compare", "old", "new", "--threshold", "1.25", cwd=tmp_path, status=1)
    assert all(word in done.stdout for word in ("unpaired", "differ in rounds", "old-commit", "new-commit"))
    ratios = json.loads((tmp_path / "reports" / "compare" / "comparison.json").read_text())["ratios"]
    found = {(one["method"], one["measure"]) for one in ratios if one["verdict"] == "regression"}
    assert found == {("elimination-team", "search")}
