"""info and traverse."""

import csv
import io
import json

import pytest
import typer
from typer.testing import CliRunner

from arcbench.cli.info import info
from arcbench.cli.traverse import traverse
from arcbench.errors import InputError
from arcbench.graphs.formats import FORMATS
from formats.test_archives import zipped

TEXT = "source,target\na,=b\na,東京\n=b,東京\n=b,=b\na,=b\nz,a\n"


@pytest.fixture
def run(tmp_path):
    app = typer.Typer()
    app.command()(info)
    app.command()(traverse)

    def invoke(command, *flags, text=TEXT):
        (tmp_path / "g").write_text(text, encoding="utf-8")
        return CliRunner().invoke(app, [command, str(tmp_path / "g"), *flags], catch_exceptions=False)

    return invoke


def test_info_as_json(run):
    facts = json.loads(run("info", "--json", "--undirected").stdout)
    expected = {"n": 4, "m": 8, "directed": False, "format": "csv", "density": 2, "largest_p": 2}
    assert facts.items() >= expected.items()
    assert (facts["out_degree"]["max"], facts["dropped_loops"], facts["dropped_repeats"]) == (3, 1, 2)


def test_info_says_what_was_assumed(run):
    assert "read as directed" in run("info").stdout


def test_a_graph_without_vertices(run):
    assert json.loads(run("info", "--json", text="p sp 0 0\n").stdout)["n"] == 0
    with pytest.raises(InputError, match="no vertices"):
        run("traverse", text="p sp 0 0\n")


def test_the_help_names_every_format(run):
    assert set(FORMATS) <= set(run("info", "--help").stdout.replace(",", " ").replace(".", " ").split())


def test_traverse_prints_the_tree_with_guarded_labels(run):
    assert run("traverse").stdout == "vertex,number,parent\na,0,\n'=b,1,a\n東京,2,'=b\n"
    result = run("traverse", "--algorithm", "bfs", "--source", "東京", "--columns", "target,source")
    assert result.stdout == "vertex,number,parent,distance\n東京,0,,0\na,1,東京,1\n'=b,2,東京,1\nz,3,a,2\n"
    assert "read as directed" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--source", "q"], "no vertex 'q'"),
        (["--method", "foward"], "Did you mean 'forward'"),
        (["--columns", "a"], "two headings"),
        (["--columns", "x,y"], "no two columns 'x' and 'y'"),
        (["--directed", "--undirected"], "exclude each other"),
        (["--encoding", "klingon"], "not a text encoding"),
    ],
)
def test_bad_flags_are_input_errors(run, flags, message):
    with pytest.raises(InputError, match=message):
        run("traverse", *flags)


STEERING = '{"links": [{"source": "a\\u001b[2J\\u009b", "target": "b\\rc"}]}'


def test_control_characters_in_labels_reach_no_message(run):
    messages = run("info", text=STEERING).stdout + run("traverse", text=STEERING).stderr
    assert messages.replace("\n", "").isprintable() and messages.count("[2J") == 2


def test_traverse_writes_labels_exactly_to_a_pipe(run):
    table = csv.reader(io.StringIO(run("traverse", text=STEERING).stdout, newline=""))
    assert [row[0] for row in table] == ["vertex", "a\x1b[2J\x9b", "b\rc"]


def test_control_characters_in_the_names_of_files_reach_no_message(read):
    with pytest.raises(InputError, match=r"\(a\\u001b\[2J\): the file is empty"):
        read(zipped({"a\x1b[2J": b""}))
    assert "a\\u001b.el was read" in read(zipped({"a\x1b.el": b"0 1", "about.txt": b""})).notes[0]
