"""Does the gate catch real slowdowns, does it cry wolf, and does --bisect name the right commit?

Each trial runs on a scratch clone of the last commit. It exits 1 if a target is missed.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from pairing import Targets, print_row, print_setting

from arcbench.system.host import watch_steal


class Slowdown(NamedTuple):
    file: str
    old: str
    new: str
    culprit: dict[str, Any]  # what a reported regression must say

    def apply(self, library: Path) -> None:
        text = (library / self.file).read_text()
        if text.count(self.old) != 1:
            sys.exit(f"a patch no longer fits {self.file}")
        (library / self.file).write_text(text.replace(self.old, self.new))

    def is_named_in(self, comparison: dict[str, Any]) -> bool:
        wanted = self.culprit | {"verdict": "regression"}
        return any(wanted.items() <= one.items() for one in comparison["ratios"])


_KNOWN = "            known = back\n"
_BLOCKS = "    while at + BLOCK <= end and _all_seen(indices, seen, at):\n"
_LARGE_DFS = "    return result, _dfs(graph, result, *scratch, source, enough)\n"
SLOWDOWNS = {
    # A kernel scans every third row twice.
    "kernel": Slowdown(
        "_bfs/forward.py",
        _KNOWN,
        _KNOWN + "            if front % 3 == 0:\n                collect_unseen(graph, queue, i64(u), back, 64)\n",
        {"graph": "dense", "algorithm": "bfs", "method": "forward", "measure": "search"},
    ),
    # A helper that kernels import from another file tests some blocks twice.
    "helper": Slowdown(
        "_shared/scanning.py",
        _BLOCKS,
        "    again = at\n"
        "    while again + BLOCK <= at + (end - at) // 4 and _all_seen(indices, seen, again):\n"
        "        again += BLOCK\n"
        "    prefetch(indices, again)\n" + _BLOCKS,
        {"graph": "dense", "algorithm": "dfs", "method": "forward", "measure": "search"},
    ),
    "second-thread-ignored": Slowdown(
        "_paper/elimination_team.py",
        "        super().__init__(",
        "        threads = 1\n        super().__init__(",
        {"graph": "dense", "method": "elimination-team", "threads": 2},
    ),
    # A DFS takes a fifth more time, only beyond the cache.
    "beyond-the-cache": Slowdown(
        "_dfs/large.py",
        _LARGE_DFS,
        "    from time import perf_counter as now\n"
        "    began = now()\n"
        "    count = _dfs(graph, result, *scratch, source, enough)\n"
        "    until = began + 1.2 * (now() - began)\n"
        "    while graph.indices.size > 4_000_000 and now() < until:\n"
        "        pass\n"
        "    return result, count\n",
        {"graph": "large-sparse", "algorithm": "dfs", "method": "forward", "measure": "search"},
    ),
    "no-prefetches": Slowdown(
        "_paper/elimination_team.py",
        "class Partition(",
        "@step\ndef prefetch(array, index):\n    pass\n\n\nclass Partition(",
        {"graph": "large-sparse", "method": "elimination-team", "threads": 1, "measure": "search"},
    ),
}
# Appended to the library's __init__.py, this makes every search take 30% more time.
EVERY_SEARCH = """
def _slowed(run):
    from time import perf_counter as now

    def slowed(*arguments, **keywords):
        began = now()
        found = run(*arguments, **keywords)
        until = began + 1.3 * (now() - began)
        while now() < until:
            pass
        return found

    return slowed


