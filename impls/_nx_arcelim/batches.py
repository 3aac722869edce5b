"""Compiled searches that advance in batches, and so go little further than their reader does.

networkx's generators cost nothing for what is not read. Here each batch is some times as long as the last, so a reader
who stops early has paid for little more than was read, and one who does not has paid for few calls.
"""

import math
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from _nx_arcelim.labels import interchangeable
from _nx_arcelim.library import NO_LIMIT, Array, Components, Request, Walk
from _nx_arcelim.reference import LeftToNetworkx
from _nx_arcelim.snapshot import Direction, Snapshot

_FIRST_BUDGET, _GROWTH, _LAST_BUDGET = 512, 16, 2**21  # arcs and vertices; Ctrl-C is taken between batches


class Visits(NamedTuple):
    """The vertices that one batch has visited, with the parent (-1 for a root) and depth of each, and has finished."""

    order: Array
    parent: Array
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
    is_real = isinstance(depth_limit, Real)
    if not is_real or depth_limit != depth_limit:
        raise LeftToNetworkx("the depth limit is no number")
    return math.ceil(max(0, depth_limit)) if depth_limit < NO_LIMIT else NO_LIMIT


class Search:
    """The compiled search that serves one call. `visited` counts the vertices that it has reached so far."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.visited = 0
        self._source: tuple[int, Any] | None = None  # its vertex, and the caller's object if the label is not like it

    def nodes(self, vertices: Array) -> list[Any]:
        """Return the objects that networkx would give for these vertices."""
        nodes = self.snapshot.labels.of(vertices)
        if self._source is not None:
            root, source = self._source
            for place in (vertices == root).nonzero()[0].tolist():
                nodes[place] = source
        return nodes

    def vertices(self, nodes: list[Any]) -> list[int]:
        """Return the vertices of these nodes. If one is missing, the error is left to networkx."""
        try:
            return [self.snapshot.vertex[node] for node in nodes]
        except (KeyError, TypeError):
            raise LeftToNetworkx("an argument is no node") from None

    def traverse(
        self, algorithm: str, sources: list[Any] | None, depth_limit: Any = None, direction: Direction = "out"
    ) -> Iterator[Visits]:
        """Search from the nodes in `sources`, or the whole graph. The arguments are checked at once."""
        graph = self.snapshot
        roots = np.arange(graph.n) if sources is None else self.vertices(sources)
        if sources and not interchangeable(sources[0], graph.labels.nodes[roots[0]]):
            self._source = roots[0], sources[0]
        request = Request(np.asarray(roots, np.uint32), sources is not None, _limit(depth_limit))
        return self._advance(Walk(graph.rows(direction), algorithm, request))

    def _advance(self, walk: Walk) -> Iterator[Visits]:
        for budget in _budgets():
            visited, finished = walk.visited, walk.finished
            over = walk.advance(budget)
            self.visited = walk.visited
            if (visited, finished) != (walk.visited, walk.finished):
                new = slice(visited, walk.visited)
                postorder = walk.postorder[finished : walk.finished]
                yield Visits(walk.order[new], walk.parent[new], walk.depth[new], postorder)
            if over:
                return

    def strong_components(self) -> Iterator[tuple[Array, Array]]:
        """Yield the members of some more strong components, and the offsets at which each starts and the last ends."""
        return self._advance_components(Components(self.snapshot.rows("out")))

    def _advance_components(self, components: Components) -> Iterator[tuple[Array, Array]]:
        for budget in _budgets():
            known = components.count
            over = components.advance(budget)
            if components.count > known:
                ends = components.ends[known : components.count + 1]
                self.visited = int(ends[-1])
                yield components.members[ends[0] : ends[-1]], ends - ends[0]
            if over:
                return


def split(items: list[Any], offsets: list[int]) -> list[list[Any]]:
    """Return the slices of a list between each offset and the next."""
    return list(map(items.__getitem__, map(slice, offsets, offsets[1:])))


def split_before_flags(batches: Iterable[tuple[list[Any], Array]]) -> Iterator[list[list[Any]]]:
    """Join lists, split them before each flagged item, and yield the groups in batches. The first item is flagged."""
    unfinished: list[Any] = []
    for items, flags in batches:
        starts = flags.nonzero()[0].tolist()
        unfinished += items[: starts[0]] if starts else items
        if starts:
            if unfinished:
                yield [unfinished]
            yield split(items, starts)
            unfinished = items[starts[-1] :]
    if unfinished:
        yield [unfinished]


def split_by_key(batches: Iterable[tuple[list[Any], Array]]) -> Iterator[list[list[Any]]]:
    """Join lists, split them wherever the key of an item differs from the last, and yield the groups in batches."""

    def flagged() -> Iterator[tuple[list[Any], Array]]:
        last = None
        for items, keys in batches:
            flags = np.empty(keys.size, np.bool_)
            flags[0], flags[1:], last = keys[0] != last, keys[1:] != keys[:-1], keys[-1]
            yield items, flags

    return split_before_flags(flagged())
