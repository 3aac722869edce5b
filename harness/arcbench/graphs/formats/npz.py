"""A sparse matrix as scipy.sparse.save_npz writes it. Each stored entry is an arc from row to column."""

import io
import zipfile

import numpy as np

from arcbench.graphs.formats.input_file import Arcs, InputFile


def read(file: InputFile) -> Arcs:
    """Read a square sparse matrix of any storage format."""
    with file.refusing("not a sound .npz file of scipy.sparse.save_npz"):
        return _read(file)


def _read(file: InputFile) -> Arcs:
    from scipy import sparse

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        file.check_expansion(sum(member.file_size for member in archive.infolist()), "save it with compressed=False")
    with np.load(io.BytesIO(file.data), allow_pickle=False) as arrays:
        shape = [int(size) for size in arrays["shape"]]
    if len(shape) != 2 or shape[0] != shape[1]:
        raise file.error(None, f"the matrix has shape {tuple(shape)}, and only a square one is a graph")
    file.check_size(None, shape[0], 0)
    matrix = sparse.load_npz(io.BytesIO(file.data))
    if hasattr(matrix, "indptr"):
        # SciPy's compiled conversion trusts the offsets.
        if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):
            raise ValueError("the offsets do not rise")
        matrix.check_format(full_check=True)
    entries = matrix.tocoo()
    if matrix.format == "bsr":  # Its blocks are padded with zeros.
        entries.eliminate_zeros()
    return Arcs(shape[0], entries.row, entries.col, range(shape[0]), True)
