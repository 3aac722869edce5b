"""Threads and the kernel cache."""

import os
import shutil
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from llvmlite import ir

import arcelim
from arcelim._runtime import cores, system
from arcelim._runtime.barrier import barrier
from arcelim._runtime.intrinsics import emit_pause
from arcelim._runtime.probes import time_on_cpu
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
    for turn in range(len(brought)):
        heard[turn, rank] = barrier(team, rank, brought[turn, rank])


@numba.njit(_nrt=False, nogil=True)
def _fail_or_meet(team, rank, failing):
    if rank == failing:
        raise ZeroDivisionError
    return barrier(team, rank, rank)


@pytest.mark.parametrize("size", [2, 3, 4, 5, 8, 17, 67])
def test_every_member_leaves_each_barrier_with_the_largest_value(size):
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
@pytest.mark.slow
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
    program = "import arcelim; print(arcelim.dfs(arcelim.Graph.from_arcs([0], [1]), 0, 'forward').parent[1])"
    assert python(program, PYTHONPATH=str(tmp_path)) == "0"
    helper = tmp_path / "arcelim" / "_shared" / "scanning.py"
    helper.write_text(helper.read_text().replace("    stop = min(", "    at = end\n    stop = min("))
    assert python(program, PYTHONPATH=str(tmp_path)) == "-1"


LIBRARY_KERNEL = "from arcelim._runtime.barrier import share as kernel, new_team; found = kernel(new_team(2, 0), 1, 10)"
HARNESS_KERNEL = (
    "from arcbench.measure.worker.verification import _without_tree_arc as kernel; from numpy import array as a; "
    "found = 6 + kernel(a([0, 0]), a([0]), a([0]), a([-1])), 10"
)


@pytest.mark.parametrize("call", [LIBRARY_KERNEL, HARNESS_KERNEL], ids=["library", "harness"])
@pytest.mark.slow
def test_a_damaged_kernel_is_compiled_again(call, tmp_path):
    program = f"{call}; print(found, len(kernel.stats.cache_hits))"
    assert python(program, NUMBA_CACHE_DIR=str(tmp_path)) == "(5, 10) 0"
    (file,) = tmp_path.rglob("*.nbc")
    content = file.read_bytes()
    file.write_bytes(content[:1024] + bytes(1024) + content[2048:])  # inside the machine code
    assert python(program, NUMBA_CACHE_DIR=str(tmp_path)) == "(5, 10) 0"
    assert python(program, NUMBA_CACHE_DIR=str(tmp_path)) == "(5, 10) 1"


def test_a_kernel_is_compiled_again_once_a_tuple_that_it_takes_has_moved(tmp_path):
    for module in ("before", "after"):
        (tmp_path / f"{module}.py").write_text("from collections import namedtuple\nTeam = namedtuple('Team', 'size')")
        program = f"from {module} import Team; from arcelim._runtime.barrier import share; print(share(Team(2), 1, 10))"
        assert python(program, NUMBA_CACHE_DIR=str(tmp_path), PYTHONPATH=str(tmp_path)) == "(5, 10)"
        (tmp_path / f"{module}.py").unlink()


def test_threads_that_outnumber_the_cpus_are_seen_to_lack_one():
    assert 0 < time_on_cpu(1, 0.05) <= 1
    assert time_on_cpu(4 * len(system.allowed_cpus()), 0.3) < 0.75


@pytest.mark.parametrize("source", ["sysfs", "sysctl", "windows", None])
def test_cache_sizes_come_from_whichever_interface_there_is(source, tmp_path, monkeypatch):
    caches = [(1, "Instruction", 192), (1, "Data", 128), (2, "Unified", 16384)]
    variables, records = {}, []
    if source == "sysfs":
        for index, (level, kind, size) in enumerate(caches):
            folder = tmp_path / "cpu0" / "cache" / f"index{index}"
            folder.mkdir(parents=True)
            for name, value in {"level": level, "type": kind, "size": f"{size}K"}.items():
                (folder / name).write_text(f"{value}\n")
    elif source == "sysctl":
        sizes = {"hw.l1dcachesize": 2**16, "hw.perflevel0.l1dcachesize": 2**17, "hw.perflevel0.l2cachesize": 2**24}
        variables = {name: struct.pack("=I", size) for name, size in sizes.items()}
    elif source == "windows":
        kinds = ["Unified", "Instruction", "Data"]
        records = [struct.pack("<BBHII", level, 8, 64, 1024 * size, kinds.index(kind)) for level, kind, size in caches]
    monkeypatch.setattr(system, "_CPUS", tmp_path)
    monkeypatch.setattr(system, "allowed_cpus", lambda: [0])
    monkeypatch.setattr(system, "sysctl", variables.get)
    monkeypatch.setattr(system, "processor_records", lambda relation: records)
    assert system.cache_sizes.__wrapped__() == ((2**17, 2**24, None) if source else (None, None, None))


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
    monkeypatch.setattr(system, "_CGROUPS", tmp_path)
    monkeypatch.setattr(system, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cores, "allowed_cpus", lambda: list(range(16)))
    assert cores.usable_cores() == usable


@pytest.mark.parametrize(
    ("triple", "hint"), [("x86_64-unknown-linux-gnu", "pause"), ("aarch64-unknown-linux-gnu", "isb")]
)
def test_a_spin_loop_has_its_processors_hint(triple, hint):
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), []), "spin")
    emit_pause(ir.IRBuilder(function.append_basic_block()), triple)
    assert hint in str(function)
