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
from dataclasses import dataclass
from time import monotonic
from typing import Any

import networkx as nx

from _nx_arcelim import DERIVED
from _nx_arcelim.reference import LeftToNetworkx, cached_snapshot, version

FEWEST_NODES = 200  # networkx searches a smaller graph in the time that it takes to hand over a call
_TOKEN_SECONDS = 0.004  # a call costs about 0.1 ms, so tiny searches lose a few percent of the time
_MOST_TOKENS = 10

_next_token = 0.0  # the time from which the bucket holds a token


@dataclass
class _Account:
    """What is known of the searches of one graph."""

    state: object = None
    searched: int = 0  # nodes, by the larger searches of this state
    wait: int = 1  # how many halves of the graph must be searched before it is converted


_accounts: weakref.WeakKeyDictionary[Any, _Account] = weakref.WeakKeyDictionary()


def _account(graph: Any) -> _Account:
    state, account = version(graph), _accounts.setdefault(graph, _Account())
    if account.state is not state:
        account.state, account.searched = state, 0
    return account


def _has_waited(graph: Any) -> bool:
    account = _account(graph)
    return 2 * account.searched >= account.wait * len(graph)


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
        ready = _has_waited(graph) or cached_snapshot(graph)
    except LeftToNetworkx as reason:
        return str(reason)
    if name in DERIVED and not ready:
        _next_token -= _TOKEN_SECONDS
        return "it is decided for the search that networkx calls"
    return True


def allow_compiled(graph: Any) -> bool:
    """Tell whether the graph of a call that was taken is converted, or is to be converted now."""
    if cached_snapshot(graph):
        return True
    if due := _has_waited(graph):
        _account(graph).wait *= 2
    return due


def record(graph: Any, visited: int) -> None:
    """Learn from a call that was taken, whose search visited this many nodes on behalf of its reader."""
    global _next_token
    try:
        account = _account(graph)
    except LeftToNetworkx:
        return
    n = len(graph)
    break_even = min(n // 2, 300 + n // 1000)  # a compiled search starts by clearing a mark for each vertex
    if visited >= break_even:
        _next_token -= _TOKEN_SECONDS * min(visited / max(break_even, 1), _MOST_TOKENS)
        account.searched += visited
        if 2 * account.searched >= (account.wait + 4) * n and cached_snapshot(graph):
            account.wait = 1
