"""Read graph files. docs/graph-files.md describes the formats, the rules for tables and the limits."""

import importlib
from typing import TYPE_CHECKING, Any

from arcbench.graphs.formats.options import FORMATS, ReadOptions

if TYPE_CHECKING:
    from arcbench.graphs.formats.reading import GraphFile, companions, read_file

__all__ = ["FORMATS", "GraphFile", "ReadOptions", "companions", "read_file"]


def __getattr__(name: str) -> Any:
    """Import the readers on first use, since the command line and the config need only the options."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.reading"), name)
