"""What the backend uses of arcelim beyond its public names. Importing this loads numba."""

from arcelim._components import Components
from arcelim._csr import CSR as Rows
from arcelim._graph import Graph
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import NO_LIMIT, Request
from arcelim._shared.general import ResumableSearch as Walk
from arcelim._shortest_path import search_between

__all__ = ["NO_LIMIT", "Array", "Components", "Request", "Rows", "Walk", "i64", "rows", "search_between", "step", "u64"]


def rows(graph: Graph) -> Rows:
    """Return the graph as kernels see it."""
    return graph._csr
