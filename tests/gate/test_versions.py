"""Each side of the gate runs its own version of a library that a plug-in imports, with real workers."""

import json
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.gate.versions import Sources
from arcbench.measure.process import Worker
from arcbench.plan.cases import make_plan
from arcbench.results.manifest import WORKING_TREE
from repositories import commit, create, edit, snapshot
from running import arcbench, tiny, write_config

# A version shows in the algorithms that its plug-in declares.
ADAPTER = "{}\nclass Mine:\n    algorithms = [ALGORITHM]\n    def run(self, source): ...\n"
IMPORT = "from mylib.core import ALGORITHM"
# As setuptools' editable installs do, it finds a package by a table.
FINDER = """import sys, importlib.util
class Finder:
    @staticmethod
    def find_spec(name, path, target=None):
        return importlib.util.spec_from_file_location(name, {!r}) if name == "mylib" else None
sys.meta_path.append(Finder)
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def library(folder, algorithm="bfs"):
    write(folder, {"mylib/__init__.py": "", "mylib/core.py": f"ALGORITHM = {algorithm!r}\n"})


@pytest.fixture
def top(tmp_path, monkeypatch):
    """A repository, beside a folder `site-packages` that every new Python process uses."""
    site, top = tmp_path / "site-packages", create(tmp_path / "repository")
    write(site, {"sitecustomize.py": f"import site; site.addsitedir({str(site)!r})"})
    write_config(top, tiny(algorithms=["dfs", "bfs"], methods=["mine"], plugins={"mine": "bench/adapter.py:Mine"}))
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(site)
    monkeypatch.chdir(top)
    yield top
    for name in [name for name in sys.modules if name.partition(".")[0] == "mylib"]:
        del sys.modules[name]


def install(how, folder, top, monkeypatch):
    site = top.parent / "site-packages"
    if how == "copy":
        library(site, "dfs")
        write(site / "mylib-1.dist-info", {"METADATA": "Name: mylib\n", "RECORD": "mylib/core.py,,\n"})
        write(site / "mylib-1.dist-info", {"direct_url.json": json.dumps({"url": top.as_uri()})})
        return
    monkeypatch.syspath_prepend(folder)
    if how == "pth":
        write(site, {"mylib.pth": f"{folder}\n"})
    elif how == "finder":
        write(site, {"finder.py": FINDER.format(str(folder / "mylib/__init__.py")), "mylib.pth": "import finder\n"})
    elif how == "PYTHONPATH":
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


def sources_of(top):
    return Sources(top, make_plan(load_experiment("tiny.yaml")))


def algorithm_of(sources, version):
    checkout = sources.check_out(version)
    [reference] = checkout.plugins.values()
    with Worker(checkout.environment, 2**32) as worker:
        return worker.ask("plugin_traits", reference=reference)[0][0]


CHILD = "import subprocess, sys\ncommand = [sys.executable, '-c', f'{0}; print(ALGORITHM)']\n"
CHILD += "ALGORITHM = subprocess.run(command, capture_output=True, text=True).stdout.strip() or 'dfs'"


@pytest.mark.parametrize(
    ("how", "folder", "imports"),
    [
        ("pth", "src", IMPORT),
        ("finder", "python", IMPORT),
        ("PYTHONPATH", "lib", "import importlib\nALGORITHM = importlib.import_module('my' + 'lib.core').ALGORITHM"),
        ("nothing", "bench", IMPORT),
        ("copy", "bench", IMPORT),
        ("nothing", "lib", f"import sys\nsys.path.insert(0, 'lib')\n{IMPORT}"),
        ("pth", "src", CHILD.format(IMPORT)),
    ],
    ids=["editable", "editable by a table", "PYTHONPATH", "beside", "beside and installed", "sys.path", "child"],
)
def test_each_version_imports_its_own_library(top, monkeypatch, how, folder, imports):
    library(top / folder)
    write(top, {"bench/adapter.py": ADAPTER.format(imports)})
    base = commit(top)
    install(how, top / folder, top, monkeypatch)
    sources = sources_of(top)
    assert sources.same_as_working_tree(base)
    library(top / folder, "dfs")
    assert not sources.same_as_working_tree(base)
    assert algorithm_of(sources, base) == "bfs"


def test_the_working_tree_runs_its_source_and_not_an_installed_copy(top, monkeypatch):
    library(top / "src")
    write(top, {"bench/adapter.py": ADAPTER.format(IMPORT)})
    commit(top)
    install("copy", top / "src", top, monkeypatch)
    assert algorithm_of(sources_of(top), WORKING_TREE) == "bfs"


def test_an_installed_build_of_the_repository_is_refused(top, monkeypatch):
    library(top / "src")
    write(top, {"bench/adapter.py": ADAPTER.format(IMPORT)})
    base = commit(top)
    install("copy", top / "src", top, monkeypatch)
    write(top.parent / "site-packages", {"mylib/_fast.so": "", "mylib-1.dist-info/RECORD": "mylib/_fast.so,,\n"})
    with pytest.raises(InputError, match="'mylib' is installed as a build"):
        algorithm_of(sources_of(top), base)


def test_a_deleted_module_is_the_bases_and_a_generated_one_is_shared(top, monkeypatch):
    files = {"mylib/__init__.py": "from . import _version", "mylib/_version.py": "", ".gitignore": "_version.py"}
    write(top / "src", files | {"mylib/core.py": "from .old import ALGORITHM", "mylib/old.py": "ALGORITHM = 'bfs'"})
    write(top, {"bench/adapter.py": ADAPTER.format(IMPORT)})
    base = commit(top)
    (top / "src/mylib/old.py").unlink()
    write(top / "src", {"mylib/core.py": "ALGORITHM = 'dfs'"})
    install("pth", top / "src", top, monkeypatch)
    assert algorithm_of(sources_of(top), base) == "bfs"


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        ("import mylib._fast", r"_fast\S+ is not in git"),
        ("import ctypes; ctypes.CDLL('build/libfast.so')", r"libfast\.so is not in git"),
        ("import mylib.generated", r"generated\.py is not in git"),
        ("open('table.txt').close()", r"table\.txt differs"),
    ],
)
def test_what_both_versions_would_share_is_refused_even_if_the_plug_in_catches_errors(top, monkeypatch, use, cause):
    library(top / "src")
    adapter = ADAPTER.format(f"{IMPORT}\ntry:\n    {use}\nexcept Exception:\n    pass")
    write(top, {"bench/adapter.py": adapter, "table.txt": "1", ".gitignore": "*.so\n*.pyd\ngenerated.py"})
    write(top, {f"src/mylib/_fast{EXTENSION_SUFFIXES[0]}": "", "build/libfast.so": "", "src/mylib/generated.py": ""})
    base = commit(top)
    write(top, {"table.txt": "2"})
    install("pth", top / "src", top, monkeypatch)
    with pytest.raises(InputError, match=cause):
        algorithm_of(sources_of(top), base)


SEARCH = """import time
import arcelim
def search(graph, source):
    until = time.perf_counter() + 0.010
    found = arcelim.dfs(graph, source, "forward")
    while time.perf_counter() < until:
        pass
    return found
