"""Control characters in users' text never act on the terminal."""

import io
import json

import pytest
import rich.progress
from rich.console import Console

from arcbench import read_graph
from arcbench.cli.display import _Bar
from arcbench.text.formatting import printable
from running import arcbench, tiny, write_config

CLEAR = "\x1b[2J"


def test_every_control_character_but_tab_and_line_feed_is_escaped():
    text = "".join(map(chr, range(0xA0))) + "é字"
    assert {character for character in printable(text) if not character.isprintable()} == {"\t", "\n"}
    assert json.loads(printable(json.dumps(text, ensure_ascii=False))) == text


@pytest.mark.posix
def test_a_file_name_is_escaped_on_both_streams(tmp_path):
    (tmp_path / f"g{CLEAR}.txt").write_text("1 2\n")
    config = write_config(tmp_path, tiny(graphs=[{"file": "*.txt"}]))
    assert r"g\u001b[2J.txt" in arcbench("run", config, "--dry-run", cwd=tmp_path).stdout
    assert r"h\u001b[2J" in arcbench("info", f"h{CLEAR}", cwd=tmp_path, status=2).stderr


def test_a_plug_ins_error_is_escaped(tmp_path):
    (tmp_path / "mine.py").write_text(f"raise RuntimeError({CLEAR!r})\n")
    config = write_config(tmp_path, tiny(plugins={"mine": "mine.py:Mine"}))
    assert r"\u001b[2J" in arcbench("run", config, "--dry-run", cwd=tmp_path, status=2).stderr


def test_the_progress_bar_escapes_its_text():
    screen = io.StringIO()
    columns = rich.progress.TextColumn("{task.description}", markup=False)
    with rich.progress.Progress(columns, console=Console(file=screen, force_terminal=True), auto_refresh=False) as bar:
        progress = _Bar(bar)
        progress.note(f"note {CLEAR}")
        progress.update(f"activity {CLEAR}", 0, 1)
    assert r"note \u001b[2J" in screen.getvalue()
    assert r"activity \u001b[2J" in screen.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("label", ["b\x9b", "Ã©", "😀→§", "µ²", "aЖb", "\ue000"])
def test_utf_8_is_read_as_such_however_odd_its_labels(label, tmp_path):
    (tmp_path / "g.csv").write_text(f"from,to\na,{label}\n", encoding="utf-8")
    assert read_graph(tmp_path / "g.csv").labels == ("a", label)


def test_labels_stay_exact_in_piped_csv(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\na,b\x9b\n", encoding="utf-8")
    done = arcbench("traverse", "g.csv", "--algorithm", "dfs", "--source", "a", cwd=tmp_path, encoding="utf-8")
    assert "b\x9b,1,a" in done.stdout
