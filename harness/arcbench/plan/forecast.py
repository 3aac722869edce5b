"""Forecast the time of a round from the rough estimates, corrected by the rounds that this run has timed."""

from collections.abc import Collection

from arcbench.graphs.spec import GraphSpec
from arcbench.plan import estimates
from arcbench.plan.cases import Case
from arcbench.results.manifest import Manifest


def estimate_round(graph: GraphSpec, cases: Collection[Case], manifest: Manifest) -> float:
    """Estimate the seconds of one round of these cases, from the graph's true size if that is known."""
    facts = manifest.graphs.get(graph.name)
    n, m = (facts.n, facts.m) if facts else (graph.expected_n, graph.expected_m)
    return estimates.round_seconds(cases, n, m, graph.is_redrawn)


class Forecast:
    def __init__(self) -> None:
        self._latest: dict[str, tuple[float, float]] = {}  # by graph: the time of a round, and its estimate

    def observe(self, graph: GraphSpec, estimate: float, seconds: float) -> None:
        self._latest[graph.name] = seconds, estimate

    def seconds(self, graph: GraphSpec, estimate: float) -> float:
        """Correct an estimate by the graph's own latest round, or else by those of all graphs."""
        seen = [self._latest[graph.name]] if graph.name in self._latest else self._latest.values()
        taken, estimated = map(sum, zip(*seen, strict=True)) if seen else (1.0, 1.0)
        return estimate * taken / estimated
