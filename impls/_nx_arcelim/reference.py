"""networkx's own implementations, which define every answer and take over whatever cannot be compiled exactly."""

from collections.abc import Callable
from functools import cache
from inspect import signature, unwrap
from typing import Any

import networkx as nx


class LeftToNetworkx(Exception):
    """A compiled search might not give networkx's answer for this graph or these arguments."""


@cache
def original(name: str) -> Callable[..., Any]:
    """Return networkx's function of this name, without its dispatch to backends."""
    return unwrap(getattr(nx, name))


@cache
def _parameters(name: str) -> tuple[str, ...]:
    return tuple(signature(original(name)).parameters)


def argument(name: str, args: tuple[Any, ...], kwargs: dict[str, Any], parameter: str) -> Any:
    """Return what a call of networkx's function `name` passes for a parameter, or None."""
    return dict(zip(_parameters(name), args, strict=False), **kwargs).get(parameter)


def inherits(kind: type, methods: tuple[str, ...]) -> bool:
    """Tell whether a class takes all these methods unchanged from one of networkx's four graph classes."""
    bases = [base for base in (nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph) if issubclass(kind, base)]
    return bool(bases) and all(getattr(kind, name, None) is getattr(bases[0], name, None) for name in methods)
