"""Searches that go only as far as their reader does.

networkx's generators cost nothing for what is not read. Here each instalment is some times as long as the last, so a
reader who stops early has paid for little more than was read, and one who does not has paid for few calls.
"""

import math
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from _nx_arcelim.converted import Direction, Snapshot
from _nx_arcelim.watching import LeftToNetworkx
from arcelim._components import Components
from arcelim._methods.shared.walks import Walk
from arcelim._runtime.jit import Array
from arcelim._search import NO_LIMIT, Request

_FIRST_BUDGET, _GROWTH, _LAST_BUDGET = 512, 16, 2**21  # arcs and vertices; Ctrl-C is taken between instalments


class Part(NamedTuple):
    """What an instalment has added to a `Walk`."""

    order: Array
    finder: Array
    depth: Array
    postorder: Array


def _budgets() -> Iterator[int]:
    budget = _FIRST_BUDGET
    while True:
        yield budget
        budget = min(budget * _GROWTH, _LAST_BUDGET)


def _limit(depth_limit: Any) -> int:
    if depth_limit is None:
        return NO_LIMIT
    if not isinstance(depth_limit, Real) or depth_limit != depth_limit:
        raise LeftToNetworkx
    return math.ceil(max(0, float(depth_limit)) if depth_limit < NO_LIMIT else NO_LIMIT)


def walk(
    graph: Snapshot, algorithm: str, sources: list[Any] | None, depth_limit: Any = None, direction: Direction = "out"
) -> Iterator[Part]:
    """Search from the nodes in `sources`, or the whole graph. The arguments are checked at once."""
    try:
        roots = np.arange(graph.n, dtype=np.uint32) if sources is None else [graph.vertex[node] for node in sources]
    except (KeyError, TypeError):
        raise LeftToNetworkx from None
    request = Request(np.asarray(roots, np.uint32), sources is not None, _limit(depth_limit))
    return _parts(graph, Walk(graph.rows(direction), algorithm, request))


def _parts(graph: Snapshot, search: Walk) -> Iterator[Part]:
    for budget in _budgets():
        visited, finished = search.visited, search.finished
        over = search.advance(budget)
        new = slice(visited, search.visited)
        graph.visits += search.visited - visited
        if (visited, finished) != (search.visited, search.finished):
            yield Part(
                search.order[new], search.finder[new], search.depth[new], search.postorder[finished : search.finished]
            )
        if over:
            return


def strong_parts(graph: Snapshot) -> Iterator[tuple[Array, Array]]:
    """The members of some more strong components, and the offsets at which each starts and the last ends."""
    search = Components(graph.rows("out"))
    for budget in _budgets():
        known = search.count
        over = search.advance(budget)
        if search.count > known:
            ends = search.ends[known : search.count + 1]
            graph.visits += int(ends[-1] - ends[0])
            yield search.members[ends[0] : ends[-1]], ends - ends[0]
        if over:
            return


def cut(items: list[Any], offsets: list[int]) -> Iterator[list[Any]]:
    return map(items.__getitem__, map(slice, offsets, offsets[1:]))


def groups(pieces: Iterable[tuple[list[Any], Array]]) -> Iterator[list[Any]]:
    """Join lists, and cut them before each item that is flagged. The very first must be."""
    unfinished: list[Any] = []
    for items, flags in pieces:
        starts = flags.nonzero()[0].tolist()
        unfinished += items[: starts[0]] if starts else items
        if starts:
            if unfinished:
                yield unfinished
            yield from cut(items, starts)
            unfinished = items[starts[-1] :]
    if unfinished:
        yield unfinished


def runs(pieces: Iterable[tuple[list[Any], Array]]) -> Iterator[list[Any]]:
    """Join lists, and cut them wherever the key, which is given for each item, changes."""

    def flagged() -> Iterator[tuple[list[Any], Array]]:
        last = None
        for items, keys in pieces:
            flags = np.empty(keys.size, np.bool_)
            flags[0], flags[1:], last = keys[0] != last, keys[1:] != keys[:-1], keys[-1]
            yield items, flags

    return groups(flagged())
