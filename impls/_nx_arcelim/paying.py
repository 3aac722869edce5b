"""When a call is worth converting its graph for. networkx asks this only if no backend is named in the call.

Converting costs more than one search, so it waits for a second search of the same state of the graph. A program may
also change its graph between a few short searches, again and again. So each conversion that was not repaid doubles
the wait for the next.
"""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import networkx as nx

from _nx_arcelim import DERIVED
from _nx_arcelim.converted import Direction, Snapshot
from _nx_arcelim.watching import stamp

_FEWEST_NODES = 200  # networkx searches fewer in the time of a few dispatches


@dataclass
class _Account:
    stamp: object = None
    searches: int = 0  # that networkx has run on this state
    wait: int = 1


_accounts: WeakKeyDictionary[Any, _Account] = WeakKeyDictionary()


def _direction(name: str, arguments: dict[str, Any]) -> Direction:
    if "weakly" in name:
        return "both"
    return "in" if name == "ancestors" or arguments.get("reverse") else "out"


def _kept(graph: Any) -> Snapshot | None:
    cached = (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).get("arcelim", {})
    return next((snapshot for entry in cached.values() if hasattr(entry, "kept") and (snapshot := entry.kept())), None)


def why_not(name: str, arguments: dict[str, Any]) -> str | None:
    graph = arguments["G"]
    if not nx.config.cache_converted_graphs or (state := stamp(graph)) is None:
        return "a conversion of this graph cannot be kept"
    if type(graph).__hash__ is not object.__hash__:
        return "the searches of a graph that compares by value cannot be counted"
    snapshot = _kept(graph)
    account = _accounts.setdefault(graph, _Account())
    if snapshot is not None and snapshot.has(_direction(name, arguments)):
        if snapshot.visits >= 2 * snapshot.n:
            account.wait = 1
        return None
    if name in DERIVED:
        return "it is decided for the search that networkx calls"
    if state[1] < _FEWEST_NODES:
        return "the graph is small"
    if arguments.get("depth_limit") is not None or arguments.get("cutoff") is not None:
        return "a search to a limited depth may see little of the graph"
    if account.stamp != state:
        account.stamp, account.searches = state, 0
    account.searches += 1
    # networkx's strong components cost more than a conversion, even once.
    if account.searches + (name == "strongly_connected_components") <= account.wait:
        return "converting the graph costs more than this search"
    account.wait *= 2
    return None
