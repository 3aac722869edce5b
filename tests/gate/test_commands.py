"""`regress` on real repositories, and `compare`. No test here depends on how fast anything is."""

import json
import os
import shutil
from importlib import metadata

import pytest
from made_up import made_up

from arcbench.gate.stored import compare
from arcbench.results import store
from arcbench.results.table import CASE
from repositories import commit, create, edit, git, snapshot
from running import FAULTS, ROOT, arcbench, tiny, write_config

# No timing can pass this threshold.
LENIENT = ["--config", "tiny.yaml", "--threshold", "1000"]


@pytest.fixture
def repository(tmp_path):
    return create(tmp_path / "repository")


@pytest.mark.slow
def test_each_side_runs_its_own_library_and_the_checkout_is_untouched(repository, tmp_path):
    library = repository / "impls" / "arcelim"
    shutil.copytree(ROOT / "impls" / "arcelim", library, ignore=shutil.ignore_patterns("__pycache__"))
    write_config(repository, tiny(methods=["forward", "forward-early-exit", "scipy"], algorithms=["dfs", "bfs"]))
    original = (library / "_registry.py").read_text()
    edit(
        library / "_registry.py",
        '_in_table(EARLY_EXIT, role="textbook", preparation_cost=NEVER_LONG, early_exit=True),',
        "",
    )
    commit(repository)
    (repository / ".arcbench-baseline").write_text("# a comment\n" + git(repository, "rev-parse", "HEAD"))
    (library / "_registry.py").write_text(original.replace('_peer("scipy", Scipy),', ""))
    edit(library / "_bfs" / "sparse.py", "= front, distance", "= front, distance + 1")
    edit(library / "_model" / "counting.py", "self.search, self.search.size,", "self.search, 0,")
    before = git(repository, "status", "--porcelain", "--ignored"), git(repository, "diff")

    summary = tmp_path / "summary.md"
    environment = os.environ | {"GITHUB_STEP_SUMMARY": str(summary)}
    printed = arcbench(
        "regress", *LENIENT, "--report", tmp_path / "out", cwd=repository, status=1, env=environment
    ).stdout
    assert "Failed: bfs by forward on 1 thread, uniform n=60 density=4: wrong: distance" in printed
    assert "Failed: bfs by forward-early-exit" in printed
    assert "Failed: the counted steps of dfs" in printed
    assert "New: dfs by forward-early-exit" in printed
    assert "Removed: dfs by scipy" in printed
    ratios = json.loads((tmp_path / "out" / "comparison.json").read_text())["ratios"]
    assert {(one["algorithm"], one["method"]) for one in ratios} == {("dfs", "forward")}
    assert {"prepare", "reset", "search"} <= {one["measure"] for one in ratios}
    assert summary.read_text() == (tmp_path / "out" / "comparison.md").read_text()
    assert (git(repository, "status", "--porcelain", "--ignored"), git(repository, "diff")) == before


@pytest.mark.slow
def test_a_plug_in_is_gated_in_its_own_repository(repository):
    shutil.copy(FAULTS, repository / "mine.py")
    write_config(repository, tiny(methods=["mine"], plugins={"mine": "mine.py:Honest"}))
    commit(repository)
    edit(repository / "mine.py", "a method may print", "a method can print")
    assert "Passed" in arcbench("regress", "--base", "HEAD", *LENIENT, cwd=repository).stdout
    assert (repository / "reports" / "regress" / "comparison.png").stat().st_size > 0
    edit(repository / "mine.py", "return self.search.run(source)\n\n\nclass Hangs", "return None\n\n\nclass Hangs")
    printed = arcbench("regress", "--base", "HEAD", *LENIENT, cwd=repository, status=1).stdout
    assert "Failed: dfs by mine on 1 thread" in printed


@pytest.mark.slow
def test_bisection_and_history_name_the_commit_with_real_workers(repository, tmp_path):
    """The loss is a pause, over a thousand times as long as the search, so that no busy machine hides it."""
    write_config(repository, tiny(methods=["mine"], plugins={"mine": "mine.py:Honest"}))
    honest = FAULTS.read_text()
    slow = honest.replace('print("a method may print")', "time.sleep(0.05)")
    commits = []
    for text in (honest, slow, "import absent\n", slow):
        (repository / "mine.py").write_text(text)
        commits.append(commit(repository)[:12])
    before = snapshot(repository)
    options = ["--config", "tiny.yaml", "--threshold", "20", "--report", tmp_path / "out"]
    printed = arcbench("regress", "--bisect", "--base", commits[0], *options, cwd=repository, status=1).stdout
    assert f'Origin: {commits[1]} "Change" at' in printed
    printed = arcbench("history", *options, "--results", tmp_path / "kept", cwd=repository).stdout
    assert printed.count("Step at") == 1 and f"Step at {commits[1]}" in printed
    assert f"Does not run: {commits[2]}" in printed and "No module named 'absent'" in printed
    assert commits[1] in (tmp_path / "out" / "index.html").read_text()
    assert {file: facts for file, facts in snapshot(repository).items() if "__pycache__" not in file.parts} == before


def test_the_version_is_the_packages(tmp_path):
    assert arcbench("--version", cwd=tmp_path).stdout == f"arcbench {metadata.version('arcbench')}\n"


@pytest.mark.slow
def test_a_missing_base_is_bad_input_with_its_remedy(repository, tmp_path):
    assert "inside a git checkout" in arcbench("regress", cwd=tmp_path, status=2).stderr
    commit(repository)
    first = git(repository, "rev-parse", "HEAD").strip()
    commit(repository)
    assert "git rev-parse HEAD > .arcbench-baseline" in arcbench("regress", cwd=repository, status=2).stderr
    assert "git fetch" in arcbench("regress", "--base=--help", cwd=repository, status=2).stderr
    git(tmp_path, "clone", "-q", "--depth=1", repository.as_uri(), "shallow")
    assert "--unshallow" in arcbench("regress", "--base", first, cwd=tmp_path / "shallow", status=2).stderr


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
