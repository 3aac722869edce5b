"""Read and write a results folder.

`measurements.csv` is the only record of timings, and grows by a whole round at a time. While a round is being
appended, the file `.appending` holds the table's earlier length. If it is still there after a crash, readers stop
at that length and the next writer cuts the rest off. The table may be packed as `measurements.csv.gz`, and the
next writer then unpacks it.

Whenever the manifest is written, it gets a checksum of the table as it then stands. So a table that was lost, cut or
changed is told from that of a run that was killed.
"""

import gzip
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import ValidationError

from arcbench.errors import InputError
from arcbench.results.checks import CHECKSUM_KEY, Checksum, check_length, check_rows
from arcbench.results.files import remove, sync_folder, write_atomically
from arcbench.results.manifest import FORMAT_VERSION, Manifest
from arcbench.results.pyperf_file import PYPERF
from arcbench.results.table import Results
from arcbench.results.table_file import Row, format_rows, parse_table, with_line_feeds

MANIFEST, TABLE = "manifest.json", "measurements.csv"
_PACKED, _MARKER = f"{TABLE}.gz", ".appending"
_MOST_DEPTH = 50  # of a manifest's nesting
_REMEDY = "Restore it from a copy, or measure again with another --results."


def table_path(folder: Path) -> Path:
    """Return the file that holds the table, or would. The packed one counts only where there is no plain one."""
    plain, packed = folder / TABLE, folder / _PACKED
    return packed if packed.exists() and not plain.exists() else plain


def read_manifest(folder: Path) -> Manifest:
    """Read the folder's manifest. One that is missing, damaged or of a newer format raises `InputError`."""
    fields = _manifest_fields(folder)
    with _reading(folder / MANIFEST):
        return _manifest_in(fields)


def read_results(folder: Path, may_be_empty: bool = False) -> Results:
    """Read the folder's manifest and table. A table that is missing, cut short or damaged raises `InputError`.

    With `may_be_empty`, a run that has not yet stored its first round gives a table without rows.
    """
    fields, data = _snapshot(folder)
    with _reading(folder / MANIFEST):
        manifest, checksum = _manifest_in(fields), _checksum_in(fields)
    path = table_path(folder)
    try:
        with _reading(path):
            if checksum:
                checksum.check(data)
            table = parse_table(data)
            check_rows(table, manifest)
            if not checksum:
                check_length(table, manifest, folder)
    except InputError:
        if data:
            raise
        raise InputError(f"{_lack(path)}, though the run has stored rounds. {_REMEDY}") from None
    if not data and not may_be_empty:
        raise InputError(f"{_lack(path)}. If the run ended before its first round, repeat: {manifest.command}")
    return Results(manifest, table)


def read_experiment(folder: Path) -> Results:
    """Read results as `read_results` does, but refuse the gate's, in which a case has several versions."""
    results = read_results(folder)
    if results.manifest.versions:
        raise InputError(f"{folder} holds timings of several versions of the code, and not an experiment")
    return results


def read_table(folder: Path) -> pd.DataFrame:
    """Read the table that a run goes on from. It has no rows in a new folder, and damage raises `InputError`."""
    if (folder / MANIFEST).exists():
        return read_results(folder, may_be_empty=True).table
    data = _whole_rounds(folder)
    with _reading(table_path(folder)):
        return parse_table(data)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Store the manifest, with the checksum of the table. The caller holds the folder's lock."""
    data = _whole_rounds(folder)
    if (folder / MANIFEST).exists() and (earlier := _checksum_in(_manifest_fields(folder))):
        with _reading(table_path(folder)):
            earlier.check(data)  # or the new checksum would vouch for damage done during the run
    _write_manifest_fields(folder, manifest.model_dump(mode="json"), data)


def append_rows(folder: Path, rows: Iterable[Row]) -> None:
    """Add all of the rows to the table, or after a crash none. The caller holds the folder's lock."""
    _make_writable(folder)
    with (folder / TABLE).open("ab", buffering=0) as file:
        length = file.tell()
        write_atomically(folder / _MARKER, str(length))
        unwritten = memoryview(format_rows(rows, header=length == 0).encode())
        while unwritten:
            unwritten = unwritten[file.write(unwritten) :]
        os.fsync(file.fileno())
    remove(folder / _MARKER)


def write_table(folder: Path, table: pd.DataFrame) -> None:
    """Replace the whole table, and its checksum in the manifest. The caller holds the folder's lock."""
    _make_writable(folder)
    text = format_rows(table.to_dict("records"), header=True)
    if not (folder / MANIFEST).exists():
        write_atomically(folder / TABLE, text)
        return
    # Two files cannot be replaced at once. In between, the checksum of no bytes fits both the old and the new table.
    fields = _manifest_fields(folder)
    _write_manifest_fields(folder, fields, b"")
    write_atomically(folder / TABLE, text)
    _write_manifest_fields(folder, fields, text.encode())


