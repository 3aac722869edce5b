"""Which graphs a budget leaves time for, judged by how long their rounds have been seen to take."""

from collections.abc import Mapping, Sequence
from statistics import median

from arcbench.graphs.spec import GraphSpec

# A small graph's time is mostly fixed costs, so its rate says little of a far larger one. That one's first round tells.
_MOST_GROWTH = 4


def _size(graph: GraphSpec) -> int:
    return max(1, graph.expected_n + graph.expected_m)


class Pace:
    """The observed times of rounds."""

    def __init__(self) -> None:
        self._times: dict[str, list[float]] = {}  # by graph
        self._sizes: dict[str, int] = {}

    def observe(self, graph: GraphSpec, seconds: float) -> None:
        self._times.setdefault(graph.name, []).append(seconds)
        self._sizes[graph.name] = _size(graph)

    def has_seen(self, graph: GraphSpec) -> bool:
        return graph.name in self._times

    @property
    def rounds(self) -> int:
        """The most rounds that any graph has had."""
        return max(map(len, self._times.values()), default=0)

    def seconds(self, graph: GraphSpec) -> float:
        """Forecast a graph's round: from its latest three, or else at the rate of the largest smaller graph."""
        if self.has_seen(graph):
            return median(self._times[graph.name][-3:])
        size, name = max(((size, name) for name, size in self._sizes.items() if size <= _size(graph)), default=(1, ""))
        return self._times.get(name, [0.0])[-1] * min(_size(graph) / size, _MOST_GROWTH)


def affordable(graphs: Sequence[GraphSpec], needs: Mapping[str, float], seconds: float) -> list[GraphSpec]:
    """Choose the graphs that fit in so many seconds. `needs` has the time of each, by name.

    Series count in the config's order, and one is begun only if those before it are whole. Within a series the dense
    end counts most, since on many cores the break-even lies there. A graph that would not fit alone hinders no other.
    """
    series: dict[str, list[GraphSpec]] = {}
    for graph in (graph for graph in graphs if needs[graph.name] <= seconds):
        series.setdefault(graph.series, []).append(graph)
    chosen = []
    for members in series.values():
        for graph in sorted(members, key=lambda graph: graph.parameters.get("density", 0), reverse=True):
            if needs[graph.name] <= seconds:
                chosen.append(graph)
                seconds -= needs[graph.name]
        if not all(graph in chosen for graph in members):
            break
    return chosen
