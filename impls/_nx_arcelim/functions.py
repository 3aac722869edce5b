"""The compiled versions of networkx's functions, under its names and with its parameters.

Each takes a `Search` in place of the graph. Where networkx returns a generator, it takes a `Reader` and yields
batches. Sets are filled in networkx's order too, since the order in which a set is iterated depends on it.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from _nx_arcelim.lazy import Batch, Reader
from _nx_arcelim.reference import LeftToNetworkx
from _nx_arcelim.search import Search
from _nx_arcelim.snapshot import IN, OUT
from _nx_arcelim.stamps import STOPPED
from arcelim import strong_components
from arcelim._runtime.jit import Array

Node = Any
Batches = Iterator[Batch]


def _before(values: Array, places: slice) -> Array:
    """Return the value before each of these places, and -1 before place 0."""
    return np.append(values[places.start - 1] if places.start else -1, values[places])[:-1]


def _tree_edges(G: Reader, places: slice) -> tuple[Iterator[tuple[Node, Node]], Array]:
    """Return the edges by which these places were reached, and for each place whether it has one."""
    found = G.walk.parent[places] >= 0
    return zip(G.nodes(G.walk.parent[places][found]), G.nodes(G.walk.order[places][found]), strict=True), found


def _dfs(G: Reader, source: Node, depth_limit: Any) -> Iterator[tuple[slice, slice]]:
    """Yield the batches of a DFS. Between two results it reads a path of its tree, so a vertex links to its parent."""
    G.start("dfs", None if source is None else [source], depth_limit)
    for new, finished in G.batches():
        G.link[G.walk.order[new]] = G.walk.parent[new]
        yield new, finished


def _bfs(G: Reader) -> Iterator[slice]:
    """Yield the batches of a BFS. Between two results it reads a part of its queue, so a vertex links to the next."""
    for new, _ in G.batches():
        G.link[_before(G.walk.order, new)] = G.walk.order[new]
        yield new


def dfs_edges(G: Reader, source: Node = None, depth_limit: Any = None, *, sort_neighbors: None = None) -> Batches:
    for new, _ in _dfs(G, source, depth_limit):
        edges, found = _tree_edges(G, new)
        yield Batch(edges, _before(G.walk.order, new), G.walk.parent[new], gives=found)


def dfs_preorder_nodes(G: Reader, source: Node = None, depth_limit: Any = None, **options: None) -> Batches:
    for new, _ in _dfs(G, source, depth_limit):
        yield Batch(G.nodes(G.walk.order[new]), _before(G.walk.order, new), G.walk.parent[new])


def dfs_postorder_nodes(G: Reader, source: Node = None, depth_limit: Any = None, **options: None) -> Batches:
    for _, new in _dfs(G, source, depth_limit):
        yield Batch(G.nodes(G.walk.postorder[new]), G.walk.postorder[new], G.link[_before(G.walk.postorder, new)])


def bfs_edges(G: Reader, source: Node, reverse: bool = False, depth_limit: Any = None, *_: None, **__: None) -> Batches:
    G.start("bfs", [source], depth_limit, (IN if reverse else OUT,))
    for new in _bfs(G):
        edges, found = _tree_edges(G, new)
        yield Batch(edges, _before(G.walk.parent, new), G.walk.parent[new], G.walk.order[new], found)


def _groups(G: Reader, starts_group: Callable[[slice], Array], start: int) -> Iterator[tuple[Array, Array, Any]]:
    """Split a BFS order from `start` on. Yield the starts, the ends and the nodes of each batch's complete groups."""
    for new in _bfs(G):
        ends = new.start + np.append(starts_group(new), G.over).nonzero()[0]
        bounds = np.append(start, ends[ends > start])
        nodes, offsets = G.nodes(G.walk.order[start : bounds[-1]]), (bounds - start).tolist()
        yield bounds[:-1], bounds[1:], map(nodes.__getitem__, map(slice, offsets, offsets[1:]))
        start = bounds[-1]


def bfs_layers(G: Reader, sources: Any) -> Batches:
    """The first layer is networkx's own, since its order differs between versions."""
    if isinstance(sources, Iterator) or (first := next(G.reference, None)) is None:
        raise LeftToNetworkx("there are no sources, or they can be read only once")
    G.reference = chain([first], G.reference)
    G.start("bfs", first)
    order, depth = G.walk.order, G.walk.depth

    def until_edited(layers: Iterator[list[Node]]) -> Iterator[list[Node]]:
        for layer in layers:
            as_given = layer.copy()
            yield layer
            if layer != as_given:  # networkx goes on from what the program leaves in the list
                G.edited, G.progress[STOPPED] = layer, True
                return

    yield Batch(until_edited(iter([first.copy()])), np.array([-1]), -1)
    for starts, _, layers in _groups(G, lambda new: depth[new] != _before(depth, new), len(set(first))):
        earlier = depth[: G.visited].searchsorted(depth[starts - 1])
        yield Batch(until_edited(layers), order[earlier], order[starts - 1])


def connected_components(G: Reader) -> Batches:
    G.start("bfs", None, None, (OUT, IN))
    for starts, ends, groups in _groups(G, lambda new: G.walk.parent[new] < 0, 0):
        yield Batch(map(set, groups), G.walk.order[starts], G.walk.order[ends - 1])


def descendants_at_distance(G: Search, source: Node, distance: Any) -> set[Node]:
    order = G.bfs([source], distance)
    return set(G.nodes(order[G.walk.depth[: order.size] == distance]))


def descendants(G: Search, source: Node) -> set[Node]:
    return set(G.nodes(G.bfs([source])[1:]))


def ancestors(G: Search, source: Node) -> set[Node]:
    return set(G.nodes(G.bfs([source], None, (IN,))[1:]))


def single_source_shortest_path_length(G: Search, source: Node, cutoff: Any = None) -> dict[Node, int]:
    order = G.bfs([source], cutoff)
    return dict(zip(G.nodes(order), G.walk.depth[: order.size].tolist(), strict=True))


def node_connected_component(G: Search, n: Node) -> set[Node]:
    return set(G.nodes(G.bfs([n])))


def number_connected_components(G: Search) -> int:
    G.bfs(None, None, (OUT, IN))
    return int((G.walk.parent[: G.visited] < 0).sum())


def is_connected(G: Search) -> bool:
    return G.bfs(G.snapshot.labels.nodes[:1], None, (OUT, IN)).size == G.snapshot.n


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def number_strongly_connected_components(G: Search) -> int:
    G.bfs(None)  # which checks every row
    return int(strong_components(G.arcs).max()) + 1


def is_strongly_connected(G: Search) -> bool:
    return number_strongly_connected_components(G) == 1
