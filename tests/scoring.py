"""Run an experiment on a simulated machine, and score its verdicts and crossovers against the truth.

`python tests/scoring.py [SEEDS]` does so for the default experiment on each machine, and exits 1 if a target is missed.
"""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from arcbench.analysis.study import analyse
from arcbench.config.loading import load_experiment
from arcbench.experiment import measured
from arcbench.measure.progress import Progress
from arcbench.measure.provenance import new_manifest
from arcbench.measure.sweep import sweep
from arcbench.plan.cases import make_plan
from arcbench.results.store import read_results
from simulation import MACHINES, SimulatedTestbed

REPORT_SECONDS = 90  # that a real run takes after its last round, generously


def simulate(config, hardware, folder, seed=1):
    """Return the results, and the testbed with its clock."""
    testbed = SimulatedTestbed(hardware, seed)
    with measured(load_experiment(config), folder, Progress(), testbed, retry_failed=False, wait=True) as done:
        return done.results, testbed


def true_crossover(hardware, method, threads, n, densest):
    """The least density from which the claim holds up to the densest graph that the machine does not limit."""
    densities = np.geomspace(threads, densest, 2000)
    holds = np.array([hardware.margin(method, threads, n, n * density) >= 1 for density in densities])
    return densities[holds.argmax()] if holds.any() else math.inf


def score(results, hardware):
    study, found = analyse(results), Counter()
    for case in study.judged.itertuples():
        if case.verdict != "inconclusive":
            truly_holds = hardware.margin(case.method, case.threads, case.reached, case.arcs_reached) >= 1
            found.update(decided=1, wrong=truly_holds != (case.verdict == "holds"))
    sizes = study.cases.groupby("series").agg(n=("n", "first"), graphs=("graph", "nunique"))
    for row in study.crossovers.itertuples():
        if sizes.graphs[row.series] > 1:
            truth = max(
                true_crossover(hardware, row.method, row.threads, sizes.n[row.series], row.densest), row.sparsest
            )
            low, high = (math.inf if math.isnan(end) else end for end in (row.density_low, row.density_high))
            holds = low <= truth * 1.005 and truth <= high * 1.005  # the step of `true_crossover`
            found.update(
                crossovers=1, covered=holds, finite=truth < math.inf, finite_covered=holds and truth < math.inf
            )
    return found


def main(seeds):
    print("| threads | longest run, minutes | wrong verdicts | intervals that hold the truth | of finite crossovers |")
    experiment, missed = load_experiment("density"), False
    plan = make_plan(experiment)
    for threads, hardware in MACHINES.items():
        total, longest = Counter(), 0
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as folder:
                # As `simulate`, without the files that only a finished run needs.
                testbed, manifest = SimulatedTestbed(hardware, seed), new_manifest(experiment, plan)
                sweep(plan, Path(folder), manifest, testbed, Progress())
                results = read_results(Path(folder))
            total += score(results, hardware)
            longest = max(longest, testbed.clock + REPORT_SECONDS)
        shares = [("wrong", "decided"), ("covered", "crossovers"), ("finite_covered", "finite")]
        cells = [
            f"{total[part]} of {total[whole]} ({total[part] / max(1, total[whole]):.1%})" for part, whole in shares
        ]
        print(f"| {threads} | {longest / 60:.1f} | {' | '.join(cells)} |", flush=True)
        missed |= (
            longest > 900 or total["wrong"] > 0.02 * total["decided"] or total["covered"] < 0.9 * total["crossovers"]
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 20))
