"""The GAP benchmark suite's files: .el and .wel as text, .sg and .wsg as binary."""

import struct

import numpy as np

from arcbench.graphs.formats.input_file import Arcs, InputFile
from arcbench.graphs.formats.integers import scan_indices
from arcbench.graphs.formats.limits import MAX_VERTICES

_HEADER = struct.Struct("<Bqq")  # directed, m, n


def read_text(file: InputFile) -> Arcs:
    """Read an .el or .wel file, whose ids are indices from 0."""
    first = next(file.lines(comments="#%"), (0, ""))[1].split()
    tails, heads = scan_indices(file, 0, 0, (MAX_VERTICES - 1,) * 2, min(3, len(first)))
    if not tails.size:
        raise file.error(None, "the file holds no arcs")
    n = int(max(tails.max(), heads.max())) + 1
    return Arcs(n, tails, heads, range(n), None)


def words_per_arc(data: bytes) -> int | None:
    """The 32-bit words that an arc takes: 1 in .sg and 2 in .wsg. None if the size fits neither kind of file."""
    if len(data) >= _HEADER.size:
        directed, m, n = _HEADER.unpack_from(data)
        for words in (1, 2):
            if directed <= 1 and min(m, n) >= 0 and len(data) == _size(directed, m, n, words):
                return words
    return None


def _size(directed: int, m: int, n: int, words: int) -> int:
    return _HEADER.size + (1 + directed) * (8 * (n + 1) + 4 * words * m)


def read_binary(file: InputFile) -> Arcs:
    """Read an .sg or .wsg file, which holds the CSR arrays as they are in memory."""
    data = file.data
    directed, m, n = _HEADER.unpack(data[: _HEADER.size].ljust(_HEADER.size, b"\xff"))
    if directed > 1 or min(m, n) < 0:
        raise file.error(None, "the first 17 bytes are not the header of a GAP .sg file")
    file.check_size(None, n, m)
    words = words_per_arc(data)
    if words is None or (words == 1 and m and file.extension == "wsg"):
        size = _size(directed, m, n, 2 if file.extension == "wsg" else 1)
        cause = f"{n:,} vertices and {m:,} arcs take {size:,} bytes, but the file has {len(data):,}"
        raise file.error(None, f"{cause}; it is truncated or is no GAP .sg file")
    offsets = np.frombuffer(data, "<i8", n + 1, _HEADER.size)
    heads = np.frombuffer(data, "<i4", words * m, _HEADER.size + offsets.nbytes)[::words]
    if offsets[0] != 0 or offsets[-1] != m or np.any(offsets[1:] < offsets[:-1]):
        raise file.error(None, f"the offsets do not rise from 0 to {m}; the file is damaged")
    if m and not 0 <= heads.min() <= heads.max() < n:
        raise file.error(None, f"a target is outside the range 0 to {n - 1}; the file is damaged")
    tails = np.repeat(np.arange(n, dtype=np.int32), np.diff(offsets))
    return Arcs(n, tails, heads.copy(), range(n), bool(directed))
