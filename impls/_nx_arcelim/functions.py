"""The compiled versions of networkx's functions, under its names and with its parameters.

Each takes a `Search` in place of the graph, and returns a `Stream` where networkx returns a generator. Sets are filled
in networkx's order too, since the order in which a set is iterated depends on it.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import networkx as nx

from _nx_arcelim.batches import Search, Visits, split, split_before_flags, split_by_key
from _nx_arcelim.last_component import reorder_last_component
from _nx_arcelim.lazy import Batch, Stream
from _nx_arcelim.library import search_between
from _nx_arcelim.reference import LeftToNetworkx, inherits, original
from _nx_arcelim.snapshot import Direction

Node = Any


def _nodes(G: Search, batches: Iterable[Visits]) -> Iterator[Node]:
    return chain.from_iterable(G.nodes(batch.order) for batch in batches)


def _tree_arcs(G: Search, batches: Iterable[Visits]) -> Iterator[tuple[list[Node], list[Node]]]:
    """Yield the parents and the children of the tree arcs in each batch."""
    for batch in batches:
        roots = (batch.parent < 0).nonzero()[0]
        # A slice copies nothing, and will do while all roots stand first.
        found = slice(roots.size, None) if roots.size == 0 or roots[-1] < roots.size else batch.parent >= 0
        yield G.nodes(batch.parent[found]), G.nodes(batch.order[found])


def _edges(G: Search, batches: Iterable[Visits]) -> Iterator[tuple[Node, Node]]:
    return chain.from_iterable(zip(parents, children, strict=True) for parents, children in _tree_arcs(G, batches))


def _edge_stream(G: Search, batches: Iterable[Visits]) -> Stream:
    return Stream(Batch(children, partial(zip, parents)) for parents, children in _tree_arcs(G, batches))


def _set_stream(batches: Iterable[list[list[Node]]]) -> Stream:
    return Stream(Batch(groups, partial(map, set)) for groups in batches)


def _tree(nodes: Iterable[Node], edges: Iterable[tuple[Node, Node]]) -> Any:
    tree = nx.DiGraph()
    tree.add_nodes_from(nodes)
    tree.add_edges_from(edges)
    return tree


def _dfs(G: Search, source: Node, depth_limit: Any) -> Iterator[Visits]:
    return G.traverse("dfs", None if source is None else [source], depth_limit)


def _bfs(G: Search, source: Node, depth_limit: Any = None, reverse: bool = False) -> Iterator[Visits]:
    return G.traverse("bfs", [source], depth_limit, "in" if reverse else "out")


def dfs_edges(G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None) -> Stream:
    return _edge_stream(G, _dfs(G, source, depth_limit))


def dfs_tree(G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None) -> Any:
    return _tree(G.snapshot.labels.nodes if source is None else [source], _edges(G, _dfs(G, source, depth_limit)))


def dfs_predecessors(
    G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> dict[Node, Node]:
    predecessors: dict[Node, Node] = {}
    for parents, children in _tree_arcs(G, _dfs(G, source, depth_limit)):
        predecessors.update(zip(children, parents, strict=True))
    return predecessors


def dfs_successors(
    G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> dict[Node, list[Node]]:
    children: dict[Node, list[Node]] = {}
    for parent, child in _edges(G, _dfs(G, source, depth_limit)):
        children.setdefault(parent, []).append(child)
    return children


def dfs_preorder_nodes(
    G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> Stream:
    return Stream(Batch(G.nodes(batch.order)) for batch in _dfs(G, source, depth_limit))


def dfs_postorder_nodes(
    G: Search, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None
) -> Stream:
    return Stream(Batch(G.nodes(batch.postorder)) for batch in _dfs(G, source, depth_limit))


def bfs_edges(
    G: Search, source: Node, reverse: bool = False, depth_limit: Any = None, sort_neighbors: None = None
) -> Stream:
    return _edge_stream(G, _bfs(G, source, depth_limit, reverse))


def bfs_tree(
    G: Search, source: Node, reverse: bool = False, depth_limit: Any = None, sort_neighbors: None = None
) -> Any:
    return _tree([source], _edges(G, _bfs(G, source, depth_limit, reverse)))


def bfs_layers(G: Search, sources: Any) -> Stream:
    """Stream the layers of a BFS. The first is networkx's own, since its order differs between versions."""
    if isinstance(sources, Iterator):
        raise LeftToNetworkx("the sources can be read only once")
    reference = original("bfs_layers")(G.snapshot.graph, sources)
    first = next(reference, None)
    if first is None:
        return Stream([])
    batches = G.traverse("bfs", first)

    def layers() -> Iterator[Batch]:
        yield Batch([first.copy()])
        groups = split_by_key((G.nodes(batch.order), batch.depth) for batch in batches)
        yield Batch(next(filter(None, groups))[1:])  # without our own first layer
        yield from map(Batch, groups)

    return Stream(layers(), chain([first], reference), steerable=True)


