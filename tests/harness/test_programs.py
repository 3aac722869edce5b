"""External programs as methods."""

import json
import re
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
from arcbench.graphs.writing import SUFFIXES, write_graph
from arcbench.measure.worker.printed_time import printed_seconds
from arcbench.plan.cases import make_plan
from arcelim._internal import usable_cores
from running import arcbench, tiny, wait_for, write_config

PROGRAM = str(Path(__file__).parents[1] / "search_program.py")


def program(mode, *more, **keys):
    command = [sys.executable, "-S", PROGRAM, mode, "{graph}", "{source}", *more]
    return {"command": command, "format": "ligra", "time": r"Time: (\S+)"} | keys


def racing(programs, **changes):
    graphs = [{"family": "uniform", "n": 60, "density": 4, "unreachable": True}]
    return tiny(graphs=graphs, algorithms=["bfs"], methods=["forward", *programs], programs=programs) | changes


@pytest.mark.slow
def test_times_are_those_printed_and_answers_are_checked(here):
    programs = {"mine": program("{mode}", "{output}", parallel=True), "trusted": program("unchecked")}
    config = racing(programs, parameters={"mine": {"mode": ["parents", "distances", "lie"]}}, threads=[1, 2])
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


@pytest.mark.slow
def test_a_faulty_program_is_a_failed_case_whose_output_is_shown_and_not_stored(here):
    programs = {mode: program(mode) for mode in ("crash", "hang", "millis", "flood")}
    with pytest.warns(UserWarning, match="by") as warned:
        table = api.run(racing(programs | {"idle": program("idle", "{output}")}, limits={"seconds": 3}))
    found = {row.method: f"{row.status}: {row.reason}" for row in table.itertuples()}
    causes = {"crash": "crashed: .*status 1$", "hang": "timeout", "forward": "ok", "idle": "crashed: .*no file"}
    for mode, cause in (causes | {"millis": "crashed: .*longer than", "flood": "crashed: .*16 MiB"}).items():
        assert re.match(cause, found[mode])
    shown = [str(warning.message) for warning in warned]
    assert any("cannot open /home/someone/data: out of luck" in text for text in shown)
    assert any("timeout" in text and "reading" in text for text in shown)
    assert not table.reason.str.contains("reading|luck").any()
    wait_for(lambda: is_gone(int((here / "pid").read_text())))


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


