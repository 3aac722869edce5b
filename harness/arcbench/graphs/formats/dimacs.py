"""DIMACS: `p sp n m` with `a` lines is directed, and `p edge n m` with `e` lines is not."""

import re

import numpy as np

from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, quote
from arcbench.graphs.formats.integers import scan_indices

PROBLEM = re.compile(r"p\s+([a-z]+)\s+(\S+)\s+(\S+)", re.IGNORECASE)
COMMENTS = "cC#%"
# The letter that starts each line. The PACE challenges' files have none.
_LETTERS = {
    **dict.fromkeys(("sp", "max", "min", "asn"), "a"),
    **dict.fromkeys(("edge", "edges", "col", "clq"), "e"),
    **dict.fromkeys(("tw", "td", "tdp", "ds", "cep"), ""),
}


def read(file: InputFile) -> Arcs:
    """Read a DIMACS file, and check its arcs against the problem line's counts."""
    offset, line = next(file.lines(comments=COMMENTS), (0, ""))
    problem = PROBLEM.match(line)
    if not problem or problem[1].lower() not in _LETTERS:
        raise file.error(offset, f"expected 'p sp N M', 'p edge N M' or 'p col N M', not {quote(line)}")
    letter = _LETTERS[problem[1].lower()]
    n, m = (file.natural(offset, word, "a size") for word in problem.groups()[1:])
    file.check_size(offset, n, m)
    # Lines that start with n, v, d or x hold weights, coordinates and parameters.
    tails, heads = scan_indices(file, file.after(offset), 1, (n, n), letter=letter, comments=COMMENTS + "nvdxNVDX")
    directed = letter == "a"
    if not directed and m and 2 * tails.size == m and not _lists_twice(tails, heads, n):
        file.notes.append(f"the header promises {m:,} edges and there are half as many, so it was taken to count arcs")
    elif directed or tails.size != 2 * m:
        file.check_count(offset, m, tails.size, "arcs" if directed else "edges")
    return Arcs(n, tails, heads, range(1, n + 1), directed, not directed)


def _lists_twice(tails: Array, heads: Array, n: int) -> bool:
    return bool(np.any(np.isin(tails * (n + 1) + heads, heads * (n + 1) + tails) & (tails != heads)))
