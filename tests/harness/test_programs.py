"""External programs as methods."""

import json
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest
import scipy.io

import arcbench as api
from arcbench.config.loading import load_experiment
from arcbench.graphs.building import generate
from arcbench.graphs.formats import ReadOptions, read_file
from arcbench.graphs.writing import write_graph
from arcbench.plan.cases import make_plan
from running import arcbench, tiny, wait_for, write_config

PROGRAM = str(Path(__file__).parents[1] / "search_program.py")


def program(mode, *more, **keys):
    command = [sys.executable, "-S", PROGRAM, mode, "{graph}", "{source}", *more]
    return {"command": command, "format": "ligra", "time": r"Time: (\S+)"} | keys


def racing(programs, **changes):
    graphs = [{"family": "uniform", "n": 60, "density": 4, "unreachable": True}]
    return tiny(graphs=graphs, algorithms=["bfs"], methods=["forward", *programs], programs=programs) | changes


def test_times_are_those_printed_and_answers_are_checked(here):
    programs = {"mine": program("{mode}", "{output}", parallel=True), "trusted": program("unchecked")}
    config = racing(programs, parameters={"mine": {"mode": ["parents", "distances", "lie"]}}, threads=[1, 2], rounds=2)
    with pytest.warns(UserWarning, match="read as distances, distance"):
        table = api.run(config | {"oversubscribe": True}).query("phase == 'search'")
    assert set(table[["method", "status", "reason"]].query("status == 'ok'").itertuples(index=False, name=None)) == {
        ("forward", "ok", ""),
        ("mine mode=parents", "ok", "self-reported"),
        ("mine mode=distances", "ok", "self-reported"),
        ("trusted", "ok", "self-reported, not verified"),
    }
    assert set(table.query("method == 'mine mode=lie'").status) == {"wrong"}
    log = {(mode, int(p), float(time)) for mode, p, time in map(str.split, (here / "log").read_text().splitlines())}
    for row in table.query("method == 'mine mode=parents'").itertuples():
        assert {("parents", row.threads, float(sample)) for sample in row.samples.split()} < log
    summary = api.summarize("results/tiny").query("method == 'mine mode=parents' and threads == 2")
    assert summary[["caveat", "verdict", "baseline"]].to_numpy().tolist() == [["self-reported", "", "forward"]]
    assert PROGRAM not in json.dumps(table.attrs["manifest"])


def test_a_faulty_program_is_a_failed_case_with_the_end_of_its_output(here):
    programs = {mode: program(mode) for mode in ("crash", "hang", "mute", "twice", "millis", "flood")}
    with pytest.warns(UserWarning, match="Its output ends"):
        table = api.run(racing(programs | {"idle": program("idle", "{output}")}, limits={"seconds": 3}))
    found = {row.method: f"{row.status}: {row.reason}" for row in table.itertuples()}
    assert (
        found.pop("crash") == "crashed: it exited with status 1. Its output ends: reading cannot open data: out of luck"
    )
    assert found.pop("hang") == "timeout: it ran past the 3 s of 'limits.seconds'. Its output ends: reading"
    assert found.pop("forward") == "ok: "
    causes = {"mute": "matches 0 times", "twice": "matches 2 times", "millis": "'5000', which cannot be the seconds"}
    for mode, cause in (causes | {"flood": "printed more than 16 MiB", "idle": "wrote no file"}).items():
        assert found[mode].startswith("crashed")
        assert cause in found[mode]
    hung = int((here / "pid").read_text())
    wait_for(lambda: not psutil.pid_exists(hung) or psutil.Process(hung).status() == psutil.STATUS_ZOMBIE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"command": "./bfs -f {graph}"}, "expected a list of arguments"),
        ({"command": ["./bfs", {"graph": None}]}, "in quotes"),
        ({"command": ["./absent", "{graph}", "{source}"]}, "no executable file ./absent"),
        ({"command": [sys.executable, "{graph}"]}, "needs {source}"),
        ({"command": [sys.executable, "{graph}", "{sorce}"]}, "Did you mean 'source'"),
        ({"time": "Time: .*"}, "one pair of parentheses"),
        ({"time": "Time: (.*"}, "no regular expression"),
        ({"format": "csv"}, "'format' cannot be 'csv'"),
        ({"paralel": True}, "Did you mean 'parallel'"),
        ({"algorithms": None}, "say what 'mine' runs"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_line(change, message, here):
    config = racing({"mine": program("parents", algorithms="bfs") | change}, algorithms=["dfs", "bfs"])
    with pytest.raises(api.InputError, match=r"tiny\.yaml, line \d+") as raised:
        make_plan(load_experiment(write_config(here, config)))
    assert message in str(raised.value)


def test_a_changed_script_starts_the_timings_afresh(here):
    def code(text):
        (here / "own.py").write_text(text)
        entry = program("parents") | {"command": [sys.executable, "own.py", "{graph}", "{source}", "{{x}}"]}
        return make_plan(load_experiment(racing({"mine": entry}))).methods["mine"].code

    assert code("a = 1") == code("a = 1") != code("a = 2")


def test_matrix_market_asks_how_the_source_is_counted():
    assert "first_vertex: 1" in load_experiment(racing({"mine": program("parents", format="mtx")})).notes[0]
    assert not load_experiment(racing({"mine": program("parents", format="mtx", first_vertex="1")})).notes


@pytest.mark.parametrize("family", ["uniform", "undirected-uniform"])
def test_each_format_holds_the_graph(family, tmp_path):
    graph = generate(family, 50, 4, unreachable=True)
    arcs = list(zip(np.repeat(np.arange(graph.n), np.diff(graph.indptr)).tolist(), graph.indices.tolist(), strict=True))
    for suffix in ("el", "mtx", "sg", "ligra"):
        write_graph(graph, tmp_path / f"g.{suffix}")
    assert set(nx.read_edgelist(tmp_path / "g.el", nodetype=int, create_using=nx.DiGraph).edges) == set(arcs)
    matrix = scipy.io.mmread(tmp_path / "g.mtx", spmatrix=False)
    assert (matrix.shape, list(zip(*matrix.coords, strict=True))) == ((51, 51), arcs)
    for suffix in ("sg", "ligra"):
        read = read_file(tmp_path / f"g.{suffix}", ReadOptions()).graph
        assert (read.indptr.tolist(), read.indices.tolist()) == (graph.indptr.tolist(), graph.indices.tolist())
    assert (tmp_path / "g.sg").read_bytes()[0] == (family == "uniform")


@pytest.mark.slow
def test_a_plug_in_and_a_program_race_at_a_fixed_m_and_the_report_is_about_them(tmp_path):
    plugins = {"my-bfs": f"{Path(__file__).parents[2] / 'examples' / 'numba_bfs.py'}:NumbaBfs"}
    graphs = [{"family": "uniform", "m": 2000, "density": [4, 16]}]
    config = racing({"theirs": program("parents")}, graphs=graphs, plugins=plugins, methods=["my-bfs"])
    printed = arcbench("run", write_config(tmp_path, config | {"baseline": "theirs"}), cwd=tmp_path).stdout
    assert "times as fast as theirs (self-reported, not verified)" in printed
    page = (tmp_path / "reports" / "tiny" / "report.md").read_text(encoding="utf-8")
    assert page.startswith("# A comparison of my-bfs and theirs")
    assert "uniform m=2000" in page