Search.run = _slowed(Search.run)
"""
RUNS = dict.fromkeys(SLOWDOWNS, 2) | {"comment": 8, "bisect": 3, "bisect-every-search": 1}
MOST_BISECTING = 2.5  # the time of the gate with --bisect, over that of the gate alone
MOST_MINUTES, MOST_MEDIAN_MINUTES = {"bisect": 15}, {"comment": 5}
COMMITS = 11


def git(clone: Path, *words: str) -> str:
    command = ["git", "-c", "user.name=Trial", "-c", "user.email=trial@example.com", "-c", "commit.gpgsign=false"]
    return subprocess.run([*command, *words], cwd=clone, check=True, capture_output=True, text=True).stdout.strip()


@contextmanager
def scratch_clone() -> Iterator[tuple[Path, Path]]:
    """Yield a clone of the last commit, and its library."""
    with tempfile.TemporaryDirectory() as clone:
        git(Path(clone), "clone", "-q", str(Path(__file__).parents[1]), ".")
        yield Path(clone), Path(clone, "impls", "arcelim")


def add_comment(file: Path) -> None:
    with file.open("a") as opened:
        opened.write(f"# a comment, {time.time()}\n")


def run_gate(clone: Path, *options: str) -> dict[str, Any]:
    """Return the content of comparison.json. After a bisection, `over_the_gate` is the whole time over the gate's.

    The gate's own time is counted from its second round, so that compiling in the first cannot flatter that ratio.
    """
    command = [sys.executable, "-P", "-m", "arcbench", "regress", *options]
    first_seen: dict[str, float] = {}
    with subprocess.Popen(command, cwd=clone, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as gate:
        for line in gate.stdout or ():
            print(line, end="", file=sys.stderr)
            for start in filter(line.startswith, ("Round 2:", "Bisecting", "Report:")):
                first_seen.setdefault(start, time.monotonic())
    if "Report:" not in first_seen:
        sys.exit("the gate gave no result")
    found = dict(json.loads((clone / "reports/regress/comparison.json").read_text()))
    if "Bisecting" in first_seen:
        began = first_seen["Round 2:"]
        found["over_the_gate"] = (first_seen["Report:"] - began) / (first_seen["Bisecting"] - began)
    return found


def run_trial(trial: str, seed: int) -> tuple[bool, dict[str, Any]]:
    """Run the gate once. Return whether it gave the true answer, and its comparison."""
    with scratch_clone() as (clone, library):
        if trial == "comment":
            add_comment(library / "__init__.py")
            found = run_gate(clone, "--base", "HEAD")
            return found["exit_status"] in (0, 3), found
        if trial in SLOWDOWNS:
            SLOWDOWNS[trial].apply(library)
            found = run_gate(clone, "--base", "HEAD")
            return SLOWDOWNS[trial].is_named_in(found), found
        # Each commit changes a kernel's file, which must then be compiled again.
        rng, base = random.Random(seed), git(clone, "rev-parse", "HEAD")
        commits, bad = [], rng.randrange(COMMITS)
        kernels = sorted(library.glob("_[bd]fs/[a-z]*.py"))
        for number in range(COMMITS):
            add_comment(rng.choice(kernels))
            if number == bad and trial == "bisect":
                SLOWDOWNS["kernel"].apply(library)
            elif number == bad:
                (library / "__init__.py").write_text((library / "__init__.py").read_text() + EVERY_SEARCH)
            git(clone, "commit", "-qam", f"Change {number}")
            commits.append(git(clone, "rev-parse", "HEAD"))
        found = run_gate(clone, "--base", base, "--bisect")
        blamed = {one["commit"] for origin in found["origins"] for one in origin["commits"]}
        return (trial != "bisect" or SLOWDOWNS["kernel"].is_named_in(found)) and blamed == {commits[bad]}, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--runs", type=int, help="for each trial, in place of its own number")
    arguments, targets = parser.parse_args(), Targets()
    print_setting()
    columns = (
        "exit statuses",
        "minutes",
        "median minutes",
        "time over the gate's alone",
        "CPU time withheld by the host",
    )
    print_row("trial", "runs", "right", *columns, header=True)
    for trial in arguments.only:
        right, statuses, minutes, stolen, overs = 0, [], [], [], []
        for seed in range(arguments.runs or RUNS[trial]):
            began, steal = time.monotonic(), watch_steal()
            is_right, found = run_trial(trial, seed)
            right += is_right
            statuses.append(str(found["exit_status"]))
            minutes.append((time.monotonic() - began) / 60)
            if "over_the_gate" in found:
                overs.append(targets.at_most(found["over_the_gate"], MOST_BISECTING))
            stolen.append(f"{steal():.0%}")
            print(f"{trial}: right: {is_right}; {minutes[-1]:.1f} minutes; {stolen[-1]} withheld", file=sys.stderr)
        each = ", ".join(targets.at_most(one, MOST_MINUTES.get(trial, math.inf)) for one in minutes)
        middle = targets.at_most(median(minutes), MOST_MEDIAN_MINUTES.get(trial, math.inf))
        runs = len(minutes)
        figures = ", ".join(statuses), each, middle, ", ".join(overs), ", ".join(stolen)
        print_row(trial, runs, targets.at_least(right, runs), *figures)
    sys.exit(bool(targets.missed))


if __name__ == "__main__":
    main()
