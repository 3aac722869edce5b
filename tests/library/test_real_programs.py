"""Every registered method in a thread pool, after a fork and through pickle; Ctrl-C; and a shared kernel cache."""

import copy
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

from arcelim import Graph, Search, dfs, methods, prepare
from arcelim._paper import elimination
from arcelim._runtime import interrupts
from arcelim._runtime.cache import _Files
from arcelim._search import stopping, team_search
from textbook import assert_equal, expected, random_graph

ALL = [(algorithm, method.name) for algorithm in ("dfs", "bfs") for method in methods(algorithm)]
GRAPH = random_graph(3, 200, 10, "uniform", sort=True)  # with sorted rows, igraph is ordered too


def check(found, algorithm, source):
    answer = expected(GRAPH, algorithm, source)
    assert_equal(found, {"distance": answer["distance"]} if found.method == "direction-optimizing" else answer)


@pytest.mark.parametrize(("algorithm", "method"), ALL)
def test_threads_may_share_a_search_or_have_their_own(algorithm, method):
    shared = prepare(GRAPH, algorithm, method, threads=3)

    def run(source):
        if source % 5 == 0:
            shared.reset()
        return (shared if source % 4 else prepare(GRAPH, algorithm, method, threads=2)).run(source)

    with ThreadPoolExecutor(4) as pool:
        for source, found in enumerate(list(pool.map(run, range(12)))):
            check(found, algorithm, source)


@pytest.mark.parametrize(("algorithm", "method"), ALL)
def test_pickle(algorithm, method):
    search = prepare(pickle.loads(pickle.dumps(GRAPH)), algorithm, method, threads=2)
    check(pickle.loads(pickle.dumps(search.run(1))), algorithm, 1)


def test_a_pickled_graph_is_immutable_and_keeps_its_labels():
    graph = Graph.from_arcs([0, 0], [1, 1], labels="ab")
    assert graph.index("b") == 1
    twin = pickle.loads(pickle.dumps(graph))
    assert (twin.index("b"), twin.dropped_repeats, twin.indices.flags.writeable) == (1, 1, False)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda search: pickle.loads(pickle.dumps(search))])
def test_a_copy_of_a_search_works_beside_it(duplicate):
    search = prepare(GRAPH, "dfs", "elimination-team")
    twin = duplicate(search)
    for source, one in enumerate([search, twin, search]):
        check(one.run(source), "dfs", source)


