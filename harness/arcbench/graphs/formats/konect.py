"""KONECT's out.* files: `% sym|asym|bip`, perhaps `% m n1 n2`, then rows that count from 1."""

import re
from itertools import islice

from arcbench.graphs.formats.input_file import Arcs, InputFile, is_natural
from arcbench.graphs.formats.integers import scan_indices
from arcbench.graphs.formats.limits import MAX_VERTICES

BANNER = re.compile(r"%\s*(sym|asym|bip)(?:\s+[\w-]+)?\s*$", re.IGNORECASE)


def read(file: InputFile) -> Arcs:
    """Read a KONECT file. The two sides of a bipartite graph become separate vertices."""
    top = list(islice(file.lines(), 2))
    banner = BANNER.match(top[0][1])
    if not banner:
        raise file.error(top[0][0], "a KONECT file starts with '% sym', '% asym' or '% bip'")
    kind, (offset, second) = banner[1].lower(), top[-1]
    words = second[1:].split() if second.startswith("%") else []
    sizes = [int(word) for word in words] if len(words) == 3 and all(map(is_natural, words)) else None
    left = right = MAX_VERTICES
    if sizes:
        m, left, right = sizes
        if kind != "bip":
            left = right = max(left, right)
        file.check_size(offset, left + right if kind == "bip" else left, m)
    tails, heads = scan_indices(file, 0, 1, (left, right))
    if not sizes:
        if not tails.size:
            raise file.error(len(file.data), "the file holds no arcs; is it truncated?")
        left, right = int(tails.max(initial=-1)) + 1, int(heads.max(initial=-1)) + 1
    elif tails.size > m:
        file.notes.append(f"the header promises {m:,} edges, and all {tails.size:,} in the file were read")
    else:
        file.check_count(offset, m, tails.size, "edges")
    if kind != "bip":
        n = max(left, right)
        return Arcs(n, tails, heads, range(1, n + 1), kind == "asym", kind == "sym")
    file.check_size(None, left + right, tails.size)
    labels = (*map(str, range(1, left + 1)), *(f"R{number}" for number in range(1, right + 1)))
    return Arcs(left + right, tails, heads + left, labels, False, True)
