"""What a plug-in is made of, and faults in how it is declared."""

import pytest

import arcbench as api
from arcbench.config.loading import load_experiment
from arcbench.plan.cases import make_plan
from running import arcbench, tiny, write_config

LAZY = "class Search:\n    {}\n    def run(self, source):\n        import helper\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def code_of(target):
    return make_plan(load_experiment(tiny(methods=["mine"], plugins={"mine": target}))).methods["mine"].code


@pytest.mark.parametrize("changed", ["helper.py", "deeper/inner.py", "table.txt"])
def test_all_that_a_plug_in_uses_counts_as_its_code(changed, here):
    files = {"mine.py": LAZY.format("depends = 'table.txt'"), "helper.py": "from deeper.inner import x"}
    write(here, files | {"deeper/inner.py": "x = 1", "table.txt": "", "unrelated.py": ""})
    before = code_of("mine.py:Search")
    write(here, {"unrelated.py": "y = 2"})
    assert code_of("mine.py:Search") == before
    write(here, {changed: "x = 2"})
    assert code_of("mine.py:Search") != before


@pytest.mark.parametrize("folder", ["src", "site-packages"])
def test_a_library_that_a_plug_in_imports_from_elsewhere_counts_as_its_code(folder, here, monkeypatch):
    write(here, {"bench/mine.py": LAZY.format("pass").replace("helper", "elsewhere")})
    write(here / folder, {"elsewhere/__init__.py": "", "elsewhere/core.py": "x = 1"})
    monkeypatch.syspath_prepend(here / folder)
    before = code_of("bench/mine.py:Search")
    write(here / folder, {"elsewhere/core.py": "x = 2"})
    assert code_of("bench/mine.py:Search") != before


@pytest.mark.slow
def test_a_plug_in_from_a_package_runs(here):
    search = "import arcelim\nfrom .choice import METHOD\nclass Search:\n"
    search += "    def __init__(self, graph, algorithm, threads):\n        self.graph = graph\n"
    search += "    def run(self, source):\n        return arcelim.dfs(self.graph, source, METHOD)\n"
    write(here, {"own/__init__.py": "", "own/search.py": search, "own/choice.py": "METHOD = 'forward'"})
    table = api.run(tiny(methods=["mine"], plugins={"mine": "own.search:Search"}))
    assert set(table.status) == {"ok"} and set(table.phase) == {"prepare", "search"}  # it has no reset
    before = code_of("own.search:Search")
    write(here, {"own/choice.py": "METHOD = 'auto'"})
    assert code_of("own.search:Search") != before


def test_one_plug_in_never_runs_anothers_module(here):
    for version in ("v1", "v2"):
        write(here / version, {"mine.py": LAZY.format("pass"), "helper.py": ""})
    config = tiny(methods=["old", "new"], plugins={"old": "v1/mine.py:Search", "new": "v2/mine.py:Search"})
    with pytest.raises(api.InputError, match="'old' and 'new' each import their own 'helper'"):
        api.run(config)


@pytest.mark.slow
def test_a_family_is_checked_first_and_tried_again_once_mended(here):
    config = write_config(here, tiny(graphs=[{"family": "mine"}], plugins={"mine": "mine.py:family"}))
    write(here, {"mine.py": "def family(): pass"})
    assert "takes 'seed'" in arcbench("run", config, "--dry-run", cwd=here, status=2).stderr
    write(here, {"mine.py": "def family(seed): 1 / 0"})
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        assert set(api.run(config).status) == {"crashed"}
    write(here, {"mine.py": "import arcelim\ndef family(seed): return arcelim.Graph.from_arcs([0], [1])"})
    with pytest.warns(UserWarning, match="the graph 'mine' has changed"):
        assert set(api.run(config).status) == {"ok"}
