"""Excel workbooks: one sheet, as its reader sees it."""

import io
import math
import re
import warnings
import zipfile
from typing import Any

from arcbench.graphs.formats.input_file import InputFile, quote
from arcbench.graphs.formats.options import advice
from arcbench.graphs.formats.table.cells import FAULT, Row, Table, spell
from arcbench.graphs.formats.table.headings import known_columns
from arcbench.graphs.formats.table.text import PADDING

_WAY_OUT = "save it as CSV"
_CELL_BYTES = 8  # what a cell counts towards the limit, even an empty one
_RANGE = re.compile(rb"(?:mergeCell|hyperlink)\b[^<>]*?\bref\s*=\s*[\"']([\w$]+:[\w$]+)")


def read(file: InputFile) -> Table:
    """The sheet that the option names, or else the only visible one that is a table, or that is one of arcs."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise file.error(None, "reading a workbook needs openpyxl: pip install openpyxl") from None
    with file.refusing("cannot read it as a workbook"), warnings.catch_warnings(action="ignore"):
        has_formulas = _inspect(file)
        book = load_workbook(io.BytesIO(file.data), data_only=True, keep_links=False)
        formulas = load_workbook(io.BytesIO(file.data), keep_links=False) if has_formulas else book
        wanted = file.options.sheet
        sheets = [one for one in book.worksheets if (one.title == wanted if wanted else one.sheet_state == "visible")]
        file.check_expansion(sum(_CELL_BYTES * sheet.max_row * sheet.max_column for sheet in sheets), _WAY_OUT)
        tables = [_table(file, sheet, formulas[sheet.title]) for sheet in sheets]
    if not tables:
        raise file.error(None, f"there is no such sheet; there are {', '.join(map(quote, book.sheetnames))}")
    tables = [table for table in tables if any(len(row.filled) > 1 for row in table.top)] or tables[:1]
    named = [table for table in tables if str(table.sheet).casefold() in ("edges", "links", "arcs")]
    headed = [table for table in tables if any(known_columns(row.cells) for row in table.top[:10])]
    if len(tables := named or headed or tables) > 1:
        ways_out = (advice(f"for {quote(str(table.sheet))}", "sheet", str(table.sheet)) for table in tables[:5])
        raise file.error(None, "which sheet holds the arcs is unclear", *ways_out)
    return tables[0]


def _inspect(file: InputFile) -> bool:
    """Refuse a workbook that would keep openpyxl far busier than its size allows. Return whether it has formulas."""
    from openpyxl.worksheet.cell_range import CellRange

    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        sizes = [member.file_size for member in archive.infolist()]
        file.check_expansion(sum(sizes), _WAY_OUT)
        xml = b"".join(archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels")))
    xml = xml.replace(b"\0", b"")  # UTF-16 has zero bytes between its letters.
    if b"<!DOCTYPE" in xml:
        raise file.error(None, "the workbook has a DTD, whose XML entities can expand without bound")
    file.check_expansion(len(re.findall(rb"[<:]sheet\s", xml)) * max(sizes), _WAY_OUT)  # Sheets may share one part.
    spanned = sum(math.prod(CellRange(cells.decode()).size.values()) for cells in _RANGE.findall(xml))
    file.check_expansion(_CELL_BYTES * spanned, _WAY_OUT)
    return bool(re.search(rb"[<:]f[\s>]", xml))


def _table(file: InputFile, sheet: Any, formulas: Any) -> Table:
    cells = [[_label(cell, formulas) for cell in row] for row in sheet.iter_rows(min_row=1, min_col=1)]
    for merged in sheet.merged_cells.ranges:  # A cell that spans several rows stands in each.
        for row in cells[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = cells[merged.min_row - 1][merged.min_col - 1]
    headed_rows = set()
    for declared in sheet.tables.values():  # what Excel's "Format as Table" makes
        numbers = [int(number) for number in re.findall(r"\d+", declared.ref)]
        if declared.totalsRowCount and numbers[-1] <= len(cells):
            cells[numbers[-1] - 1] = []
        if declared.headerRowCount != 0:
            headed_rows.add(numbers[0])
    skip = file.options.skip
    if skip is None and len(headed_rows) == 1:
        skip = min(headed_rows) - 1
    table = Table(file, (Row(number, row) for number, row in enumerate(cells, 1) if number > (skip or 0)))
    table.sheet, table.has_headings = sheet.title, (skip or 0) + 1 in headed_rows and file.options.header is not False
    return table


def _label(cell: Any, formulas: Any) -> str:
    if cell.data_type == "e":
        return f"{FAULT}cell {cell.coordinate} holds the error {cell.value}"
    if cell.value is None and cell.data_type == "n" and formulas.cell(cell.row, cell.column).data_type == "f":
        return f"{FAULT}cell {cell.coordinate} holds a formula without its value; open the workbook and save it again"
    return spell(cell.value).strip(PADDING + "\n")
