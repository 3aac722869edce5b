"""Small files that promise or unpack to much, and text that a careless search would read in quadratic time."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import sparse

from arcbench.errors import InputError

MANY = 20_000_000


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g", f"p sp {MANY} 0\n"),
        ("g", f"%%MatrixMarket matrix coordinate pattern general\n{MANY} {MANY} 0\n"),
        ("g", f"% bip\n% 1 {MANY} 1\n1 1\n"),
        ("g", f"% bip\n{MANY} 1\n"),
        ("g", f'*Vertices {MANY}\n1 "a"\n*Arcs\n'),
        ("g.el", f"0 {MANY}\n"),
        ("g.graph", f"{MANY} 0\n"),
    ],
)
def test_a_tiny_file_may_not_declare_many_vertices(read, name, text, monkeypatch):
    monkeypatch.setattr("arcbench.system.host.usable_memory", lambda: 2**40)
    with pytest.raises(InputError, match="limit of 10,000,000 for a file of"):
        read(text, name)


def rows_in_bzip2():
    return bz2.compress(b"a b\n" * 10**6)


def arrays_in_gzip():
    sparse.save_npz(file := io.BytesIO(), sparse.coo_array((np.ones(10**6), np.zeros((2, 10**6), int)), (2, 2)))
    return gzip.compress(file.getvalue())


def parquet_of(column):
    table = pa.table({"source": column, "target": column})
    parquet.write_table(table, file := io.BytesIO(), compression="zstd", store_schema=False, write_statistics=False)
    return file.getvalue()


def rows_in_parquet():
    return parquet_of(np.zeros(10**6, int))


def long_label_in_parquet():
    return parquet_of(pa.DictionaryArray.from_arrays(np.zeros(2000, np.int32), ["x" * 10_000]))


def long_prefix_in_parquet():
    table = pa.table({"source": ["x" * 10_000] * 2000})
    options = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY", "write_statistics": False}
    parquet.write_table(table, file := io.BytesIO(), compression="zstd", **options)
    return file.getvalue()


def workbook_with(cell):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[cell] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


def far_cell_in_xlsx():
    return workbook_with("XFD1048576")


@pytest.mark.parametrize(
    "write",
    [rows_in_bzip2, arrays_in_gzip, rows_in_parquet, long_label_in_parquet, long_prefix_in_parquet, far_cell_in_xlsx],
)
def test_a_small_file_may_not_unpack_to_much(read, write):
    content = write()
    assert len(content) < 8000
    with pytest.raises(InputError, match="unpacks to more than"):
        read(content)


def test_a_workbook_may_not_declare_entities(read):
    sound = zipfile.ZipFile(io.BytesIO(workbook_with("B1")))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in sound.namelist():
            prolog = b'<!DOCTYPE worksheet [<!ENTITY a "b">]>' if name.endswith("sheet1.xml") else b""
            archive.writestr(name, prolog + sound.read(name))
    with pytest.raises(InputError, match="entities"):
        read(file.getvalue())


# Each of these would keep a reader busy for minutes if it took quadratic time.
REFUSED = {
    "open comments": ("<!--" * 200_000, "malformed"),
    "default attributes": ('<!DOCTYPE graphml [<!ATTLIST node a CDATA "b">]><graphml/>', "attribute list"),
    "punycode": ('<?xml version="1.0" encoding="punycode"?>' + "a" * 10**6, "not a text encoding"),
    "deep JSON": ("[" * 10**6, "nested too deeply"),
    "long integer": ('{"links": ' + "1" * 10**6 + "}", "not read"),
}
READ = {
    "heading": ":START_ID(" * 10_000 + ",b\nb,c\n",
    "combining marks": "a b\nb a" + "\u0301\u0316" * 60_000,
    "wide first row": "1,2" + "," * 100_000 + "\n" + "2,3\n" * 20_000,
    "comments like arcs": "a b\nb c\n" + "".join(f"# a{at} b{at}\n" for at in range(30_000)),
    "empty lines": "1 2\n" * 300 + "2 3\n" + "\n" * 10**6,
}


@pytest.mark.parametrize("name", REFUSED)
def test_long_repeats_are_refused(read, name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", READ)
def test_long_repeats_are_read(read, name):
    assert read(READ[name]).graph.n == 3
