"""The whole-graph flags of `arcbench traverse`."""

import pytest
import typer
from typer.testing import CliRunner

from arcbench.cli.traverse import traverse
from arcbench.errors import InputError


@pytest.fixture
def run(tmp_path):
    app = typer.Typer()
    app.command()(traverse)
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\nc,d\nz,c\n")
    return lambda flags: CliRunner().invoke(app, [str(tmp_path / "g.csv"), *flags.split()], catch_exceptions=False)


@pytest.mark.parametrize(
    ("flags", "rows"),
    [
        ("--all", "a,0, b,1,a c,2,b d,3,c z,4,"),
        ("--all --method elimination-team --threads 3", "a,0, b,1,a c,2,b d,3,c z,4,"),
        ("--source z --source a", "z,0, c,1,z d,2,c a,3, b,4,a"),
        ("--algorithm bfs --source a --source z", "a,0,,0 z,1,,0 b,2,a,1 c,3,z,1 d,4,c,2"),
        ("--source a --depth-limit 2", "a,0, b,1,a c,2,b"),
        ("--algorithm bfs --source c --reverse --depth-limit 1", "c,0,,0 b,1,c,1 z,2,c,1"),
        ("--source c --method scipy", "c,0, d,1,c"),
    ],
)
def test_rows(run, flags, rows):
    assert run(flags).stdout.split()[1:] == rows.split()


@pytest.mark.parametrize(
    ("flags", "words"), [("--all --source a", "cannot be given with"), ("--all --method scipy", "'forward' can")]
)
def test_refusals(run, flags, words):
    with pytest.raises(InputError, match=words):
        run(flags)
