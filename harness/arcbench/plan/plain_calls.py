"""The calls without `prepare` that a config may list among its methods. Each runs `auto`."""

from typing import NamedTuple

from arcelim._internal import Footprint


class PlainCall(NamedTuple):
    summary: str
    footprint: Footprint


PLAIN_CALLS = {
    "auto-plain": PlainCall("the first dfs(graph, source) or bfs(graph, source) on a graph", Footprint(0, 50)),
    "auto-from-scipy": PlainCall("Graph.from_scipy and that call, timed together", Footprint(16, 70)),
}
