"""Does the gate cry wolf, and does it catch real slowdowns? It runs on a scratch clone of the last commit."""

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


class Scenario(NamedTuple):
    runs: int
    busy: bool = False
    patch: tuple[str, str, str] | None = None  # a file of the methods, a text in it, and its replacement
    culprit: dict[str, Any] | None = None  # what a reported regression must say


SCENARIOS = {
    "identical": Scenario(15),
    # Every fourth row is scanned twice, which adds about a fifth to the search.
    "kernel": Scenario(
        10,
        patch=(
            "forward.py",
            "            record(tree, queue, before, back)\n",
            "            record(tree, queue, before, back)\n"
            "            if front % 4 == 0:\n"
            "                back = append_unseen(graph, queue, i64(u), back, IN_ROW)\n",
        ),
        culprit={"algorithm": "bfs", "method": "forward", "measure": "search"},
    ),
    # `first_unseen`, which the DFS of forward.py imports, first tests a quarter of the blocks in vain.
    "helper": Scenario(
        3,
        patch=(
            "scanning.py",
            "    while at + BLOCK <= end and _all_seen(target, seen, at):\n",
            "    again = at\n"
            "    while again + 4 * BLOCK <= end and _all_seen(target, seen, again):\n"
            "        again += 4 * BLOCK\n"
            "    at = min(at, again)\n"
            "    prefetch(target, again)\n"
            "    while at + BLOCK <= end and _all_seen(target, seen, at):\n",
        ),
        culprit={"algorithm": "dfs", "method": "forward", "measure": "search"},
    ),
    "one-thread": Scenario(
        3,
        patch=("elimination_team.py", "        super().__init__(", "        threads = 1\n        super().__init__("),
        culprit={"method": "elimination-team", "threads": 2, "measure": "search"},
    ),
    "identical-busy": Scenario(5, busy=True),
}


def run_gate(clone: Path, scenario: Scenario) -> tuple[int, float, list[dict[str, Any]]]:
    """Return the exit status, the seconds, and the regressions."""
    with ExitStack() as stack:
        if scenario.busy:
            busy = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(busy.kill)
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
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--runs", type=int, help="for each scenario, in place of its own number")
    arguments = parser.parse_args()
    print_row("scenario", "runs", "exit 0", "exit 1", "exit 3", "named", "its ratio", "median seconds", header=True)
    for name in arguments.only:
        scenario, statuses, seconds, caught = SCENARIOS[name], Counter[int](), [], []
        with tempfile.TemporaryDirectory() as clone:
            subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], clone], check=True)
            if scenario.patch:
                file, old, new = Path(clone, "impls/arcelim/_methods", scenario.patch[0]), *scenario.patch[1:]
                if file.read_text().count(old) != 1:
                    sys.exit(f"the patch of '{name}' no longer fits {file.name}")
                file.write_text(file.read_text().replace(old, new))
            for _ in range(arguments.runs or scenario.runs):
                status, taken, regressions = run_gate(Path(clone), scenario)
                print(f"{name}: exit {status} after {taken:.0f} s", file=sys.stderr, flush=True)
                statuses[status] += 1
                seconds.append(taken)
                if scenario.culprit:
                    caught += [one["ratio"] for one in regressions if scenario.culprit.items() <= one.items()][:1]
        named = (len(caught), f"{median(caught):.2f}" if caught else "") if scenario.culprit else ("", "")
        print_row(name, len(seconds), statuses[0], statuses[1], statuses[3], *named, f"{median(seconds):.0f}")


if __name__ == "__main__":
    main()
