"""The functions that start a search."""

from arcelim._checks import MAX_THREADS, algorithm_name, instance, integer
from arcelim._graph import Graph
from arcelim._methods.beyond.plain import plain_call
from arcelim._registry import find
from arcelim._runtime.interrupts import interruptibly
from arcelim._search import Search, Sources
from arcelim._traversal import Traversal


def prepare(graph: Graph, algorithm: str, method: str = "auto", threads: int = 1) -> Search:
    """Do a method's once-a-graph work, and return a search to run from any number of sources.

    A sequential method runs on one thread, whatever `threads` says.
    """
    instance("graph", graph, Graph)
    found = find(algorithm_name(algorithm), method)
    threads = integer("threads", threads, 1, MAX_THREADS)
    long = getattr(found.prepare, "_preparation_pace", Search._preparation_pace).may_be_long(graph.n, graph.m)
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
    """Search depth first, numbering the reached vertices from `first_number`.

    `source` is a vertex, or several that are taken in turn. Without it, every vertex is taken in rising order.
    The arcs of a vertex `depth_limit` tree arcs below its root are not followed. A root's always are, as in networkx.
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
    """Search breadth first, up to the distance `depth_limit`, numbering the reached vertices from `first_number`.

    `source` is a vertex, or several that all have distance 0. Without it, each unvisited vertex in rising order
    starts a tree of its own.
    """
    return _once(graph, "bfs", method, threads, source, first_number, depth_limit)


def _once(
    graph: Graph, algorithm: str, method: str, threads: int, source: Sources, first_number: int, depth_limit: int | None
) -> Traversal:
    if method != "auto":
        return prepare(graph, algorithm, method, threads).run(source, first_number, depth_limit=depth_limit)
    instance("graph", graph, Graph)
    return plain_call(graph, algorithm, integer("threads", threads, 1, MAX_THREADS), source, first_number, depth_limit)
