"""Check that the library and the commands work on this system, as a user would run them.

    python scripts/check_platform.py [CHECK...]

The checks are exactness, system, quick, compare and gate; by default all run.
"""  # fmt: skip

import os
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

import psutil

import arcbench

TOP = Path(__file__).resolve().parents[1]
ARCBENCH = [sys.executable, "-P", "-m", "arcbench"]
TINY = """
graphs: [{family: uniform, n: 200, density: 8}]
algorithms: [dfs]
methods: [forward, elimination-team]
threads: [1, 2]
rounds: 6
"""
NEVER_A_REGRESSION = "--threshold", "1000"  # timings under emulation mean nothing


class NotRun(Exception):
    """This system lacks what a check needs."""


def run(*command: object, folder: Path, **variables: str) -> None:
    subprocess.run([str(word) for word in command], cwd=folder, env=os.environ | variables, check=True)


def pytest(*arguments: str) -> None:
    run(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments, folder=TOP, PYTHONUTF8="1")


def exactness(_: Path) -> None:
    """Every method gives the textbook's answers, on 1, 2, 3, 4 and 8 threads."""
    pytest("tests/library/test_exactness.py", "-k", "not ten_million")


def system(_: Path) -> None:
    """Time and memory limits hold, crashes are caught, closed pipes are quiet, and no worker outlives its run."""
    pytest("tests/harness/test_system.py")
    pytest("tests/harness/test_faults.py", "-k", "each_failure or no_worker_outlives")


def quick(folder: Path) -> None:
    """`quick` is killed after its first round. It then goes on, keeps that round, and ends with a report."""
    results = folder / "results" / "quick"
    with subprocess.Popen([*ARCBENCH, "run", "quick"], cwd=folder) as first:
        while len(before := _timed_rows(results)) == 0:
            assert first.poll() is None, "the run ended before it stored a round"
            time.sleep(0.5)
        workers = psutil.Process(first.pid).children(recursive=True)
        first.kill()
    assert not psutil.wait_procs(workers, timeout=30)[1], "a worker outlived its run"
    run(*ARCBENCH, "run", "quick", folder=folder)
    after = _timed_rows(results)
    assert after[: len(before)] == before, "stored rows were lost"
    assert len(after) > len(before), "the run did not go on in its folder"
    assert (folder / "reports" / "quick" / "index.html").stat().st_size


def _timed_rows(results: Path) -> list[str]:
    try:
        return arcbench.load_results(results).query("status == 'ok'").to_csv(header=False).splitlines()
    except arcbench.InputError:  # no round is stored yet
        return []


def compare(folder: Path) -> None:
    """Two runs of one config can be compared."""
    config = "{graphs: [{family: uniform, n: 200, density: 8}], algorithms: [dfs], methods: [forward], rounds: 3}"
    (folder / "tiny.yaml").write_text(config, encoding="utf-8")
    for name in ("old", "new"):
        run(*ARCBENCH, "run", "tiny.yaml", "--results", name, folder=folder)
    status = subprocess.call([*ARCBENCH, "compare", "old", "new", *NEVER_A_REGRESSION], cwd=folder)
    assert status in (0, 3), "compare neither passed nor found the timings too noisy"
    assert any((folder / "reports" / "compare").iterdir())


def gate(folder: Path) -> None:
    """The gate measures an edited copy of the library against its last commit, and `history` a line of two commits."""
    if not shutil.which("git"):
        raise NotRun("git is not on the PATH")
    library = folder / "impls" / "arcelim"
    shutil.copytree(TOP / "impls" / "arcelim", library, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "tiny.yaml").write_text(TINY, encoding="utf-8")
    git = "git", "-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "First"]):
        run(*git, *words, folder=folder)
    with (library / "__init__.py").open("a", encoding="utf-8") as file:
        file.write("EDITED = True\n")
    options = "--config", "tiny.yaml", *NEVER_A_REGRESSION
    run(*ARCBENCH, "regress", "--base", "HEAD", *options, folder=folder)
    run(*git, "commit", "-qam", "Second", folder=folder)
    run(*ARCBENCH, "history", "HEAD~1..HEAD", *options, folder=folder)


def main() -> int:
    checks = {check.__name__: check for check in (exactness, system, quick, compare, gate)}
    if not set(sys.argv[1:]) <= checks.keys():
        print(__doc__, file=sys.stderr)
        return 2
    outcomes = {}
    for name in sys.argv[1:] or checks:
        print(f"== {name}: {checks[name].__doc__}", flush=True)
        began = time.monotonic()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                checks[name](Path(folder))
                outcomes[name] = f"passed in {time.monotonic() - began:.0f} s"
            except NotRun as reason:
                outcomes[name] = f"not run, since {reason}"
            except (AssertionError, subprocess.CalledProcessError):
                traceback.print_exc()
                outcomes[name] = "FAILED"
    print(*(f"{name}: {outcome}" for name, outcome in outcomes.items()), sep="\n")
    return int("FAILED" in outcomes.values())


if __name__ == "__main__":
    sys.exit(main())
