"""The examples of the README and the manual run, and their links lead somewhere."""

import gzip
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
import typer
import yaml
from typer.testing import CliRunner

from arcbench.cli import app
from running import ROOT, write_config

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# What the examples speak of, beside the files of examples/.
FILES = {
    "friends.csv": "from,to\nAnn,Bo\nBo,Cy\n",
    "graphs/email.txt": "1 2\n2 3\n",
    "adapter.py": "from numba_bfs import NumbaBfs as Mine\n",
    "my_bfs.py": "class MyBfs:\n    def __init__(self, graph, algorithm, threads, alpha, beta): ...\n    run = print\n",
    "bfs": "#!/bin/sh\n",
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    for name in ("reference", "density", "laptop", "server"):
        shutil.copytree(ROOT / "results" / "reference", tmp_path / "results" / name)
    packed = tmp_path / "results" / "density" / "measurements.csv.gz"
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    packed.unlink()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def succeeds(*words):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output


@pytest.mark.slow
@pages_with("python")
def test_the_python_runs(page, folder):
    (folder / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    done = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.posix
@pytest.mark.slow
@pages_with("yaml")
def test_the_configs_give_a_plan(page, folder):
    for config in map(yaml.safe_load, blocks(page, "yaml")):
        if "jobs" not in config:
            filling = {"graphs": [{"networkx": "karate_club"}], "algorithms": ["bfs"]}
            filling["methods"] = ["forward", *config.get("programs", ()), *config.get("parameters", ())]
            succeeds("run", write_config(folder, filling | config), "--dry-run")


@pytest.mark.slow
@pages_with("sh")
def test_the_commands_run_or_if_they_measure_are_understood(page, folder, monkeypatch):
    monkeypatch.setattr("arcbench.report.write.render_page", lambda *_: {})  # the report's own tests draw figures
    commands = typer.main.get_command(app).commands
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "make":
            assert re.search(rf"^{words[0]}:", (ROOT / "Makefile").read_text(), re.MULTILINE)
        elif program.endswith("arcbench"):
            if words[0] in ("run", "status", "regress", "history") and "--dry-run" not in words:
                commands[words[0]].make_context(words[0], words[1:])  # it raises on a wrong flag or argument
            else:
                succeeds(*words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_generated_parts_are_those_of_the_stored_results_and_the_code():
    pages = runpy.run_path(str(ROOT / "scripts" / "update_docs.py"))["updated_pages"]()
    assert ROOT / "README.md" in pages
    for page, text in pages.items():
        assert page.read_text(encoding="utf-8") == text, "run scripts/update_docs.py"