"""
CALLER = """import mylib
class Mine:
    algorithms = ["dfs"]
    def __init__(self, graph, algorithm, threads):
        self.graph = graph
    def run(self, source):
        return mylib.search(self.graph, source)
"""


@pytest.mark.slow
def test_a_slower_editable_library_fails_the_gate_and_its_commit_is_named(top, monkeypatch, tmp_path):
    """The loss is far larger than the threshold, and that than any noise."""
    write(top, {"src/mylib/__init__.py": SEARCH, "bench/adapter.py": CALLER})
    install("pth", top / "src", top, monkeypatch)
    base = commit(top)[:12]
    edit(top / "src/mylib/__init__.py", "0.010", "0.200")
    culprit = commit(top)[:12]
    before = snapshot(top)
    options = ["--config", "tiny.yaml", "--threshold", "4", "--report", tmp_path / "out"]
    printed = arcbench("regress", "--bisect", "--base", base, *options, cwd=top, status=1).stdout
    assert f'Origin: {culprit} "Change" at' in printed and "search of dfs by mine on 1 thread" in printed
    assert "reset" not in printed
    assert (tmp_path / "out" / "comparison.png").stat().st_size > 0
    assert {file: facts for file, facts in snapshot(top).items() if "__pycache__" not in file.parts} == before
