"""The functions that start a search."""

from arcelim._graph.graph import Graph
from arcelim._methods.registry import find
from arcelim._methods.table_search import plain_call
from arcelim._runtime.checks import MAX_THREADS, algorithm_name, instance, integer
from arcelim._runtime.interrupts import interruptibly
from arcelim._search.search import Search, Sources
from arcelim._search.traversal import Traversal


def prepare(graph: Graph, algorithm: str, method: str = "auto", threads: int = 1) -> Search:
    """Do a method's once-a-graph work, for searches from any number of sources.

    Parameters
    ----------
    graph : Graph
    algorithm : {"dfs", "bfs"}
    method : str, default "auto"
        The name of one of `methods`. "auto" takes the fastest that gives the textbook's order.
    threads : int, default 1
        How many threads it may use. A sequential method uses one, whatever this says.

    Returns
    -------
    Search
        Its `run` searches from a source.

    Examples
    --------
    >>> search = prepare(Graph.from_arcs([0, 1], [1, 2]), "bfs")
    >>> [search.run(source).order.size for source in range(3)]
    [3, 2, 1]
    """
    instance("graph", graph, Graph)
    found = find(algorithm_name(algorithm), method)
    threads = integer("threads", threads, 1, MAX_THREADS)
    long = found.preparation_cost.may_be_long(graph.n, graph.m)
    return interruptibly(long, found.prepare, graph, algorithm, threads if found.parallel else 1)


def dfs(
    graph: Graph,
    source: Sources = None,
    method: str = "auto",
    threads: int = 1,
    first_number: int = 0,
    *,
    depth_limit: int | None = None,
) -> Traversal:
    """Search a graph depth first.

    Parameters
    ----------
    graph : Graph
    source : int or iterable of int, optional
        A vertex, or several that are taken in turn. By default every vertex is taken, in rising order.
    method : str, default "auto"
        The name of one of `methods`. "auto" takes the fastest that gives the textbook's order.
    threads : int, default 1
        How many threads it may use. A sequential method uses one, whatever this says.
    first_number : int, default 0
        The number of the first visited vertex.
    depth_limit : int, optional
        The arcs of a vertex this many tree arcs below its root are not followed. A root's always are, as in networkx.

    Returns
    -------
    Traversal
        The visiting order, the tree and the finishing order.

    Examples
    --------
    >>> dfs(Graph.from_arcs([0, 0, 1], [1, 2, 3]), 0).order.tolist()
    [0, 1, 3, 2]
    """
    return _once(graph, "dfs", method, threads, source, first_number, depth_limit)


def bfs(
    graph: Graph,
    source: Sources = None,
    method: str = "auto",
    threads: int = 1,
    first_number: int = 0,
    *,
    depth_limit: int | None = None,
) -> Traversal:
    """Search a graph breadth first.

    Parameters
    ----------
    graph : Graph
    source : int or iterable of int, optional
        A vertex, or several that all have distance 0. By default each unvisited vertex in rising order starts a tree.
    method : str, default "auto"
        The name of one of `methods`. "auto" takes the fastest that gives the textbook's order.
    threads : int, default 1
        How many threads it may use. A sequential method uses one, whatever this says.
    first_number : int, default 0
        The number of the first visited vertex.
    depth_limit : int, optional
        The greatest distance to reach.

    Returns
    -------
    Traversal
        The visiting order, the tree and the distances.

    Examples
    --------
    >>> bfs(Graph.from_arcs([0, 0, 1], [1, 2, 3]), 0).distance.tolist()
    [0, 1, 1, 2]
    """
    return _once(graph, "bfs", method, threads, source, first_number, depth_limit)


def _once(
    graph: Graph, algorithm: str, method: str, threads: int, source: Sources, first_number: int, depth_limit: int | None
) -> Traversal:
    if method != "auto":
        return prepare(graph, algorithm, method, threads).run(source, first_number, depth_limit=depth_limit)
    instance("graph", graph, Graph)
    return plain_call(graph, algorithm, integer("threads", threads, 1, MAX_THREADS), source, first_number, depth_limit)
