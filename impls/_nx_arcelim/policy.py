"""The `should_run` policy: which calls are worth taking when the backend has priority and is not named.

Nothing in a call says how much of the graph it will see, or how much of its result will be read. So the backend takes
some calls, and learns the size of each search afterwards. Two rules follow, and neither affects any answer.

Taking a call costs as much as a search of some hundred nodes by networkx. A token bucket therefore limits how often
the backend takes one, and only a larger search gives its token back.

Converting a graph costs more than searching all of it. Until the searches of one state of a graph have added up to
half its nodes, networkx's code runs them. A program may change its graph between a few searches, again and again, so
each conversion that is not repaid doubles the wait for the next.
"""

import weakref
from contextlib import suppress
from time import monotonic
from typing import Any

import networkx as nx

from _nx_arcelim import DERIVED
from _nx_arcelim.reference import LeftToNetworkx, state

FEWEST_NODES = 200  # networkx searches a smaller graph in the time that it takes to hand over a call
_TOKEN_SECONDS = 0.004  # a call costs about 0.1 ms, so tiny searches lose a few percent of the time
_MOST_TOKENS = 10

_next_token = 0.0  # the time from which the bucket holds a token
_waits: weakref.WeakKeyDictionary[Any, int] = weakref.WeakKeyDictionary()  # in halves of a graph's nodes


def _is_due(graph: Any) -> bool:
    entry = state(graph)
    return bool(entry.snapshots) or 2 * entry.searched >= _waits.get(graph, 1) * len(graph)


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True if the backend is to take this call, or else the reason why not."""
    global _next_token
    now = monotonic()
    if now < _next_token:
        return "the last searches were too small to gain from compiled code"
    graph = args[0] if args else kwargs["G"]
    if type(graph._node) is not dict or len(graph._node) < FEWEST_NODES:
        return "the graph is small, or a filtered view"
    _next_token = max(_next_token, now - _MOST_TOKENS * _TOKEN_SECONDS) + _TOKEN_SECONDS
    if not nx.config.cache_converted_graphs or type(graph).__hash__ is not object.__hash__:
        return "a conversion of this graph cannot be kept track of"
    try:
        ready = _is_due(graph)
    except LeftToNetworkx as reason:
        return str(reason)
    if name in DERIVED and not ready:
        _next_token -= _TOKEN_SECONDS
        return "it is decided for the search that networkx calls"
    return True


def allow_compiled(graph: Any) -> bool:
    """Tell whether the graph of a call that was taken is converted, or is to be converted now."""
    if (due := _is_due(graph)) and not state(graph).snapshots:
        _waits[graph] = 2 * _waits.get(graph, 1)
    return due


def record(graph: Any, visited: int) -> None:
    """Learn from a call that was taken, whose search visited this many nodes on behalf of its reader."""
    global _next_token
    n = len(graph)
    break_even = min(n // 2, 300 + n // 1000)  # a compiled search starts by clearing a mark for each vertex
    if visited >= break_even:
        _next_token -= _TOKEN_SECONDS * min(visited / max(break_even, 1), _MOST_TOKENS)
        with suppress(LeftToNetworkx):
            entry = state(graph)
            entry.searched += visited
            if entry.snapshots and 2 * entry.searched >= (_waits.get(graph, 1) + 4) * n:
                _waits[graph] = 1
