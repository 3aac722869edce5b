"""Parquet files and JSON records, whose columns have names and whose cells have types."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from arcbench.graphs.formats.input_file import InputFile
from arcbench.graphs.formats.options import ReadOptions
from arcbench.graphs.formats.table.cells import Row, Table, spell
from arcbench.graphs.formats.unpack import open_file, parts_of

_WAY_OUT = "save it as CSV"


class _ArrowTable(Table):
    has_headings = True

    def __init__(self, file: InputFile, table: Any) -> None:
        super().__init__(file)
        # An index that pandas saved is the first column, unless it is nameless and only numbers the rows.
        index = [
            name for name in (table.schema.pandas_metadata or {}).get("index_columns", []) if isinstance(name, str)
        ]
        others = [at for at, name in enumerate(table.column_names) if name not in index]
        index = [name for name in index if not (name.startswith("__index") and pa.types.is_integer(table[name].type))]
        self._table = table.select([*map(table.column_names.index, index), *others])

    def rows(self) -> Iterator[Row]:
        yield Row(1, ["" if name.startswith("__index") else name for name in self._table.column_names])
        batches = self._table.to_batches(2**10)
        records = (row for batch in batches for row in zip(*(side.to_pylist() for side in batch.columns), strict=True))
        yield from (row for row in _rows(self.file, records, 2) if any(row.cells))

    def columns(self, first: Row, width: int) -> list[Any]:
        return [column[first.number - 2 :] for column in self._table.columns]


def _rows(file: InputFile, records: Iterable[Iterable[Any]], first: int) -> Iterator[Row]:
    for number, values in enumerate(records, first):
        if file.options.layout == "adjacency":
            values = [item for value in values for item in (value if isinstance(value, list) else [value])]
        yield Row(number, list(map(spell, values)))


def read_records(file: InputFile, document: Any) -> Table:
    """JSON records, which are either all objects or all lists, as a table."""
    records: list[Any] = document if isinstance(document, list) else [None]
    if all(isinstance(record, list) for record in records) and len(records) > 0:
        return Table(file, _rows(file, records, 1))
    if not all(isinstance(record, dict) for record in records):
        raise file.error(None, "this is JSON, but neither a list of records nor one of nodes and links")
    names = list(dict.fromkeys(name for record in records for name in record))
    file.check_expansion(len(names) * len(records), _WAY_OUT)
    table = Table(file, [Row(0, names), *_rows(file, (map(record.get, names) for record in records), 1)])
    table.has_headings = True
    return table


def read_parquet(file: InputFile) -> Table:
    with file.refusing("cannot read it as Parquet"):
        return _ArrowTable(file, _load(file))


def read_folder(folder: Path, options: ReadOptions) -> Table:
    """The Parquet files in a folder as one table. A subfolder named `key=value` adds a column to its files."""
    whole, tables = InputFile(str(folder), folder.name, b"", 0, options, lambda _: None), []
    for path in parts_of(folder):
        if not (part := open_file(path, options)).data.startswith(b"PAR1"):
            raise whole.error(None, f"a folder is read only if it holds Parquet files, and {path.name} is none")
        with part.refusing("cannot read it as Parquet"):
            table = _load(part)
        for key, _, value in (name.partition("=") for name in path.relative_to(folder).parts[:-1] if "=" in name):
            value = "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
            table = table.append_column(key, pa.repeat(value, len(table)))
        tables.append(table)
        whole.packed_size += part.packed_size
        whole.check_size(None, 0, sum(map(len, tables)))
    if not tables:
        raise whole.error(None, "the folder holds no Parquet files")
    if len({frozenset(table.column_names) for table in tables}) > 1:
        raise whole.error(None, "the files in the folder have different columns; name one of them")
    with whole.refusing("cannot join its files"):
        return _ArrowTable(whole, pa.concat_tables(tables, promote_options="permissive"))


def _load(file: InputFile) -> Any:
    """Read in batches that cannot pass the limit by much, since a label that many rows repeat is stored only once."""
    reader = parquet.ParquetFile(pa.BufferReader(file.data))
    groups = [reader.metadata.row_group(at) for at in range(reader.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    file.check_expansion(sum(max(2 * chunk.num_values, chunk.total_uncompressed_size) for chunk in chunks), _WAY_OUT)
    delta_coded = [chunk for chunk in chunks if any(name.endswith("_BYTE_ARRAY") for name in chunk.encodings)]
    longest = max((chunk.total_uncompressed_size for chunk in delta_coded), default=1)
    names = {chunk.path_in_schema for chunk in chunks} - {chunk.path_in_schema for chunk in delta_coded}
    encoded = parquet.ParquetFile(pa.BufferReader(file.data), read_dictionary=sorted(names))
    for group in range(len(groups)):  # Its first row brings each column's whole dictionary.
        for column in next(encoded.iter_batches(1, [group]), pa.record_batch([])).columns:
            if pa.types.is_dictionary(column.type):
                longest = max(longest, pc.max(pc.binary_length(column.dictionary)).as_py() or 0)
    batches, size = [], 0
    for batch in reader.iter_batches(min(2**20, 1 + file.most_content // longest)):
        file.check_expansion(size := size + batch.nbytes, _WAY_OUT)
        batches.append(batch)
    file.data = b""
    return pa.Table.from_batches(batches, reader.schema_arrow)
