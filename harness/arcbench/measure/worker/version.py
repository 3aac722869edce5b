"""Tell which version of the library this worker has loaded, what it offers, and what steps it counts."""

from pathlib import Path
from typing import Any

import arcelim
from arcbench.measure.worker.gated_calls import GATED_CALLS
from arcbench.measure.worker.jobs import read_graph
from arcbench.measure.worker.plain_calls import PLAIN_CALLS
from arcbench.system import plugins


def survey() -> dict[str, Any]:
    """Return the library's folder, and for each of its methods the fields of a `MethodSpec`."""
    methods: dict[str, dict[str, Any]] = {}
    for algorithm in ("dfs", "bfs"):
        for method in arcelim.methods(algorithm):
            traits = {"algorithms": [], "ordered": method.ordered, "parallel": method.parallel}
            methods.setdefault(method.name, traits)["algorithms"].append(algorithm)
    methods |= dict.fromkeys(PLAIN_CALLS, methods["auto"])
    for name, call in GATED_CALLS.items():
        methods[name] = {"algorithms": call.algorithms, "ordered": True, "parallel": False, "most_arcs": call.most_arcs}
    return {"library": str(Path(arcelim.__file__).parent), "methods": methods}


def plugin_traits(reference: str) -> tuple[tuple[str, ...], bool, bool]:
    return plugins.traits(reference)


def count(folder: str, source: int, algorithm: str, processors: list[int]) -> dict[str, int]:
    """Return the work, steps and barriers of a search and its preparation in the paper's model, by description."""
    graph, counts = read_graph(folder), dict[str, int]()
    for p in processors:
        search = arcelim.count_steps(graph, algorithm, source, p)
        for phase, counted in (("search", search), ("preparation", search.preparation)):
            counts |= {f"{phase} {what} at p = {p}": getattr(counted, what) for what in ("work", "steps", "barriers")}
    return counts
