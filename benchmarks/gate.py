"""Does the gate cry wolf, and does it catch real slowdowns? It runs on a scratch clone of the last commit.

The slowdowns are patched in together, and each counts as caught only if its own case is named. That is a little
easier than failing a run alone, since one proved loss lets the gate name the others sooner. `--alone` tries one.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from pairing import print_row


class Slowdown(NamedTuple):
    file: str
    old: str
    new: str
    culprit: dict[str, Any]  # what a reported regression must say

    def apply(self, methods: Path) -> None:
        text = (methods / self.file).read_text()
        if text.count(self.old) != 1:
            sys.exit(f"a patch no longer fits {self.file}")
        (methods / self.file).write_text(text.replace(self.old, self.new))


_KNOWN = "            known = back\n"
_BLOCKS = "    while at + BLOCK <= end and _all_seen(target, seen, at):\n"
_LARGE_DFS = "        return block, large_dfs(graph, block, source, enough)\n"
SLOWDOWNS = {
    "a kernel scans every third row twice": Slowdown(
        "baselines/forward_bfs.py",
        _KNOWN,
        _KNOWN + "            if front % 3 == 0:\n                collect_unseen(graph, queue, i64(u), back, 64)\n",
        {"graph": "dense", "algorithm": "bfs", "method": "forward", "measure": "search"},
    ),
    "a helper in another file tests some blocks twice": Slowdown(
        "shared/scanning.py",
        _BLOCKS,
        "    again = at\n"
        "    while again + BLOCK <= at + (end - at) // 4 and _all_seen(target, seen, again):\n"
        "        again += BLOCK\n"
        "    prefetch(target, again)\n" + _BLOCKS,
        {"graph": "dense", "algorithm": "dfs", "method": "forward", "measure": "search"},
    ),
    "the team ignores its second thread": Slowdown(
        "paper/elimination_team.py",
        "        super().__init__(",
        "        threads = 1\n        super().__init__(",
        {"graph": "dense", "method": "elimination-team", "threads": 2},
    ),
    "a fifth more time, only beyond the cache": Slowdown(
        "baselines/forward.py",
        _LARGE_DFS,
        "        from time import perf_counter as now\n"
        "        began = now()\n"
        "        count = large_dfs(graph, block, source, enough)\n"
        "        until = began + 1.2 * (now() - began)\n"
        "        while graph.target.size > 4_000_000 and now() < until:\n"
        "            pass\n"
        "        return block, count\n",
        {"graph": "large-sparse", "algorithm": "dfs", "method": "forward", "measure": "search"},
    ),
    "the team does not prefetch": Slowdown(
        "paper/elimination_team.py",
        "class Shares(",
        "@step\ndef prefetch(array, index):\n    pass\n\n\nclass Shares(",
        {"graph": "large-sparse", "method": "elimination-team", "threads": 1, "measure": "search"},
    ),
}
RUNS = {"slower": 10, "identical": 15, "identical-busy": 5}


def run_gate(clone: Path, busy: bool) -> tuple[int, float, list[dict[str, Any]]]:
    """Return the exit status, the seconds, and the regressions."""
    with ExitStack() as stack:
        if busy:
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"])).kill)
        began = time.monotonic()
        command = [sys.executable, "-P", "-m", "arcbench", "regress", "--base", "HEAD"]
        done = subprocess.run(command, cwd=clone, capture_output=True, text=True, check=False)
    if "Report:" not in done.stdout:
        sys.exit(done.stderr)
    ratios = json.loads((clone / "reports/regress/comparison.json").read_text())["ratios"]
    for one in ratios:
        if one["verdict"] in ("regression", "undecided"):
            print("   ", *(f"{x:.3g}" if isinstance(x, float) else x for x in one.values()), file=sys.stderr)
    return done.returncode, time.monotonic() - began, [one for one in ratios if one["verdict"] == "regression"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--runs", type=int, help="for each scenario, in place of its own number")
    parser.add_argument("--alone", choices=SLOWDOWNS, help="the only slowdown to patch in")
    arguments = parser.parse_args()
    planted = {arguments.alone: SLOWDOWNS[arguments.alone]} if arguments.alone else SLOWDOWNS
    print_row("code", "runs", "exit 0", "exit 1", "exit 3", "median seconds", "named", header=True)
    for name in arguments.only:
        slowdowns = planted if name == "slower" else {}
        statuses, seconds = Counter[int](), []
        caught: dict[str, list[float]] = {what: [] for what in slowdowns}
        with tempfile.TemporaryDirectory() as clone:
            subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], clone], check=True)
            # Without a change, the gate would see that both sides are the same and measure nothing.
            with Path(clone, "impls/arcelim/__init__.py").open("a") as file:
                file.write("# a comment\n")
            for slowdown in slowdowns.values():
                slowdown.apply(Path(clone, "impls/arcelim/_methods"))
            for _ in range(arguments.runs or RUNS[name]):
                status, taken, regressions = run_gate(Path(clone), busy=name.endswith("busy"))
                statuses[status] += 1
                seconds.append(taken)
                for what, slowdown in slowdowns.items():
                    caught[what] += [one["ratio"] for one in regressions if slowdown.culprit.items() <= one.items()][:1]
                so_far = [len(found) for found in caught.values()]
                print(f"{name}: exit {status} after {taken:.0f} s; named so far: {so_far}", file=sys.stderr, flush=True)
        named = "; ".join(f"{what}: {len(found)}, at {median(found or [0]):.2f}" for what, found in caught.items())
        print_row(name, len(seconds), statuses[0], statuses[1], statuses[3], f"{median(seconds):.0f}", named)


if __name__ == "__main__":
    main()
