"""Threads and the kernel cache."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from llvmlite import ir

import arcelim
from arcelim._runtime import cores
from arcelim._runtime.barrier import meet
from arcelim._runtime.intrinsics import emit_pause
from arcelim._runtime.team import run_team
from textbook import assert_equal, expected, random_graph


def python(program, **environment):
    done = subprocess.run(
        [sys.executable, "-P", "-c", program], env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@numba.njit(_nrt=False, nogil=True)
def _bring(team, rank, brought, heard):
    for meeting in range(len(brought)):
        heard[meeting, rank] = meet(team, rank, brought[meeting, rank])


@numba.njit(_nrt=False, nogil=True)
def _fail_or_meet(team, rank, failing):
    if rank == failing:
        raise ZeroDivisionError
    return meet(team, rank, rank)


@pytest.mark.parametrize("size", [2, 3, 4, 5, 8, 17, 67])
def test_every_member_leaves_each_meeting_with_the_largest_value(size):
    brought = np.random.default_rng(size).integers(2**62, size=(20, size))
    heard = np.zeros_like(brought)

    run_team(size, _bring, brought, heard)
    assert np.all(heard == brought.max(axis=1, keepdims=True))


@pytest.mark.parametrize("failing", [0, 2])
def test_a_failing_member_releases_the_others(failing):
    with pytest.raises(RuntimeError, match="a thread of a parallel search failed"):
        run_team(3, _fail_or_meet, failing)
    assert run_team(3, _fail_or_meet, -1) == 2


@pytest.mark.parametrize("method", ["elimination", "elimination-team"])
def test_searches_from_several_threads_at_once(method):
    graph = random_graph(3, 200, 10, "uniform", sort=False)
    with ThreadPoolExecutor(4) as pool:
        for source, found in enumerate(pool.map(lambda s: arcelim.dfs(graph, s, method, 3), range(8))):
            assert_equal(found, expected(graph, "dfs", source))


PATH_SEARCH = """
import os, arcelim
graph = arcelim.Graph.from_arcs(range(999), range(1, 1000))
def reached(method):
    return arcelim.bfs(graph, 0, method, threads=8).order.size
"""


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux to confine a process to one core")
@pytest.mark.parametrize("layer", ["workqueue", "default"])
def test_a_team_ends_on_one_core_and_after_a_fork(layer):
    program = f"""{PATH_SEARCH}
reached("elimination-team")
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(reached("elimination-team"), reached("elimination"), flush=True)
if os.fork() == 0:
    print(reached("elimination-team"), flush=True)
    os._exit(0)
os.wait()
"""
    assert python(program, NUMBA_THREADING_LAYER=layer, NUMBA_NUM_THREADS="1").split() == ["1000"] * 3


@pytest.mark.slow
def test_the_cache_notices_a_change_to_a_helper_in_another_file(tmp_path):
    shutil.copytree(Path(arcelim.__file__).parent, tmp_path / "arcelim", ignore=shutil.ignore_patterns("__pycache__"))
    program = "import arcelim; print(arcelim.dfs(arcelim.Graph.from_arcs([0], [1]), 0).parent[1])"
    assert python(program, PYTHONPATH=str(tmp_path)) == "0"
    helper = tmp_path / "arcelim" / "_methods" / "shared" / "scanning.py"
    helper.write_text(helper.read_text().replace("    stop = min(", "    at = end\n    stop = min("))
    assert python(program, PYTHONPATH=str(tmp_path)) == "-1"


@pytest.mark.parametrize(
    ("membership", "files", "usable"),
    [
        ("0::/a/b", {"a/cpu.max": "350000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("3:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "200000", "cpu/job/cpu.cfs_period_us": "100000"}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_cgroup_quota_lowers_the_usable_cores(membership, files, usable, tmp_path, monkeypatch):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cores, "allowed_cpus", lambda: list(range(16)))
    assert cores.usable_cores() == usable


@pytest.mark.parametrize(
    ("triple", "hint"), [("x86_64-unknown-linux-gnu", "pause"), ("aarch64-unknown-linux-gnu", "isb")]
)
def test_a_spin_loop_has_its_processors_hint(triple, hint):
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), []), "spin")
    emit_pause(ir.IRBuilder(function.append_basic_block()), triple)
    assert hint in str(function)
