"""How Ctrl-C stops a slow search: through the spare cell of its numbers, which `blank_tree` sets to -1."""

from arcelim._runtime.interrupts import stop_through
from arcelim._runtime.intrinsics import load_acquire
from arcelim._runtime.jit import Array, step
from arcelim._traversal import Tree, new_block


def stoppable_block(n: int, algorithm: str) -> Array:
    block = new_block(n, algorithm)
    stop_through(block[1, n:])
    return block


@step
def stopped(tree: Tree) -> bool:
    """If so, nobody will read the answer, and a reset comes before the next search."""
    return load_acquire(tree.number, tree.number.size - 1) == 0
