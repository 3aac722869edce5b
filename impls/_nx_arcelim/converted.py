"""A networkx graph as arrays."""

from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal

from _nx_arcelim.watching import stamp

if TYPE_CHECKING:
    from arcelim._search import Rows

Direction = Literal["out", "in", "both"]


class Snapshot:
    """One state of a graph. Each direction is converted when it is first needed, in networkx's order for it."""

    def __init__(self, graph: Any) -> None:
        import numpy as np

        self.graph, self.stamp = graph, stamp(graph)
        self.labels = np.fromiter(graph, object)
        self.n = len(self.labels)
        self.vertex = dict(zip(self.labels.tolist(), range(self.n), strict=True))
        self.visits = 0  # by all searches so far
        self._rows: dict[Direction, Rows] = {}

    def has(self, direction: Direction) -> bool:
        return (direction if self.graph.is_directed() else "out") in self._rows

    def rows(self, direction: Direction) -> "Rows":
        direction = direction if self.graph.is_directed() else "out"
        if direction not in self._rows:
            self._rows[direction] = self._convert(direction)
        return self._rows[direction]

    def _convert(self, direction: Direction) -> "Rows":
        import numpy as np

        from arcelim import Graph
        from arcelim._search import rows

        sides = [self.graph._adj] * (direction != "in")
        if direction != "out":
            sides.append(self.graph._pred)
        neighbours = [side[label] for label in self.vertex for side in sides]
        if not all(isinstance(side, dict) for side in sides):
            neighbours = [list(iter(row)) for row in neighbours]  # a filtered row may be shorter than its len() says
        offsets = np.cumsum([0, *map(len, neighbours)])
        targets = np.fromiter(map(self.vertex.__getitem__, chain.from_iterable(neighbours)), np.int32, offsets[-1])
        return rows(Graph.from_csr(offsets[:: len(sides)], targets))


class Converted:
    """What networkx keeps in a graph's cache. It checks for itself that it is up to date."""

    __networkx_backend__ = "arcelim"

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.is_directed, self.is_multigraph = graph.is_directed, graph.is_multigraph
        self._snapshot: Snapshot | None = None

    def kept(self) -> Snapshot | None:
        """The last snapshot, if the graph is known to be the same still."""
        last = self._snapshot
        return last if last is not None and last.stamp is not None and last.stamp == stamp(self.graph) else None

    def current(self) -> Snapshot:
        snapshot = self._snapshot = self.kept() or Snapshot(self.graph)
        return snapshot

    def __reduce__(self) -> tuple[Callable[[], None], tuple[()]]:
        """A graph is pickled with its cache. networkx takes None for a miss, and needs no arcelim to load it."""
        return type(None), ()
