"""Experiments on ordered parallel graph search.

The names in `__all__` are the public interface. Every module of the package is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from arcbench.errors import InputError

if TYPE_CHECKING:
    from arcbench.analysis.summary import summarize
    from arcbench.api import load_results, read_graph, run

__all__ = ["InputError", "load_results", "read_graph", "run", "summarize"]

# Imported on first use, since every worker imports this package and needs none of them.
_HOMES = {"load_results": "api", "run": "api", "read_graph": "api", "summarize": "analysis.summary"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'arcbench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"arcbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
