"""How large a file's content and its graph may be.

Memory limits every file. A file's size on disk limits it too, so that a small one cannot take minutes to read.
"""

from arcbench.system import host
from arcbench.text.formatting import format_bytes

MAX_VERTICES = 2**31 - 1
BYTES_PER_VERTEX = 128  # leaves room for a label of text and for a search's arrays
BYTES_PER_ARC = 48
TEXT_SHARE = 4  # the content may fill a quarter of memory, as decoding copies it
MAX_EXPANSION = 500  # real graphs shrink 3 to 50 times; a run of one byte shrinks 1000 times or more
FREE_CONTENT = 2 * 2**20  # bytes that a file of any size may unpack to
FREE_VERTICES = 10**7  # that a file of any size may declare


def content_limit() -> int:
    """The most bytes that a file, or what it unpacks to, may have."""
    return host.usable_memory() // TEXT_SHARE


def expansion_limit(packed: int) -> int:
    """The most bytes that a compressed file of `packed` bytes may unpack to."""
    return min(content_limit(), max(FREE_CONTENT, MAX_EXPANSION * packed))


def excess(n: int, m: int, packed: int, memory: int) -> str | None:
    """Why a file of `packed` bytes may not have a graph of n vertices and m arcs, or None if it may."""
    needed = BYTES_PER_VERTEX * n + BYTES_PER_ARC * m
    if needed > memory:
        size = " and ".join(f"{count:,} {noun}" for count, noun in ((n, "vertices"), (m, "arcs")) if count)
        return f"{size} would need {format_bytes(needed)} of memory, and there is {format_bytes(memory)}"
    if n > MAX_VERTICES:
        return f"{n:,} vertices are more than the limit of {MAX_VERTICES:,}"
    if n > (most := max(FREE_VERTICES, MAX_EXPANSION * packed)):
        return f"{n:,} vertices are more than the limit of {most:,} for a file of {format_bytes(packed)}"
    return None
