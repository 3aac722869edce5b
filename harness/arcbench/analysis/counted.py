"""What was counted and checked in the paper's own model."""

import math
from typing import Any

import pandas as pd

from arcbench.analysis.rounds import TASK
from arcbench.results.manifest import Checked, Manifest

# The search takes at most m'/p + 2n' steps for m' + n' work, which gives this wherever p <= m'/n'.
_LEAST_EFFICIENCY = 1 / 3
_BY_PROCESSORS = ("processors", "steps", "prepare_steps", "classify_steps", "level_steps")
_NUMBERS = ["n", "m", "reached", "arcs_reached", *_BY_PROCESSORS, "work", "prepare_work", "barriers", "bytes"]
_CHECKS = [f"checked_{name}" for name in Checked.model_fields]


def counted_steps(manifest: Manifest) -> pd.DataFrame:
    """Make a row for each graph, source, algorithm of the run and number of simulated processors.

    What a results format did not count is NaN. `work` is the steps on one processor.
    """
    rows = []
    for name, graph in manifest.graphs.items():
        for source in graph.sources:
            for algorithm in sorted(source.counted.keys() & manifest.methods.keys()):
                count = source.counted[algorithm]
                task: dict[str, object] = {
                    "graph": name,
                    "source": source.label,
                    "algorithm": algorithm,
                    "n": graph.n,
                    "m": graph.m,
                }
                task |= {"reached": source.reached, "arcs_reached": source.arcs_into_reached, "bytes": count.bytes}
                task |= {"barriers": count.barriers, "work": count.steps[0], "prepare_work": count.prepare_steps[0]}
                if count.checked:
                    task |= dict(zip(_CHECKS, count.checked.model_dump().values(), strict=True))
                lists = {key: values for key in _BY_PROCESSORS if (values := getattr(count, key))}
                rows += [task | dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]
    return pd.DataFrame(rows, columns=[*TASK, *_NUMBERS, *_CHECKS]).astype(dict.fromkeys(_NUMBERS + _CHECKS, "float64"))


def efficiencies(steps: pd.DataFrame) -> dict[str, Any]:
    """Find the least work over p times the steps, within the bound as it is proved (m'/n') and as it is claimed (m/n).

    `misled_graphs` fall below the proved efficiency for some p <= m/n, because their dense part is out of reach.
    """
    p = steps["processors"]
    search, preparation = steps["work"] / (p * steps["steps"]), steps["prepare_work"] / (p * steps["prepare_steps"])
    proved, claimed = ((p > 1) & (p <= steps[m] / steps[n]) for m, n in (("arcs_reached", "reached"), ("m", "n")))
    least = float(search[proved].min())
    return {
        "holds": None if math.isnan(least) else least >= _LEAST_EFFICIENCY,
        "graphs": steps.loc[proved, "graph"].nunique(),
        "least_efficiency": least,
        "least_efficiency_by_density": float(search[claimed].min()),
        "misled_graphs": list(steps.loc[claimed & ~proved & (search < _LEAST_EFFICIENCY), "graph"].unique()),
        "least_preparation_efficiency": float(preparation[claimed].min()),
    }
