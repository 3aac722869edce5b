"""Read and write a results folder.

`measurements.csv` is the only record of timings, and grows by a whole round at a time. While a round is being
appended, the file `.appending` holds the table's earlier length. If it is still there after a crash, readers stop
at that length and the next writer cuts the rest off.
"""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from arcbench.errors import InputError
from arcbench.results.files import sync_folder, write_atomically
from arcbench.results.manifest import FORMAT_VERSION, Manifest
from arcbench.results.table import COLUMNS, CONTROL, Results
from arcbench.text import from_cell, to_cell

MANIFEST, TABLE, _MARKER = "manifest.json", "measurements.csv", ".appending"
_TEXT_COLUMNS = [name for name, kind in COLUMNS.items() if kind == "str"]
_NUMBER_COLUMNS = [name for name, kind in COLUMNS.items() if kind == "float64"]

Row = Mapping[str, Any]


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} is not a results folder: it has no {MANIFEST}")
    try:
        data = json.loads(path.read_bytes())
        version = data.get("format_version") if isinstance(data, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError("it has no valid format_version")
        if version <= FORMAT_VERSION:
            return Manifest.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    raise InputError(
        f"{folder} has results format {version}, and this arcbench reads up to {FORMAT_VERSION}. Upgrade arcbench."
    )


def write_manifest(folder: Path, manifest: Manifest) -> None:
    # One line for each graph and machine keeps a large file readable.
    entries = []
    for key, value in manifest.model_dump(mode="json").items():
        text = json.dumps(value)
        if isinstance(value, dict) and value:
            text = "{\n" + ",\n".join(f"    {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n  }"
        entries.append(f'  "{key}": {text}')
    write_atomically(folder / MANIFEST, "{\n" + ",\n".join(entries) + "\n}\n")


def _whole_rounds(folder: Path) -> bytes:
    """Safe beside a running sweep, too."""
    path = folder / TABLE
    while path.exists():
        data = path.read_bytes()
        try:
            return data[: int((folder / _MARKER).read_text())]
        except FileNotFoundError:
            if path.stat().st_size == len(data):
                return data
    return b""


def read_table(folder: Path) -> pd.DataFrame:
    data = _whole_rounds(folder) or _as_csv([], header=True).encode()
    try:
        if not data.endswith((b"\n", b"\r")):
            raise ValueError("its last line is cut short")
        missing = {name: [""] for name in _NUMBER_COLUMNS}
        table = pd.read_csv(
            io.BytesIO(data),
            dtype=COLUMNS,
            keep_default_na=False,
            na_values=missing,
        )
        if not {*CONTROL, "set_aside"} & set(table):  # format 1
            table = table.assign(**dict.fromkeys(CONTROL, float("nan")), set_aside=False)
        if absent := [name for name in COLUMNS if name not in table]:
            raise ValueError(f"it has no column '{absent[0]}'")
        if (untimed := table.index[(table["status"] == "ok") & ~(table["seconds"] > 0)]).size:
            raise ValueError(f"line {untimed[0] + 2} is 'ok' but has no positive time")
    except ValueError as error:
        raise InputError(f"{folder / TABLE} is damaged: {error}") from None
    for name in _TEXT_COLUMNS:
        guarded = table[name].str.startswith("'")
        if guarded.any():
            table.loc[guarded, name] = table.loc[guarded, name].map(from_cell)
    return table[list(COLUMNS)]


def read_results(folder: Path) -> Results:
    read_manifest(folder)  # refuses a newer format before its table is misread
    table = read_table(folder)
    # A graph enters the manifest before its rows, so one read after the table knows all of them.
    return Results(read_manifest(folder), table)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return to_cell(value)
    if isinstance(value, float) and value != value:
        return ""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_csv(rows: Iterable[Row], header: bool) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(COLUMNS)
    writer.writerows([_cell(row[name]) for name in COLUMNS] for row in rows)
    return text.getvalue()


def _recover(folder: Path) -> None:
    if (marker := folder / _MARKER).exists():
        with (folder / TABLE).open("ab") as file:
            file.truncate(int(marker.read_text()))
            os.fsync(file.fileno())
        marker.unlink()
        sync_folder(folder)


def append_rows(folder: Path, rows: Iterable[Row]) -> None:
    """All of them or none. The caller holds the folder's lock."""
    _recover(folder)
    with (folder / TABLE).open("ab", buffering=0) as file:
        length = file.tell()
        write_atomically(folder / _MARKER, str(length))
        unwritten = memoryview(_as_csv(rows, header=length == 0).encode())
        while unwritten:
            unwritten = unwritten[file.write(unwritten) :]
        os.fsync(file.fileno())
    (folder / _MARKER).unlink()
    sync_folder(folder)


def write_table(folder: Path, table: pd.DataFrame) -> None:
    _recover(folder)
    write_atomically(folder / TABLE, _as_csv(table.to_dict("records"), header=True))
