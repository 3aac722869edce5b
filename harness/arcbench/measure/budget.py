"""Which graphs a budget leaves time for, judged by how long their rounds have been seen to take."""

from collections.abc import Mapping, Sequence

from arcbench.graphs.spec import GraphSpec

# A small graph's time is mostly fixed costs, so its rate says little of a far larger one. That one's first round tells.
_MOST_GROWTH = 4


def _size(graph: GraphSpec) -> int:
    return max(1, graph.expected_n + graph.expected_m)


class Pace:
    """The observed times of rounds."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[int, float]] = {}  # by graph: its size, and the time of its latest round
        self._rounds: dict[str, int] = {}
        self._overhead = 0.0

    def observe(self, graph: GraphSpec, seconds: float, overhead: float) -> None:
        """Enter the time of a round's requests, and the time around them, which goes mostly to starting workers."""
        self._latest[graph.name] = _size(graph), seconds
        self._rounds[graph.name] = self._rounds.get(graph.name, 0) + 1
        self._overhead += overhead

    def has_seen(self, graph: GraphSpec) -> bool:
        return graph.name in self._latest

    @property
    def overhead(self) -> float:
        """The time that a round of all graphs takes beyond their own."""
        return self._overhead / max(self._rounds.values(), default=1)

    def seconds(self, graph: GraphSpec) -> float:
        """Forecast a graph's round: as its latest, or else at the rate of the largest graph that is no larger."""
        if self.has_seen(graph):
            return self._latest[graph.name][1]
        size, seconds = max((seen for seen in self._latest.values() if seen[0] <= _size(graph)), default=(1, 0.0))
        return seconds * min(_size(graph) / size, _MOST_GROWTH)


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