def move_rows(folder: Path, table: pd.DataFrame, moved: NDArray[np.bool_], subfolder: str) -> pd.DataFrame:
    """Move rows of the folder's table to a table in a subfolder, and return the others. The caller holds the lock."""
    if moved.any():
        (folder / subfolder).mkdir(exist_ok=True)
        append_rows(folder / subfolder, table[moved].to_dict("records"))
        write_table(folder, table[~moved])
    return table[~moved]


def discard(folder: Path) -> None:
    """Delete the folder's results, the manifest last. The caller holds the folder's lock."""
    for name in (TABLE, _PACKED, _MARKER, PYPERF, MANIFEST):
        (folder / name).unlink(missing_ok=True)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Turn what is wrong with a file's content into an `InputError` that names the file."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg'].removeprefix('Value error, ')}"
    except RecursionError:
        cause = "it is nested too deeply"
    except (ValueError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        cause = str(error).strip()[:300]
    else:
        return
    raise InputError(f"{path} is damaged: {cause}. {_REMEDY}") from None


def _lack(path: Path) -> str:
    return f"{path} is {'empty' if path.exists() else 'missing'}"


def _manifest_fields(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} is not a results folder: it has no {MANIFEST}")
    with _reading(path):
        fields = json.loads(path.read_bytes())
        version = fields.get("format_version") if isinstance(fields, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError("it has no valid format_version")
        _check_depth(fields, _MOST_DEPTH)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has results format {version}, and this arcbench reads up to {FORMAT_VERSION}. Upgrade arcbench."
        )
    return fields


def _check_depth(value: dict[str, Any] | list[Any], allowed: int) -> None:
    if not allowed:
        raise RecursionError
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, dict | list):
            _check_depth(item, allowed - 1)


def _manifest_in(fields: dict[str, Any]) -> Manifest:
    return Manifest.model_validate({key: value for key, value in fields.items() if key != CHECKSUM_KEY})


def _checksum_in(fields: dict[str, Any]) -> Checksum | None:
    return Checksum.model_validate(fields[CHECKSUM_KEY]) if CHECKSUM_KEY in fields else None


def _write_manifest_fields(folder: Path, fields: dict[str, Any], table: bytes) -> None:
    # One line for each graph and machine keeps a large file readable. The checksum is first, and has one line,
    # so that deleting that line leaves valid JSON.
    entries = [f'  "{CHECKSUM_KEY}": {Checksum.of(table).model_dump_json()}']
    for key, value in fields.items():
        if key == CHECKSUM_KEY:
            continue
        if isinstance(value, dict) and value:
            text = "{\n" + ",\n".join(f"    {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n  }"
        else:
            text = json.dumps(value)
        entries.append(f"  {json.dumps(key)}: {text}")
    write_atomically(folder / MANIFEST, "{\n" + ",\n".join(entries) + "\n}\n")


def _snapshot(folder: Path) -> tuple[dict[str, Any], bytes]:
    """Read a manifest and the table that goes with it, also while a run writes to the folder."""
    fields = _manifest_fields(folder)  # refuses a newer format before its table is misread
    while True:
        data = _whole_rounds(folder)
        # A graph enters the manifest before its rows, so a manifest read after the table knows all of them.
        before, fields = fields, _manifest_fields(folder)
        if repr(before.get(CHECKSUM_KEY)) == repr(fields.get(CHECKSUM_KEY)):
            return fields, data


def _whole_rounds(folder: Path) -> bytes:
    """Return the table's bytes, without a round that is being appended or that a crash has cut."""
    while (path := table_path(folder)).exists():
        stored = path.read_bytes()
        length = _length_before_appending(folder)
        if path.stat().st_size != len(stored) and (length is None or length > len(stored)):
            continue  # a round was appended meanwhile
        with _reading(path):
            data = gzip.decompress(stored) if path.name == _PACKED else stored
            if length is not None and length > len(data):
                raise ValueError(f"it is cut short: it has {len(data):,} bytes, and {_MARKER} records {length:,}")
        return with_line_feeds(data[:length])
    return b""


def _length_before_appending(folder: Path) -> int | None:
    """Return the length that `.appending` holds, or None if no round is being appended."""
    try:
        digits = (folder / _MARKER).read_bytes().strip()
    except FileNotFoundError:
        return None
    if not digits.isdigit() or len(digits) > 18:
        raise InputError(
            f"{folder / _MARKER} is damaged: it should hold the length that {TABLE} had before a round was "
            "interrupted. Delete that round's rows at the end of the table, if there are any, and then this file."
        )
    return int(digits)


def _make_writable(folder: Path) -> None:
    """Leave a plain table of whole rounds: unpack it, restore its line endings, and cut off a crashed round."""
    path, marker = table_path(folder), folder / _MARKER
    if not path.exists():
        return
    with path.open("rb") as file:
        start = file.read(4096)
    if path.name == _PACKED or marker.exists() or with_line_feeds(start) != start:
        write_atomically(folder / TABLE, _whole_rounds(folder).decode())
        marker.unlink(missing_ok=True)
        if path.name == _PACKED:
            path.unlink()
        sync_folder(folder)
