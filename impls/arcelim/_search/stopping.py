"""How Ctrl-C stops a slow search: through the spare cell of its numbers, which `blank_tree` sets to -1."""

from arcelim._runtime.interrupts import stop_through
from arcelim._runtime.intrinsics import load_acquire
from arcelim._runtime.jit import Array, step
from arcelim._search.traversal import Tree, new_result


def stoppable_result(n: int, algorithm: str) -> Array:
    """Allocate a result buffer through which Ctrl-C can stop the search."""
    result = new_result(n, algorithm)
    stop_through(result[1, n:])
    return result


@step
def stopped(tree: Tree) -> bool:
    """Tell whether Ctrl-C has stopped the search. Nobody then reads its answer, and a reset comes before the next."""
    return load_acquire(tree.number, tree.number.size - 1) == 0
