"""Compressed files, archives and their limits."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pyarrow as pa
import pytest

from arcbench.errors import InputError
from arcbench.graphs.formats import ReadOptions, read_file
from formats.graph_writers import arcs_of

MATRIX = b"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def tarred(members, mode="w:gz"):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode=mode) as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    zstd,
    lambda data: zstd(tarred({"a": data}, "w")),
    lambda data: zipped({"a": data}),
    lambda data: tarred({"a": data}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_told_by_content_and_must_be_whole(read, pack):
    packed = pack(b"1 2\n2 3\n")
    assert arcs_of(read(packed).graph) == "1>2 2>3"
    with pytest.raises(InputError, match="truncated or damaged"):
        read(packed[:-5])


@pytest.mark.parametrize("pack", PACKERS)
def test_unpacking_stops_at_the_limit(read, pack, monkeypatch):
    monkeypatch.setattr("arcbench.graphs.formats.limits.FREE_CONTENT", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(pack(b"\n" * 2**21))


@pytest.mark.parametrize(
    ("content", "format", "n"),
    [
        (tarred({"g/g_b.mtx": b"other", "g/g.mtx": MATRIX, "g/g_nodename.txt": b"a"}), "mtx", 2),
        (tarred({"g/README.g": b"x", "g/meta.g": b"x", "g/out.g": b"% asym\n1 2\n"}, "w:bz2"), "konect", 2),
        (zipped({"g.txt": b"about", "g.mtx": MATRIX, "__MACOSX/._g.mtx": b"x"}), "mtx", 2),
        (tarred({"./g.e": b"1 2\n", "./g.v": b"1\n2\n3\n", "./g-BFS": b"1 0\n"}), "graphalytics", 3),
    ],
    ids=["suitesparse", "konect", "zip", "graphalytics"],
)
def test_the_graph_is_found_in_an_archive(read, content, format, n):
    file = read(content)
    assert (file.format, file.graph.n, arcs_of(file.graph)) == (format, n, "1>2")


def test_an_archive_of_several_graphs_is_refused(read):
    with pytest.raises(InputError, match=r"several files \(a.mtx, b.mtx\)"):
        read(zipped({"a.mtx": MATRIX, "b.mtx": MATRIX}))


def test_the_name_under_the_compression_counts(read):
    assert read(gzip.compress(b"0 5\n"), "g.el.gz").graph.n == 6


def test_a_file_too_large_for_memory_is_refused_unread(tmp_path, small_memory):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(2**25)
    with pytest.raises(InputError, match="a quarter of memory"):
        read_file(tmp_path / "large", ReadOptions())


@pytest.mark.parametrize("name", ["absent.txt", "."])
def test_what_is_not_a_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"cannot read it|no Parquet files"):
        read_file(tmp_path / name, ReadOptions())
