"""Do `regress --bisect` and `history` name the commit that brought a loss? It exits 1 if a target is missed.

Each trial is a scratch repository of 16 commits to a plug-in. One of them costs 20% more, and one does not import.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pairing import Targets, print_row

COMMITS = 16
CONFIG = """name: mine
graphs: [{family: uniform, n: 2048, density: 256, unreachable: true}]
algorithms: [bfs]
methods: [mine]
threads: [1]
plugins: {mine: "mine.py:Mine"}
"""
PLUGIN = """# version {version}
import {module}


class Mine:
    def __init__(self, graph, algorithm, threads):
        self._search = arcelim.prepare(graph, algorithm, "forward")

    def run(self, source):
        for _ in range({searches}):
            found = self._search.run(source)
        return found
"""


def _git(folder: Path, *words: str) -> str:
    command = ["git", "-c", "user.name=Trial", "-c", "user.email=trial@example.com", "-c", "commit.gpgsign=false"]
    return subprocess.run([*command, *words], cwd=folder, check=True, capture_output=True, text=True).stdout.strip()


def make_repository(folder: Path, seed: int) -> tuple[str, str]:
    """Return the first commit, and the one with the loss."""
    rng = random.Random(seed)
    loss = rng.randrange(1, COMMITS)
    # If the commit just before the loss did not run, no measurement could tell the two apart.
    broken = rng.choice([one for one in range(1, COMMITS - 1) if one not in (loss - 1, loss)])
    _git(folder, "init", "-q")
    (folder / "mine.yaml").write_text(CONFIG)
    commits = []
    for version in range(COMMITS):
        module = "absent" if version == broken else "arcelim"
        (folder / "mine.py").write_text(PLUGIN.format(version=version, module=module, searches=5 + (version >= loss)))
        _git(folder, "add", "mine.py", "mine.yaml")
        _git(folder, "commit", "-qm", f"Version {version}")
        commits.append(_git(folder, "rev-parse", "HEAD"))
    return commits[0], commits[loss]


def named_commits(folder: Path, command: str, base: str) -> set[str]:
    words = ["regress", "--bisect", "--base", base] if command == "bisect" else ["history"]
    arguments = [sys.executable, "-P", "-m", "arcbench", *words, "--config", "mine.yaml", "--report", "report"]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
    if "Report:" not in done.stdout:
        sys.exit(done.stderr)
    if command == "bisect":
        origins = json.loads((folder / "report/comparison.json").read_text())["origins"]
        return {one["commit"] for origin in origins for one in origin["commits"]}
    return {step["commit"] for step in json.loads((folder / "report/steps.json").read_text())["steps"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bisections", type=int, default=10)
    parser.add_argument("--histories", type=int, default=1)
    arguments, targets = parser.parse_args(), Targets()
    print_row("command", "runs", "that name the right commit and no other", "median seconds", header=True)
    for command, runs in (("bisect", arguments.bisections), ("history", arguments.histories)):
        right, seconds = 0, []
        for seed in range(runs):
            with tempfile.TemporaryDirectory() as folder:
                base, culprit = make_repository(Path(folder), seed)
                began = time.monotonic()
                right += named_commits(Path(folder), command, base) == {culprit}
                seconds.append(time.monotonic() - began)
            print(f"{command}: {right} of {seed + 1}, after {seconds[-1]:.0f} s", file=sys.stderr, flush=True)
        if runs:
            print_row(command, runs, targets.at_least(right, 0.9 * runs), f"{median(seconds):.0f}")
    sys.exit(bool(targets.missed))


if __name__ == "__main__":
    main()
