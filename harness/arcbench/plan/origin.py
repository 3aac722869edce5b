"""What an entry of a config says of one graph."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arcbench.config.entries import Order


@dataclass(frozen=True)
class Origin:
    """A graph before its arcs are arranged."""

    family: str
    title: str
    parameters: dict[str, Any] = field(default_factory=dict)
    shown: dict[str, Any] = field(default_factory=dict)  # the parameters that stand in its name
    content: str = ""  # digest of its file or of its plug-in's code
    path: Path | None = None
    plugin: str | None = None
    size: tuple[int, int] = (0, 0)
    order: Order = "stored"
    on_grid: bool = False
