"""How large a file and its graph may be. All limits follow from the memory this process may use."""

from arcbench import host
from arcbench.text import format_bytes

MAX_VERTICES = 2**31 - 1
BYTES_PER_VERTEX = 128  # leaves room for a label of text and for a search's arrays
BYTES_PER_ARC = 48
TEXT_SHARE = 4  # the content may fill a quarter of memory, as decoding copies it
MAX_EXPANSION = 500  # real graphs shrink 3 to 50 times; a run of one byte shrinks 1000 times or more
FREE_EXPANSION = 64 * 2**20  # up to this size, any ratio is harmless


def content_limit() -> int:
    return host.usable_memory() // TEXT_SHARE


def expansion_limit(packed: int) -> int:
    """The most bytes that a compressed file of `packed` bytes may unpack to."""
    return min(content_limit(), max(FREE_EXPANSION, MAX_EXPANSION * packed))


def excess(n: int, m: int) -> str | None:
    """Why a graph of this size cannot be held, or None if it can."""
    needed, memory = BYTES_PER_VERTEX * n + BYTES_PER_ARC * m, host.usable_memory()
    if needed > memory:
        size = " and ".join(f"{count:,} {noun}" for count, noun in ((n, "vertices"), (m, "arcs")) if count)
        return f"{size} would need {format_bytes(needed)} of memory, and there is {format_bytes(memory)}"
    if n > MAX_VERTICES:
        return f"{n:,} vertices are more than the limit of {MAX_VERTICES:,}"
    return None
