"""Run the project's main tasks without make, as on Windows. Each sets up .venv by itself.

    py scripts/tasks.py experiments [CONFIG]   run an experiment, by default `density`, and write its report
    py scripts/tasks.py test                   run the tests, but for the slow ones
    py scripts/tasks.py test-slow              run the slow tests
    py scripts/tasks.py setup                  only create .venv with the pinned versions

Further arguments go to `arcbench run` or to pytest.
"""  # fmt: skip

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
VENV = TOP / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"


def run(*command: object, **options: object) -> None:
    """Run a command, and end with its exit status if it fails."""
    if status := subprocess.run([str(word) for word in command], check=False, **options).returncode:
        sys.exit(status)


def set_up() -> None:
    """Create .venv, unless it was made from today's pyproject.toml and requirements.lock."""
    ready = VENV / ".ready"
    wanted = hashlib.sha256(b"".join((TOP / name).read_bytes() for name in ("pyproject.toml", "requirements.lock")))
    if not (ready.exists() and ready.read_bytes() == wanted.digest()):
        print("Setting up .venv, which takes a minute or two.", file=sys.stderr)
        run(sys.executable, "-m", "venv", VENV)
        install = "install", "--quiet", "--no-compile", "--disable-pip-version-check"
        extras = "dev,peers" if os.name == "nt" else "dev,peers,slurm"
        run(PYTHON, "-m", "pip", *install, "--constraint", "requirements.lock", "--editable", f".[{extras}]", cwd=TOP)
        # pip would compile on one core, and the packages' own tests too. A file that does not compile does no harm.
        folders = VENV / ("Lib" if os.name == "nt" else "lib"), TOP / "harness", TOP / "impls"
        their_tests = r"site-packages.*[/\\]tests[/\\]"
        subprocess.run([PYTHON, "-m", "compileall", "-qq", "-j", "0", "-x", their_tests, *folders], check=False)
    ready.write_bytes(wanted.digest())


def test(*arguments: str) -> None:
    """Run pytest. The tests read and write UTF-8, which is not Windows' default."""
    processes = "--numprocesses", "auto", "--maxprocesses", "4"
    run(PYTHON, "-m", "pytest", *processes, *arguments, cwd=TOP, env={**os.environ, "PYTHONUTF8": "1"})


def main(task: str = "", *arguments: str) -> None:
    if task not in ("setup", "experiments", "test", "test-slow"):
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    if sys.version_info < (3, 11):  # noqa: UP036  (any Python may start this script)
        sys.exit(f"arcbench needs Python 3.11 or later, and {sys.executable} is older. With make, set PYTHON=.")
    signal.signal(signal.SIGINT, lambda *_: None)  # the running command gets Ctrl-C too, and we wait for its answer
    set_up()
    if task == "experiments":
        run(PYTHON, "-P", "-m", "arcbench", "run", *(arguments or ["density"]))
    elif task == "test":
        test("--dist", "worksteal", "-m", "not slow", *arguments)
    elif task == "test-slow":  # The tests of Slurm share one queue, so a file's tests stay in one process.
        test("--dist", "loadfile", "-m", "slow", *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