FORKING = """
import json, os, signal, threading, numba, arcelim
from arcelim._paper.elimination import numba_threads
from numba.core.compiler_lock import global_compiler_lock
from textbook import random_graph

graph = random_graph(3, 300, 20, "uniform", sort=False)
names = [(algorithm, method.name) for algorithm in ("dfs", "bfs") for method in arcelim.methods(algorithm)]
searches = {name: arcelim.prepare(graph, *name, threads=2) for name in names}
before = {name: sorted(search.run(0).order) for name, search in searches.items()}

def outcome(name):
    try:
        return all(sorted(s.run(0).order) == before[name] for s in (searches[name], arcelim.prepare(graph, *name, 3)))
    except RuntimeError as error:
        return str(error)

def be_busy():  # as a thread is in the midst of searching and compiling
    for search in searches.values():
        search._lock().acquire()
    with numba_threads(1):
        with global_compiler_lock:
            busy.set()
            threading.Event().wait(0.2)
        threading.Event().wait()

busy = threading.Event()
threading.Thread(target=be_busy, daemon=True).start()
busy.wait()
if os.fork() == 0:
    signal.alarm(200)
    with global_compiler_lock:
        print(json.dumps([numba.threading_layer(), [[name[1], outcome(name)] for name in names]]), flush=True)
    os._exit(0)
os._exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.posix
@pytest.mark.parametrize("layer", ["default", "workqueue"])
@pytest.mark.slow
def test_after_a_fork_every_method_works_or_names_the_cause(layer):
    environment = os.environ | {"NUMBA_THREADING_LAYER": layer, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", FORKING], env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    used, outcomes = json.loads(done.stdout)
    assert len(outcomes) == len(ALL)
    for method, outcome in outcomes:
        if method == "elimination" and used == "omp" and sys.platform == "linux":
            assert "after a fork" in outcome and "NUMBA_THREADING_LAYER=workqueue" in outcome
        else:
            assert outcome is True, method


@pytest.fixture
def all_work_is_long(monkeypatch):
    monkeypatch.setattr(interrupts, "_LONGEST_WAIT", -1)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(("algorithm", "method"), ALL)
def test_work_that_is_made_interruptible_gives_the_same_answer(algorithm, method, all_work_is_long):
    search = prepare(GRAPH, algorithm, method, threads=2)
    search.run(0)
    search.reset()
    check(search.run(1), algorithm, 1)


@pytest.mark.parametrize("phase", ["_search", "_restore", "__init__"])
def test_ctrl_c_does_not_wait_for_the_work_and_leaves_the_search_usable(phase, all_work_is_long, monkeypatch):
    search, released = prepare(GRAPH, "dfs", "elimination-team", 2), threading.Event()
    search.run(0)
    work = getattr(type(search), phase)

    def deaf(*arguments):
        assert threading.current_thread() is not threading.main_thread()
        press_ctrl_c()
        released.wait()
        return work(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(type(search), phase, deaf)
        dfs(GRAPH, 0, "elimination-team") if phase == "__init__" else search.run(0)
    released.set()
    check(search.run(1), "dfs", 1)


def test_ctrl_c_tells_a_kernel_to_stop(all_work_is_long):
    released, told = threading.Event(), threading.Event()

    def late_starter():
        press_ctrl_c()
        released.wait()
        block = stopping.stoppable_result(3, "dfs")
        block.fill(-1)
        while block[1].tolist() != [-1, -1, -1, 0]:
            time.sleep(0.01)
        told.set()

    with pytest.raises(KeyboardInterrupt):
        interrupts.interruptibly(True, late_starter)
    released.set()
    assert told.wait(60)


@pytest.mark.parametrize("source", [0, None])
@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("method", ["elimination", "elimination-team"])
def test_the_papers_searches_stop_when_told_and_can_run_again(method, algorithm, source, monkeypatch):
    search, done = prepare(GRAPH, algorithm, method, 3), threading.Event()
    block = np.empty((3 + (algorithm == "bfs"), GRAPH.n + 1), np.int32)

    def keep_stopping():
        while not done.is_set():
            block[1, -1] = 0

    stopper = threading.Thread(target=keep_stopping)
    with monkeypatch.context() as patch:
        for module in (elimination, team_search):
            patch.setattr(module, "stoppable_result", lambda *_: block)
        stopper.start()
        try:
            assert any(search.run(source).order.size < GRAPH.n for _ in range(2000))
        finally:
            done.set()
            stopper.join()
    check(search.run(1), algorithm, 1)


def test_a_method_with_only_a_plain_search_is_refused_the_rest():
    class Plain(Search):
        method = "plain"

        def _search(self, source):
            return dfs(self._graph, source)._filled()

    search = Plain(GRAPH, "dfs", 1)
    check(search.run(np.int64(2)), "dfs", 2)
    for arguments in ({}, {"source": [0, 1]}, {"source": 0, "depth_limit": 1}):
        with pytest.raises(ValueError, match=r"'plain' cannot .* 'forward' can"):
            search.run(**arguments)


def test_processes_that_compile_at_once_keep_each_signatures_code(tmp_path, monkeypatch):
    """The second does all its saving while the first is about to write."""
    first, second = _Files(str(tmp_path), "kernel"), _Files(str(tmp_path), "kernel")
    write = first._open_for_write
    monkeypatch.setattr(first, "_open_for_write", lambda path: second.save("int64", "wide") or write(path))
    first.save("int32", "narrow")
    assert [second.load(key) for key in ("int32", "int64", "int8")] == ["narrow", "wide", None]
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes()[:9])
    assert second.load("int32") is None


@pytest.mark.slow
def test_a_debugging_build_is_cached_apart(tmp_path):
    program = "import arcelim._graph.graph as g; g.Graph.from_csr([0], []);"
    program += "print(len(g.drop_loops_and_repeats.stats.cache_hits))"

    def hits(**settings):
        environment = os.environ | settings | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return int(subprocess.check_output([sys.executable, "-c", program], env=environment))

    assert [hits(NUMBA_BOUNDSCHECK="1"), hits(), hits()] == [0, 0, 1]


@pytest.mark.parametrize("setting", ["BOUNDSCHECK", "OPT", "LOOP_VECTORIZE"])
def test_a_setting_that_changes_code_is_part_of_the_key(setting, tmp_path, monkeypatch):
    files = _Files(str(tmp_path), "kernel")
    files.save("int32", "code")
    monkeypatch.setattr(numba.config, setting, 2)
    assert files.load("int32") is None
