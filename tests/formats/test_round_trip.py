"""Every format gives back what was written, and survives damage."""

import gzip
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcbench.errors import InputError
from arcbench.graphs.formats import FORMATS, ReadOptions, read_file
from formats.graph_writers import WRITERS, expected_rows, labelled_rows, save

each_writer = pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.filename)
PAIRS = [(0, 1), (3, 2), (1, 2), (0, 4), (4, 3), (2, 0), (10, 11), (11, 4)]
JUNK = [b"\n", b" ", b"\t", b",", b'"', b"-", b"0", b"9" * 9, b"9" * 30, b"x", b"%", b"#", b"[", b"]", b"<"]
JUNK += [b"*", b"\0", b"\xff", b"\r", b"\x0c", b"\x1c", "\u00a0²".encode(), b"1e5", b"nan"]


@st.composite
def graphs(draw):
    n = draw(st.integers(1, 12))
    vertex = st.integers(0, n - 1)
    return n, draw(st.lists(st.tuples(vertex, vertex), min_size=1, max_size=25))


def test_every_format_has_a_writer():
    assert {writer.format for writer in WRITERS} == set(FORMATS)


@each_writer
@settings(derandomize=True, max_examples=10, deadline=None, database=None)
@given(graph=graphs())
def test_arcs_come_back_in_order(writer, graph, tmp_path_factory):
    n, pairs = graph
    # A first row of integers may happen to look like the graph's sizes, which is asked about.
    options = ReadOptions(header=False if writer.format == "snap" else None)
    file = read_file(save(writer, tmp_path_factory.mktemp("graph"), n, pairs), options)
    assert labelled_rows(file.graph) == {u: row for u, row in expected_rows(writer, n, pairs).items() if row}
    assert (file.format, file.directed) == (writer.format, not writer.undirected)
    if writer.states_n:
        assert file.graph.n == n


def damage(data: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        before, after = data[:at], data[at:]
        data = chance.choice(
            [
                before,
                after,
                before + after[chance.randint(1, 12) :],
                before + chance.choice(JUNK) + after,
                before + chance.choice(JUNK) + after[1:],
                before + chance.randbytes(1) + after[1:],
                before + after[:20] + after,
            ]
        )
    return data


@each_writer
def test_damage_gives_a_graph_or_a_clear_error(writer, tmp_path, small_memory):
    path, chance = save(writer, tmp_path, 12, PAIRS), random.Random(1)
    sound = path.read_bytes()
    for attempt in range(60):
        path.write_bytes(damage(sound if attempt % 10 else gzip.compress(sound, mtime=0), chance))
        try:
            graph = read_file(path, ReadOptions(format=None if attempt % 3 else writer.format)).graph
        except InputError as error:
            assert str(error).startswith(str(tmp_path))
        else:
            assert len(set(map(str, graph.labels))) == graph.n


@pytest.mark.parametrize("writer", [w for w in WRITERS if w.states_m], ids=lambda writer: writer.filename)
def test_a_file_that_lost_lines_is_never_a_smaller_graph(writer, tmp_path):
    path = save(writer, tmp_path, 12, PAIRS)
    sound = path.read_bytes()
    for cut in [at + 1 for at, byte in enumerate(sound[:-1]) if byte == ord("\n")] + [len(sound) // 2]:
        path.write_bytes(sound[:cut])
        with pytest.raises(InputError):
            read_file(path, ReadOptions())
