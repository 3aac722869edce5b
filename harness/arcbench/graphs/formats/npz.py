"""A sparse matrix as scipy.sparse.save_npz writes it. Each stored entry is an arc from row to column."""

import io
import zipfile

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import limits
from arcbench.graphs.formats.source import Arcs, Source
from arcbench.text import format_bytes


def read(source: Source) -> Arcs:
    try:
        return _read(source)
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy and SciPy raise a dozen kinds between them
        raise source.error(None, f"not a sound .npz file of scipy.sparse.save_npz ({error})") from None


def _read(source: Source) -> Arcs:
    from scipy import sparse

    limit = limits.expansion_limit(len(source.data))
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise source.error(None, f"unpacks to more than {format_bytes(limit)}, the limit for its size")
    with np.load(io.BytesIO(source.data), allow_pickle=False) as arrays:
        shape = [int(size) for size in arrays["shape"]]
    if len(shape) != 2 or shape[0] != shape[1]:
        raise source.error(None, f"the matrix has shape {tuple(shape)}, and only a square one is a graph")
    source.check_size(None, shape[0], 0)
    matrix = sparse.load_npz(io.BytesIO(source.data))
    if hasattr(matrix, "indptr"):
        # SciPy's compiled conversion trusts the offsets.
        if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):
            raise ValueError("the offsets do not rise")
        matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    if matrix.format == "bsr":  # Its blocks are padded with zeros.
        entries.eliminate_zeros()
    return Arcs(shape[0], entries.row, entries.col, range(shape[0]), True)
