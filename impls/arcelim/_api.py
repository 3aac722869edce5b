"""The functions that start a search."""

from arcelim._checks import MAX_THREADS, algorithm_name, instance, integer
from arcelim._graph import Graph
from arcelim._methods.beyond.auto import WITHOUT_PREPARATION
from arcelim._registry import find
from arcelim._search import Search
from arcelim._traversal import Traversal


def prepare(graph: Graph, algorithm: str, method: str = "auto", threads: int = 1) -> Search:
    """Do a method's once-a-graph work, and return a search to run from any number of sources.

    A sequential method runs on one thread, whatever `threads` says.
    """
    instance("graph", graph, Graph)
    found = find(algorithm_name(algorithm), method)
    threads = integer("threads", threads, 1, MAX_THREADS)
    return found.prepare(graph, algorithm, threads if found.parallel else 1)


def dfs(graph: Graph, source: int, method: str = "auto", threads: int = 1, first_number: int = 0) -> Traversal:
    """Search depth first from `source`, numbering the reached vertices from `first_number`."""
    return _once(graph, "dfs", method, threads).run(source, first_number)


def bfs(graph: Graph, source: int, method: str = "auto", threads: int = 1, first_number: int = 0) -> Traversal:
    """Search breadth first from `source`, numbering the reached vertices from `first_number`."""
    return _once(graph, "bfs", method, threads).run(source, first_number)


def _once(graph: Graph, algorithm: str, method: str, threads: int) -> Search:
    return prepare(graph, algorithm, WITHOUT_PREPARATION if method == "auto" else method, threads)
