"""`measurements.csv`: rows as CSV text, and back."""

import csv
import io
import warnings
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import pandas as pd

from arcbench.results.table import COLUMNS, CONTROL, RETIRED_COLUMNS
from arcbench.text.formatting import from_cell, to_cell

Row = Mapping[str, Any]

_KINDS = COLUMNS | RETIRED_COLUMNS
_TEXT_COLUMNS = [name for name, kind in COLUMNS.items() if kind == "str"]
_NUMBER_COLUMNS = [name for name, kind in _KINDS.items() if kind == "float64"]


def format_rows(rows: Iterable[Row], header: bool) -> str:
    """Return the rows as CSV text that UTF-8 can encode, after the names of the columns if `header` is set."""
    # The writer quotes a carriage return only if its own lines end in one.
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    if header:
        writer.writerow(COLUMNS)
    writer.writerows([_cell(row[name]) for name in COLUMNS] for row in rows)
    return "".join(f"{line[:-2]}\n" for line in lines).encode(errors="backslashreplace").decode()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return to_cell(value)
    if isinstance(value, float) and value != value:
        return ""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def with_line_feeds(data: bytes) -> bytes:
    """Undo a change of line endings, such as git makes on Windows. The header's ending tells of one."""
    header = data[:4096].partition(b"\n")[0]
    if b"\r" not in header:
        return data
    return data.replace(b"\r\n" if header.endswith(b"\r") else b"\r", b"\n")


def parse_table(data: bytes) -> pd.DataFrame:
    """Read a table of any results format, with today's `COLUMNS` and its own. Damage raises `ValueError`."""
    data = data or format_rows([], header=True).encode()
    if not data.endswith(b"\n"):
        raise ValueError("its last line is cut short")
    table = _read_csv(data)
    if not set(CONTROL) & set(table):  # format 1
        table = table.assign(**dict.fromkeys(CONTROL, float("nan")))
    if "version" not in table:  # formats 1 and 2
        table = table.assign(version="").astype({"version": "str"})
    if absent := [name for name in COLUMNS if name not in table]:
        raise ValueError(f"it has no column '{absent[0]}'")
    for name in _TEXT_COLUMNS:
        guarded = table[name].str.startswith("'")
        if guarded.any():
            table.loc[guarded, name] = table.loc[guarded, name].map(from_cell)
    return table[[name for name in _KINDS if name in table]]


def _read_csv(data: bytes) -> pd.DataFrame:
    # pandas ends a cell at a zero byte. So zero bytes pass through it as a character that the table does not hold.
    stand_in = ""
    if b"\0" in data:
        used = set(data.decode())
        stand_in = next(chr(code) for code in range(0xE000, 0x110000) if chr(code) not in used)
        data = data.replace(b"\0", stand_in.encode())
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            table = pd.read_csv(
                io.BytesIO(data),
                dtype=_KINDS,
                index_col=False,
                lineterminator="\n",  # older tables hold carriage returns without quotes
                keep_default_na=False,
                na_values={name: [""] for name in _NUMBER_COLUMNS},
            )
    except pd.errors.ParserWarning:
        raise ValueError("a row has more cells than the header") from None
    except OverflowError:
        raise ValueError("it holds a whole number that is too large") from None
    if stand_in:
        for name in table.columns.intersection(_TEXT_COLUMNS):
            table[name] = table[name].str.replace(stand_in, "\0")
    return table