# It fails if the child of its last run still lives, or if its file is not named as PASGAL wants.
PARENT = """sleep 0.02
case $1 in *.adj) ;; *) exit 3 ;; esac
if [ -s child ] && grep -qs '^State:.[RS]' /proc/$(cat child)/status; then exit 4; fi
echo $3 $(env -u OMP_NUM_THREADS nproc) $PARLAY_NUM_THREADS $RAYON_NUM_THREADS >> cpus
sleep 600 & echo $! > child
echo "Time: 0.0125"
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps a program on its CPUs")
@pytest.mark.slow
def test_a_program_gets_as_many_cpus_as_threads_and_leaves_no_child(here):
    (here / "parent.sh").write_text(PARENT)
    entry = program("", parallel=True) | {"command": ["sh", "parent.sh", "{graph}", "{source}", "{threads}"]}
    threads = sorted({1, min(2, usable_cores())})
    table = api.run(racing({"mine": entry}, methods=["mine"], threads=threads))
    assert set(table.status) == {"ok"} and set(table.phase) == {"prepare", "search"}
    assert set(table.query("phase == 'search'").seconds) == {0.0125}
    lines = (here / "cpus").read_text().splitlines()
    assert len(lines) > 1 and set(lines) == {f"{p} {p} {p} {p}" for p in threads}


@pytest.mark.parametrize(
    ("printed", "pattern", "seconds"),
    [
        ("Time: 1.25e-05", r"Time: ([\d.]+)", 1.25e-05),
        ("Time: 12.5\r\n", r"Time: (\d)", 12.5),
        ("Time: 0.031 ms", r"Time: (\S+)", 0.000031),
        ("Time: 31µs.", r"Time: (\S+)", 0.000031),
        ("Time: 31 [nanoseconds]", r"Time: (\d+)", 3.1e-8),
        ("Time (ms): 0.031", r": (\S+)", 0.000031),
        ("n=5 time_us=31", r"us=(\S+)", 0.000031),
        ("load 5 ms 0.031", r"ms (\S+)", 0.031),
        ("MS-BFS: 0.031s, 4 levels", r": (\S+)", 0.031),
        ("Time: 0.031 ms=4\nms", r"Time: (\S+)", 0.031),
        ("Time: 0.031 min 0.029", r"Time: (\S+)", 0.031),
        ("Time: 0,0125", r"Time: (\S+)", 0.0125),
        ("bfs,4,0.0125,17", r"bfs,4,([^,]+)", 0.0125),
        ("\x1b[32mTime:\x1b[0m \x1b[1m0.0125\x1b[0m\n", r"^Time: (\S+)$", 0.0125),
        ("Trial Time:   0.00123\nAverage Time:", r"Trial Time:\s+(\S+)\s+Average", 0.00123),
    ],
)
def test_the_time_is_the_one_printed(printed, pattern, seconds):
    assert printed_seconds(pattern, printed) == seconds


@pytest.mark.parametrize(
    ("printed", "pattern", "cause"),
    [
        ("", r"Time: (\S+)", "matches 0 times"),
        ("Time: 1\nTime: 2", r"Time: (\S+)", "matches 2 times"),
        ("Time: nan", r"Time: (\S+)", "no positive number"),
        ("Time: -0.5", r"([\d.]+)", "start of the number"),
        ("Time: 12.5", r".*(\d+\.\d+)", "start of the number"),
        ("Time: 1.25e-05", r"([\d.]+)$", "start of the number"),
        ("real 1m2.5s", r"m([\d.]+)s", "start of the number"),
        ("Time: 1,250 ms", r"Time: (\S+)", "comma"),
        ("Time: 1,25", r"Time: ([\d.]+)", "comma"),
        ("Time: 1:02.5", r"Time: (\S+)", "not in seconds"),
        ("Time: 1 min 2 s", r"Time: (\S+)", "not in seconds"),
    ],
)
def test_a_time_that_cannot_be_read_for_certain_names_the_cause(printed, pattern, cause):
    with pytest.raises(ValueError, match=cause):
        printed_seconds(pattern, printed)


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


@pytest.mark.parametrize("word", ["t.txt", "--conf=t.txt", "-ct.txt", "@t.txt", "a,t.txt", "{name}.txt", "cat t.txt"])
def test_a_changed_command_or_a_changed_file_that_it_names_starts_the_timings_afresh(here, word):
    def code(text, *more):
        (here / "t.txt").write_text(text)
        entry = program("parents", word, "{name}", "{{x}}", *more)
        plan = make_plan(load_experiment(racing({"mine": entry}, parameters={"mine": {"name": "t"}})))
        return plan.methods["mine name=t"].code

    assert code("1", "--fast") != code("1") == code("1") != code("2")


def test_matrix_market_asks_how_the_source_is_counted():
    assert "first_vertex: 1" in load_experiment(racing({"mine": program("parents", format="mtx")})).notes[0]
    assert not load_experiment(racing({"mine": program("parents", format="mtx", first_vertex="1")})).notes


@pytest.mark.parametrize("family", ["uniform", "undirected-uniform"])
def test_each_format_holds_the_graph(family, tmp_path):
    graph = generate(family, 50, 4, unreachable=True)
    arcs = list(zip(np.repeat(np.arange(graph.n), np.diff(graph.indptr)).tolist(), graph.indices.tolist(), strict=True))
    for suffix in SUFFIXES.values():
        write_graph(graph, tmp_path / f"g{suffix}")
    assert set(nx.read_edgelist(tmp_path / "g.el", nodetype=int, create_using=nx.DiGraph).edges) == set(arcs)
    matrix = scipy.io.mmread(tmp_path / "g.mtx", spmatrix=False)
    assert (matrix.shape, list(zip(*matrix.coords, strict=True))) == ((51, 51), arcs)
    for suffix in ("sg", "adj"):
        read = read_file(tmp_path / f"g.{suffix}", ReadOptions()).graph
        assert (read.indptr.tolist(), read.indices.tolist()) == (graph.indptr.tolist(), graph.indices.tolist())
    assert (tmp_path / "g.sg").read_bytes()[0] == (family == "uniform")


@pytest.mark.slow
def test_a_plug_in_and_a_program_race_at_a_fixed_m_and_the_report_is_about_them(tmp_path):
    plugins = {"my-bfs": f"{Path(__file__).parents[2] / 'examples' / 'numba_bfs.py'}:NumbaBfs"}
    graphs = [{"family": "uniform", "m": 2000, "density": [4, 16]}]
    config = racing({"theirs": program("parents")}, graphs=graphs, plugins=plugins, methods=["my-bfs"])
    printed = arcbench("run", write_config(tmp_path, config | {"baseline": "theirs"}), cwd=tmp_path).stdout
    assert "theirs (self-reported, not verified)" in printed
    page = (tmp_path / "reports" / "tiny" / "report.md").read_text(encoding="utf-8")
    assert "my-bfs" in page.partition("figures/main")[0] and "elimination" not in page
    assert "uniform m=2000" in page
