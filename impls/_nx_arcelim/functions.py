"""The functions of networkx that are served, under its names and with its parameters.

Sets are filled in networkx's order too, since the order in which a set is iterated depends on it.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import networkx as nx

from _nx_arcelim.converted import Direction, Snapshot
from _nx_arcelim.instalments import Part, cut, groups, runs, strong_parts, walk
from _nx_arcelim.watching import LeftToNetworkx, original
from arcelim._runtime.jit import Array

Node = Any
Edges = Iterator[tuple[Node, Node]]


def _named(G: Snapshot, vertices: Array) -> list[Node]:
    return G.labels.take(vertices).tolist()


def _nodes(G: Snapshot, parts: Iterable[Part]) -> Iterator[Node]:
    return chain.from_iterable(_named(G, part.order) for part in parts)


def _tree_arcs(G: Snapshot, parts: Iterable[Part]) -> Iterator[tuple[list[Node], list[Node]]]:
    for part in parts:
        roots = (part.finder < 0).nonzero()[0]
        # A slice copies nothing, and will do while all roots stand first.
        found = slice(roots.size, None) if roots.size == 0 or roots[-1] < roots.size else part.finder >= 0
        yield _named(G, part.finder[found]), _named(G, part.order[found])


def _edges(G: Snapshot, parts: Iterable[Part]) -> Edges:
    return chain.from_iterable(zip(parents, children, strict=True) for parents, children in _tree_arcs(G, parts))


def _predecessors(G: Snapshot, parts: Iterable[Part]) -> Edges:
    return chain.from_iterable(zip(children, parents, strict=True) for parents, children in _tree_arcs(G, parts))


def _tree(nodes: Iterable[Node], edges: Edges) -> Any:
    tree = nx.DiGraph()
    tree.add_nodes_from(nodes)
    tree.add_edges_from(edges)
    return tree


def _dfs(G: Snapshot, source: Node, depth_limit: Any) -> Iterator[Part]:
    return walk(G, "dfs", None if source is None else [source], depth_limit)


def dfs_edges(G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None) -> Edges:
    return _edges(G, _dfs(G, source, depth_limit))


def dfs_tree(G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None) -> Any:
    return _tree(G.vertex.keys() if source is None else [source], dfs_edges(G, source, depth_limit))


def dfs_predecessors(
    G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> dict[Node, Node]:
    return dict(_predecessors(G, _dfs(G, source, depth_limit)))


def dfs_successors(
    G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> dict[Node, list[Node]]:
    children: dict[Node, list[Node]] = {}
    for parent, child in dfs_edges(G, source, depth_limit):
        children.setdefault(parent, []).append(child)
    return children


def dfs_preorder_nodes(
    G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> Iterator[Node]:
    return _nodes(G, _dfs(G, source, depth_limit))


def dfs_postorder_nodes(
    G: Snapshot, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> Iterator[Node]:
    return chain.from_iterable(_named(G, part.postorder) for part in _dfs(G, source, depth_limit))


def bfs_edges(
    G: Snapshot, source: Node, reverse: bool = False, depth_limit: Any = None, sort_neighbors: None = None
) -> Edges:
    return _edges(G, walk(G, "bfs", [source], depth_limit, "in" if reverse else "out"))


def bfs_tree(
    G: Snapshot, source: Node, reverse: bool = False, depth_limit: Any = None, sort_neighbors: None = None
) -> Any:
    return _tree([source], bfs_edges(G, source, reverse, depth_limit))


def bfs_predecessors(G: Snapshot, source: Node, depth_limit: Any = None, sort_neighbors: None = None) -> Edges:
    return _predecessors(G, walk(G, "bfs", [source], depth_limit))


def bfs_successors(
    G: Snapshot, source: Node, depth_limit: Any = None, sort_neighbors: None = None
) -> Iterator[tuple[Node, list[Node]]]:
    return _families(source, bfs_edges(G, source, depth_limit=depth_limit))


def _families(source: Node, edges: Edges) -> Iterator[tuple[Node, list[Node]]]:
    """The source is listed even if it has no child."""
    last = source
    children: list[Node] = []
    for parent, child in edges:
        if parent is not last:
            if children:
                yield last, children
            last, children = parent, []
        children.append(child)
    yield last, children


def bfs_layers(G: Snapshot, sources: Any) -> Iterator[list[Node]]:
    """The order of the first layer differs between versions of networkx, so it is networkx's own."""
    first = next(original("bfs_layers")(G.graph, sources), None)
    if first is not None:
        parts = walk(G, "bfs", first)
        yield first
        layers = runs((_named(G, part.order), part.depth) for part in parts)
        next(layers)
        yield from layers


def descendants_at_distance(G: Snapshot, source: Node, distance: Any) -> set[Node]:
    parts = walk(G, "bfs", [source], distance)
    if distance is None:
        raise LeftToNetworkx
    return set(chain.from_iterable(_named(G, part.order[part.depth == distance]) for part in parts))


def _reached(G: Snapshot, source: Node, direction: Direction) -> set[Node]:
    nodes = _nodes(G, walk(G, "bfs", [source], None, direction))
    next(nodes)
    return set(nodes)


def descendants(G: Snapshot, source: Node) -> set[Node]:
    return _reached(G, source, "out")


def ancestors(G: Snapshot, source: Node) -> set[Node]:
    return _reached(G, source, "in")


def single_source_shortest_path_length(G: Snapshot, source: Node, cutoff: Any = None) -> dict[Node, int]:
    lengths: dict[Node, int] = {}
    for part in walk(G, "bfs", [source], cutoff):
        lengths.update(zip(_named(G, part.order), part.depth.tolist(), strict=True))
    return lengths


def connected_components(G: Snapshot) -> Iterator[set[Node]]:
    return map(set, groups((_named(G, part.order), part.finder < 0) for part in walk(G, "bfs", None, None, "both")))


def number_connected_components(G: Snapshot) -> int:
    return sum(int((part.finder < 0).sum()) for part in walk(G, "bfs", None, None, "both"))


def is_connected(G: Snapshot) -> bool:
    if G.n == 0:
        raise LeftToNetworkx
    return sum(part.order.size for part in walk(G, "bfs", [G.labels[0]], None, "both")) == G.n


def node_connected_component(G: Snapshot, n: Node) -> set[Node]:
    return set(_nodes(G, walk(G, "bfs", [n])))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def strongly_connected_components(G: Snapshot) -> Iterator[set[Node]]:
    return map(set, chain.from_iterable(cut(_named(G, members), ends.tolist()) for members, ends in strong_parts(G)))


def number_strongly_connected_components(G: Snapshot) -> int:
    return sum(ends.size - 1 for _, ends in strong_parts(G))


def is_strongly_connected(G: Snapshot) -> bool:
    if G.n == 0:
        raise LeftToNetworkx
    _, ends = next(strong_parts(G))
    return int(ends[1]) == G.n