def descendants_at_distance(G: Search, source: Node, distance: Any) -> set[Node]:
    if distance is None:
        raise LeftToNetworkx("the distance is no number")
    batches = _bfs(G, source, distance)
    return set(chain.from_iterable(G.nodes(batch.order[batch.depth == distance]) for batch in batches))


def _reached(G: Search, source: Node, direction: Direction) -> set[Node]:
    nodes = _nodes(G, G.traverse("bfs", [source], None, direction))
    next(nodes)
    return set(nodes)


def descendants(G: Search, source: Node) -> set[Node]:
    return _reached(G, source, "out")


def ancestors(G: Search, source: Node) -> set[Node]:
    return _reached(G, source, "in")


def has_path(G: Search, source: Node, target: Node) -> bool:
    """Search from both ends, as networkx does."""
    graph = G.snapshot.graph
    if type(graph._adj) is not dict or not inherits(type(graph), ("pred", "succ")):
        raise LeftToNetworkx("the arcs that networkx follows backwards may be others than those it follows forwards")
    ends = G.vertices([source, target])
    path, G.visited = search_between(G.snapshot.converted("out"), *ends)
    return path is not None


def single_source_shortest_path_length(G: Search, source: Node, cutoff: Any = None) -> dict[Node, int]:
    lengths: dict[Node, int] = {}
    for batch in _bfs(G, source, cutoff):
        lengths.update(zip(G.nodes(batch.order), batch.depth.tolist(), strict=True))
    return lengths


def connected_components(G: Search) -> Stream:
    batches = G.traverse("bfs", None, None, "both")
    return _set_stream(split_before_flags((G.nodes(batch.order), batch.parent < 0) for batch in batches))


def number_connected_components(G: Search) -> int:
    return sum(int((batch.parent < 0).sum()) for batch in G.traverse("bfs", None, None, "both"))


def is_connected(G: Search) -> bool:
    if G.snapshot.n == 0:
        raise LeftToNetworkx("the graph is empty")
    batches = G.traverse("bfs", G.snapshot.labels.nodes[:1], None, "both")
    return sum(batch.order.size for batch in batches) == G.snapshot.n


def node_connected_component(G: Search, n: Node) -> set[Node]:
    return set(_nodes(G, _bfs(G, n)))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def strongly_connected_components(G: Search) -> Stream:
    batches = G.strong_components()

    def components() -> Iterator[list[list[Node]]]:
        for members, ends in batches:
            if G.visited == G.snapshot.n:
                reorder_last_component(G.snapshot.rows("out"), members[ends[-2] :])
            yield split(G.nodes(members), ends.tolist())

    return _set_stream(components())


def number_strongly_connected_components(G: Search) -> int:
    return sum(ends.size - 1 for _, ends in G.strong_components())


def is_strongly_connected(G: Search) -> bool:
    if G.snapshot.n == 0:
        raise LeftToNetworkx("the graph is empty")
    _, ends = next(G.strong_components())
    return int(ends[1]) == G.snapshot.n
