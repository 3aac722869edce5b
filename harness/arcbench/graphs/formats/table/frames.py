"""Parquet files and Excel workbooks. pandas turns each into tab-separated text, which is read as any table is."""

import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import InputFile, quote
from arcbench.graphs.formats.options import NONE
from arcbench.graphs.formats.table.column_names import known_columns
from arcbench.graphs.formats.table.header import TOP

_PACKAGES = {"parquet": "pyarrow", "xlsx": "openpyxl"}  # by format, which is also the name of the extra
FORMATS = tuple(_PACKAGES)
_WAY_OUT = "save it as CSV"
_ARC_SHEETS = ("edges", "links", "arcs")
_SHEET_TAG = re.compile(rb"[<:]sheet\s")
_BATCH_ROWS = 256
_CELL_BYTES = 2  # the least text that a cell makes, with its separator

Cells = list[tuple[Any, ...]]


def convert(file: InputFile, format: str) -> None:
    """Replace the content of a Parquet or xlsx file with its table as text, and set the options that read that."""
    try:
        importlib.import_module(_PACKAGES[format])
    except ImportError:
        cause = f"reading {format} files needs {_PACKAGES[format]}, which comes with the extra `{format}`"
        raise file.error(None, f"{cause}: pip install 'arcbench[{format}]'") from None
    options, text = file.options, _BoundedText(file)
    if options.separator or options.encoding:
        file.note(f"the options separator and encoding do not apply to {format}, and were ignored")
    with _as_refusal(file, format):
        frame = _parquet(file) if format == "parquet" else _sheet(file)
        frame.to_csv(text, sep="\t", index=False, header=format == "parquet", lineterminator="\n")
    file.data, file.options = text.getvalue().encode(), replace(options, separator="tab", encoding="utf-8")
    if format == "parquet":  # Its columns always have names, and it has no comments.
        header = options.header is not False
        file.options = replace(file.options, header=header, comment=options.comment or NONE)


class _BoundedText(io.StringIO):
    """Stops the writing at the file's limit, since both formats store a repeated label only once."""

    def __init__(self, file: InputFile) -> None:
        super().__init__()
        self._file = file

    def write(self, text: str) -> int:
        self._file.check_expansion(self.tell() + len(text), _WAY_OUT)
        return super().write(text)


@contextmanager
def _as_refusal(file: InputFile, format: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it does not know.
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries raise a dozen kinds between them.
        cause = f"cannot read it as {format}; it is truncated or damaged ({quote(str(error))})"
        raise file.error(None, cause) from None


def _parquet(file: InputFile) -> Any:
    import pandas as pd
    from pyarrow import BufferReader, parquet

    metadata = parquet.read_metadata(BufferReader(file.data))
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    cells = max(metadata.num_rows, sum(chunk.num_values for chunk in chunks))
    file.check_expansion(max(_CELL_BYTES * cells, sum(chunk.total_uncompressed_size for chunk in chunks)), _WAY_OUT)
    # Read as a dictionary, a long label that many rows repeat is in memory only once.
    delta_coded = {chunk.path_in_schema for chunk in chunks if any("DELTA" in name for name in chunk.encodings)}
    repeating = sorted({chunk.path_in_schema for chunk in chunks} - delta_coded)
    _check_delta_coded(file, sorted(delta_coded))
    # Without nullable types, one missing value would turn a column of 64-bit ids into rounded floats.
    frame = pd.read_parquet(
        BufferReader(file.data), engine="pyarrow", dtype_backend="numpy_nullable", read_dictionary=repeating
    )
    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    if numbered:
        return frame
    return frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)


def _check_delta_coded(file: InputFile, columns: list[str]) -> None:
    """Measure these columns a few rows at a time, since each value may repeat a long prefix of the one before."""
    from pyarrow import BufferReader, parquet

    if not columns:
        return
    size = 0
    for batch in parquet.ParquetFile(BufferReader(file.data)).iter_batches(_BATCH_ROWS, columns=columns):
        size += batch.nbytes
        file.check_expansion(size, _WAY_OUT)


def _sheet(file: InputFile) -> Any:
    """The workbook's only sheet, or else the first that is named or headed as a list of arcs."""
    import pandas as pd

    _check_workbook(file)
    with pd.ExcelFile(io.BytesIO(file.data), engine="openpyxl") as workbook:
        sheets = dict(_filled_sheets(file, workbook.book))
    if not sheets:
        raise file.error(None, "the workbook is empty")
    name = max(sheets, key=lambda name: (name.casefold() in _ARC_SHEETS, _has_known_header(sheets[name])))
    if len(sheets) > 1:
        file.note(f"of {len(sheets)} sheets, {quote(name)} was read; for another, save it in a file of its own")
    return pd.DataFrame(sheets[name], dtype=object)


def _check_workbook(file: InputFile) -> None:
    """Refuse a workbook that would make openpyxl parse much more XML than the file's size allows."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        sizes, sheets = [member.file_size for member in archive.infolist()], 0
        file.check_expansion(sum(sizes), _WAY_OUT)
        for member in archive.infolist():
            xml = archive.read(member).replace(b"\0", b"")  # UTF-16 has zero bytes between its letters.
            if member.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in xml:
                raise file.error(None, "the workbook has a DTD, whose XML entities can expand without bound")
            sheets += len(_SHEET_TAG.findall(xml))
        file.check_expansion(sheets * max(sizes), _WAY_OUT)  # All sheets may refer to the largest member.


def _filled_sheets(file: InputFile, book: Any) -> Iterator[tuple[str, Cells]]:
    """The name and the cells of each sheet that has any. `read_excel` would pad up to one far cell without limit."""
    earlier = letters = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state a wrong size.
        cells: Cells = []
        width = 1
        for row in sheet.iter_rows(values_only=True):
            cells.append(tuple(row))
            width = max(width, len(row))
            letters += sum(len(cell) for cell in row if isinstance(cell, str))
            file.check_expansion(letters + _CELL_BYTES * (earlier + width * len(cells)), _WAY_OUT)
        earlier += width * len(cells)
        if any(cell is not None for row in cells for cell in row):
            yield sheet.title, cells


def _has_known_header(cells: Cells) -> bool:
    return any(known_columns([str(cell) for cell in row]) for row in cells[:TOP])
