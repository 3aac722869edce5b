"""Matrix Market. SciPy's reader adds mirrored entries at the end, which would lose the order of arcs."""

import re
from array import array

import numpy as np

from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_natural, quote
from arcbench.graphs.formats.integers import scan_indices

BANNER = re.compile(r"%+\s*Matrix ?Market\s+(?=matrix|vector|tensor|graph)", re.IGNORECASE)
_VALUES = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_MIRRORED = ("symmetric", "skew-symmetric", "hermitian")
_GENERAL = ("general", "unsymmetric", "asymmetric")


def read(file: InputFile) -> Arcs:
    """Read a square matrix, in coordinate or array form, as arcs from row to column."""
    storage, field, symmetry = _banner(file)
    offset, line = _size_line(file, storage)
    words = line.split()
    expected = "rows, columns and entries" if storage == "coordinate" else "rows and columns"
    if len(words) != (3 if storage == "coordinate" else 2):
        raise file.error(offset, f"expected the numbers of {expected}, but found {quote(line)}")
    n, columns, *entries = (file.natural(offset, word, "a size") for word in words)
    if n != columns:
        raise file.error(offset, f"the matrix is {n} by {columns}, and only a square one is a graph")
    file.check_size(offset, n, entries[0] if entries else n * n)
    if entries:
        start = file.after(offset)
        # Some files promise values and have none. A row shorter than the first was cut off.
        first = next(file.lines(start, comments="%#"), (0, ""))[1].split()
        tails, heads = scan_indices(file, start, 1, (n, n), min(len(first), 2 + _VALUES[field]))
        file.check_count(offset, entries[0], tails.size, "entries")
    else:
        tails, heads = _array(file, offset, n, max(1, _VALUES[field]), symmetry)
    return Arcs(n, tails, heads, range(1, n + 1), symmetry not in _MIRRORED, symmetry in _MIRRORED)


def _size_line(file: InputFile, storage: str) -> tuple[int, str]:
    """The first line after the comments, or the last comment if the sizes stand there instead."""
    offset, line = next(file.lines(comments="%#"), (len(file.data), ""))
    above, comment = [(0, ""), *file.lines(end=offset)][-1]
    hidden, words = comment.lstrip("%#").split(), line.split()
    if storage != "coordinate" or len(hidden) != 3 or not all(map(is_natural, hidden)):
        return offset, line
    # A first entry such as `1 1 5` looks like sizes, so the number of lines decides.
    like_sizes = len(words) == 3 and all(map(is_natural, words))
    if like_sizes and (words == hidden or int(hidden[2]) != sum(1 for _ in file.lines(offset, comments="%#"))):
        return offset, line
    return above, " ".join(hidden)


def _banner(file: InputFile) -> tuple[str, str, str]:
    for offset, line in file.lines():
        if not line.startswith(("%", "#")):
            break
        if banner := BANNER.match(line):
            words = line[banner.end() :].lower().split()
            kind, storage, field, symmetry = (*words, "", "", "")[:4]
            known = kind == "matrix" and storage in ("coordinate", "array") and field in _VALUES
            if not known or symmetry not in _MIRRORED + _GENERAL:
                example = "matrix coordinate real general"
                raise file.error(offset, f"expected words like '{example}', not {quote(' '.join(words))}")
            return storage, field, symmetry
    file.notes.append("there is no %%MatrixMarket banner, so the matrix was taken to be general, not symmetric")
    return "coordinate", "pattern", "general"


def _array(file: InputFile, header: int, n: int, parts: int, symmetry: str) -> tuple[Array, Array]:
    """Read the array form, whose values come column by column, from the diagonal down if they are mirrored."""
    nonzero = array("b")
    for offset, line in file.lines(file.after(header), comments="%#"):
        try:
            nonzero.extend(float(word) != 0 for word in line.lower().replace("d", "e").split())
        except ValueError:
            raise file.error(offset, f"expected numbers, but found {quote(line)}") from None
    first_rows = np.arange(n) + (symmetry == "skew-symmetric") if symmetry in _MIRRORED else np.zeros(n, int)
    starts = np.concatenate([[0], np.cumsum(n - first_rows)])
    file.check_count(header, parts * int(starts[-1]), len(nonzero), "values")
    places = np.flatnonzero(np.frombuffer(nonzero, np.bool_).reshape(-1, parts).any(axis=1))
    columns = np.searchsorted(starts, places, side="right") - 1
    return places - starts[columns] + first_rows[columns], columns
