"""What a process compiles, and says of it: tiny graphs in Python, the notice, and `arcbench compile`."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arcbench.measure.worker.jobs import read_graph
from arcelim import Graph, bfs, dfs, prepare
from arcelim._graph import interpreted as _interpreted
from arcelim._methods import table_search as _table_search
from arcelim._runtime.tuning import TUNING
from textbook import assert_equal, expected

README_EXAMPLE = """
from arcelim import Graph, dfs, prepare
g = Graph.from_arcs([0, 0, 1], [2, 1, 2])
print(dfs(g, 0).order, prepare(g, "bfs").run(0).distance)
"""
TWO_SMALL_KERNELS = """
import numpy as np
from arcelim._graph.rows import _rises
_rises(np.arange(3)), _rises(np.ones(3))
"""
EVERY_CALL = """
import networkx as nx, numpy as np
from arcelim import *
rng = np.random.default_rng(1)
for n, m, skew in [(40, 100, 1), (3000, 10_000, 1), (3000, 900_000, 3), (100_000, 2_000_000, 2)]:
    u, v = (n * rng.random((2, m)) ** skew).astype(int)
    directed = Graph.from_labels(u, v)
    for g in (directed, directed.reversed(), Graph.from_csr(directed.indptr, directed.indices, undirected=True)):
        strong_components(g), shortest_path(g, 0, 9), find_cycle(g), dfs(g).postorder, bfs(g, [0, 1], depth_limit=2)
        for threads in (1, 2):
            weak_components(g, threads)
            for search in (dfs, bfs):
                for method in methods(search.__name__):
                    if n < 100 or not (method.judged or method.package):
                        classify_arcs(g, search(g, 0, method.name, threads))
                prepare(g, search.__name__, threads=threads).run(1)
G = nx.gnm_random_graph(500, 3000, 1, True)
for name in ("dfs_edges", "weakly_connected_components"):
    list(getattr(nx, name)(G, backend="arcelim"))
nx.ancestors(G, 0, backend="arcelim"), nx.is_strongly_connected(G, backend="arcelim")
topological_order(Graph.from_arcs([0], [1])), count_steps(Graph.from_arcs([0], [1]), "bfs", 0, check=True)
"""


def python(program, cache, stderr=None):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-P", "-c", program]
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True, check=True)


def listing_compilations(program):
    """The program, followed by a line that lists what numba has compiled."""
    return f"""
from numba.core import event
event.register("numba:compile", recorder := event.RecordingListener())
{program}
print([each.data for _, each in recorder.buffer if each.is_start])
"""


def test_the_readmes_example_compiles_nothing_with_an_empty_cache(tmp_path):
    assert python(listing_compilations(README_EXAMPLE), tmp_path).stdout.splitlines() == ["[0 2 1] [0 1 1]", "[]"]


@pytest.fixture
def interpreted(monkeypatch):
    """The searches that Python has run, in a process that is cold again."""
    sources, search = [], _table_search.interpreted_search
    monkeypatch.setattr(_table_search, "interpreted_search", lambda *given: sources.append(given[-1]) or search(*given))
    monkeypatch.setattr(_interpreted, "_calls_left", TUNING.interpreted_calls)
    return sources


def state(graph):
    arrays = [(array.tolist(), array.dtype, array.flags.writeable) for array in graph._csr]
    return graph.__getstate__() | {"indptr": arrays[0], "indices": arrays[1]}


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=50), st.integers(0, 9), st.booleans())
def test_python_builds_and_searches_as_the_kernels_do(arcs, source, undirected):
    tails, heads = np.array(arcs, int).reshape(-1, 2).T
    compiled = Graph.from_arcs(tails, heads, 10, undirected=undirected)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_interpreted, "_calls_left", 100)
        graph = Graph.from_arcs(tails, heads, 10, undirected=undirected)
        found = [dfs(graph, source), prepare(graph, "bfs").run(source)]
        assert _interpreted._calls_left == 97 - undirected
    assert state(graph) == state(compiled)
    for each in found:
        assert_equal(each, expected(compiled, each.algorithm, source))
        assert each.method == "forward-early-exit"


def test_a_loop_soon_runs_the_kernel(interpreted):
    search = prepare(Graph.from_arcs([0], [1]), "bfs")
    assert all(search.run(0).distance.tolist() == [0, 1] for _ in range(100))
    assert len(interpreted) == TUNING.interpreted_calls - 1


def test_a_named_method_is_never_interpreted(interpreted):
    graph = Graph.from_arcs([0], [1])
    dfs(graph, 0, "forward-early-exit")
    dfs(graph, 1)
    assert interpreted == [1]


def test_a_graph_that_the_harness_has_loaded_is_never_interpreted(interpreted, tmp_path):
    for name, array in {"indptr": [0, 1, 1], "indices": [1], "undirected": False}.items():
        np.save(tmp_path / f"{name}.npy", array)
    graph = read_graph(str(tmp_path))
    assert bfs(graph, 0).order.size == prepare(graph, "dfs").run(0).order.size == 2
    assert not interpreted


def on_a_terminal(program, cache):
    """The lines that the program writes to a terminal on standard error."""
    screen, terminal = os.openpty()
    with os.fdopen(screen) as lines, os.fdopen(terminal, "w") as stderr:
        python(program, cache, stderr)
        print("the end", file=stderr, flush=True)
        return list(iter(lines.readline, "the end\n"))


@pytest.mark.posix
def test_a_terminal_is_told_once_of_compilations_and_not_of_loads(tmp_path):
    [notice] = on_a_terminal(TWO_SMALL_KERNELS, tmp_path)
    assert "`arcbench compile`" in notice
    assert on_a_terminal(f"{TWO_SMALL_KERNELS}import numba; numba.njit(lambda: 1)()", tmp_path) == []


def test_a_pipe_is_told_nothing(tmp_path):
    assert python(TWO_SMALL_KERNELS, tmp_path, subprocess.PIPE).stderr == ""
    assert list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_after_the_compile_command_no_call_compiles(tmp_path):
    python("import sys; from arcbench.cli import main; sys.argv[1:] = ['compile']; main()", tmp_path)
    assert python(listing_compilations(EVERY_CALL), tmp_path).stdout == "[]\n"
