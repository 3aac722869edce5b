"""The recipe for one graph."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class GraphSpec:
    """All that a worker needs to make a graph and choose its sources.

    `family` is a built-in family, a plug-in's name, "networkx" or "file". For a file, `parameters` are the
    reader's options. `identity` is a digest of everything that decides the graph's arcs.
    """

    name: str
    series: str
    family: str
    identity: str
    seed: int
    parameters: dict[str, Any]
    order: str
    unreachable: bool
    place: str  # in the config, for messages
    sources: int = 1
    source_labels: list[str] = field(default_factory=list)
    path: str | None = None
    plugin: str | None = None
    # What is known before the graph exists; a guess for a file, and 0 for a plug-in's family.
    expected_n: int = 0
    expected_m: int = 0
    on_grid: bool = False  # whether `density: auto` chose its density
    entry: int = 0  # its place among the config's `graphs`
    published: dict[str, Any] = field(
        default_factory=dict
    )  # the keys that a config may sweep, with values that may be stored

    @property
    def is_redrawn(self) -> bool:
        """Whether each round gets a graph of its own. A named source means something in one graph only."""
        return self.family not in ("file", "networkx") and not self.source_labels

    @property
    def selection(self) -> str:
        """How the sources are asked for."""
        return f"named {self.source_labels}" if self.source_labels else f"{self.sources} seeded"
