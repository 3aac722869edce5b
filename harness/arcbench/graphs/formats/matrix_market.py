"""Matrix Market. SciPy's reader adds mirrored entries at the end, which would lose the order of arcs."""

import re
from array import array

import numpy as np

from arcbench.graphs.formats.kernels import Shape
from arcbench.graphs.formats.source import Arcs, Array, Source, is_natural, quote
from arcbench.graphs.formats.tokens import scan_indices

BANNER = re.compile(r"%+\s*Matrix ?Market\s+(?=matrix|vector|tensor|graph)", re.IGNORECASE)
_VALUES = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_MIRRORED = ("symmetric", "skew-symmetric", "hermitian")
_GENERAL = ("general", "unsymmetric", "asymmetric")


def read(source: Source) -> Arcs:
    storage, field, symmetry = _banner(source)
    offset, line = _size_line(source, storage)
    words, expected = (
        line.split(),
        "rows, columns and entries" if storage == "coordinate" else "rows and columns",
    )
    if len(words) != (3 if storage == "coordinate" else 2):
        raise source.error(offset, f"expected the numbers of {expected}, but found {quote(line)}")
    n, columns, *entries = (source.natural(offset, word, "a size") for word in words)
    if n != columns:
        raise source.error(offset, f"the matrix is {n} by {columns}, and only a square one is a graph")
    source.check_size(offset, n, entries[0] if entries else n * n)
    if entries:
        start = source.after(offset)
        # Some files promise values and have none. A row shorter than the first was cut off.
        first = next(source.lines(start, comments="%#"), (0, ""))[1].split()
        width = max(2, min(len(first), 2 + _VALUES[field]))
        shape = Shape(least_fields=width, low=1, highest_tail=n, highest_head=n)
        tails, heads = scan_indices(source, start, shape)
        source.check_count(offset, entries[0], tails.size, "entries")
    else:
        tails, heads = _array(source, offset, n, max(1, _VALUES[field]), symmetry)
    return Arcs(n, tails, heads, range(1, n + 1), symmetry not in _MIRRORED, symmetry in _MIRRORED)


def _size_line(source: Source, storage: str) -> tuple[int, str]:
    """The first line after the comments, or the last comment if the sizes stand there instead."""
    offset, line = next(source.lines(comments="%#"), (len(source.data), ""))
    above, comment = [(0, ""), *source.lines(end=offset)][-1]
    hidden, words = comment.lstrip("%#").split(), line.split()
    if storage != "coordinate" or len(hidden) != 3 or not all(map(is_natural, hidden)):
        return offset, line
    # A first entry such as `1 1 5` looks like sizes, so the number of lines decides.
    like_sizes = len(words) == 3 and all(map(is_natural, words))
    if like_sizes and (words == hidden or int(hidden[2]) != sum(1 for _ in source.lines(offset, comments="%#"))):
        return offset, line
    return above, " ".join(hidden)


def _banner(source: Source) -> tuple[str, str, str]:
    for offset, line in source.lines():
        if not line.startswith(("%", "#")):
            break
        if banner := BANNER.match(line):
            words = line[banner.end() :].lower().split()
            kind, storage, field, symmetry = (*words, "", "", "")[:4]
            known = kind == "matrix" and storage in ("coordinate", "array") and field in _VALUES
            if not known or symmetry not in _MIRRORED + _GENERAL:
                example = "matrix coordinate real general"
                raise source.error(offset, f"expected words like '{example}', not {quote(' '.join(words))}")
            return storage, field, symmetry
    source.note("there is no %%MatrixMarket banner, so the matrix was taken to be general, not symmetric")
    return "coordinate", "pattern", "general"


def _array(source: Source, header: int, n: int, parts: int, symmetry: str) -> tuple[Array, Array]:
    """Values come column by column, from the diagonal down if they are mirrored. A zero is no arc."""
    nonzero = array("b")
    for offset, line in source.lines(source.after(header), comments="%#"):
        try:
            nonzero.extend(float(word) != 0 for word in line.lower().replace("d", "e").split())
        except ValueError:
            raise source.error(offset, f"expected numbers, but found {quote(line)}") from None
    first_rows = np.arange(n) + (symmetry == "skew-symmetric") if symmetry in _MIRRORED else np.zeros(n, int)
    starts = np.concatenate([[0], np.cumsum(n - first_rows)])
    source.check_count(header, parts * int(starts[-1]), len(nonzero), "values")
    places = np.flatnonzero(np.frombuffer(nonzero, np.bool_).reshape(-1, parts).any(axis=1))
    columns = np.searchsorted(starts, places, side="right") - 1
    return places - starts[columns] + first_rows[columns], columns
