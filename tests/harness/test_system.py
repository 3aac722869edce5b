"""The description of machines that we do not have, and a run without Linux's interfaces."""

import os
import struct
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import arcbench as api
import arcelim._internal
from arcbench.measure import machine
from arcbench.results.files import InUse, locked
from arcbench.results.manifest import Machine
from arcbench.system import hardware
from arcbench.system.topology import Topology
from running import COMMAND, arcbench, tiny, wait_for, write_config

HIDDEN = Path(__file__).parents[1] / "hidden"


@pytest.fixture
def describe(tmp_path, monkeypatch):
    """Describe a machine of so many CPUs that has only the given sysfs files or sysctl values."""

    def described(count, files=(), sysctl=(), cores=None):
        text = {tmp_path / "devices" / name: str(value) for name, value in dict(files).items()}
        for path in text:
            path.parent.mkdir(parents=True, exist_ok=True)
        values = {f"hw.{name}": struct.pack("=i", value) for name, value in dict(sysctl).items()}
        monkeypatch.setattr(hardware, "_SYS", tmp_path)
        monkeypatch.setattr(hardware, "_read", lambda path: text.get(path, ""))
        monkeypatch.setattr(hardware, "can_pin", lambda: bool(files))
        monkeypatch.setattr(arcelim._internal, "sysctl", values.get)
        monkeypatch.setattr(psutil, "cpu_count", lambda logical=True: count if logical else cores)
        monkeypatch.setattr(machine, "allowed_cpus", lambda: list(range(count)))
        monkeypatch.setattr(machine, "usable_cores", lambda: count)
        found = machine.describe_machine(pin=True)
        assert Machine.model_validate_json(found.model_dump_json()) == found
        return found

    return described


def sysfs(count, attributes):
    return {f"system/cpu/cpu{cpu}/{name}": value for cpu in range(count) for name, value in attributes(cpu).items()}


def test_a_linux_server_gives_threads_physical_cores_first(describe):
    def attributes(cpu):  # two sockets of two cores, with siblings numbered side by side
        socket = cpu // 2 % 2
        return {
            "topology/physical_package_id": socket,
            "topology/thread_siblings_list": f"{cpu & 6}-{cpu | 1}",
            f"node{socket}/cpulist": "",
            "cache/index2/level": 2,
            "cache/index2/shared_cpu_list": f"{cpu & 6}-{cpu | 1}",
            "cache/index3/level": 3,
            "cache/index3/shared_cpu_list": ["0-1,4-5", "2-3,6-7"][socket],
            "cpufreq/scaling_governor": "performance",
        }

    found = describe(8, sysfs(8, attributes))
    assert found.topology == Topology(2, 4, 8, kinds=(4,), numa_nodes=2, cache_groups=2)
    assert found.placement == [0, 4, 2, 6, 1, 5, 3, 7]
    assert (found.physical_cores, found.sockets, found.second_socket_from, found.hardware_threads_from) == (4, 2, 3, 5)
    assert found.governor == "performance"


def test_intels_efficiency_cores_come_before_second_hardware_threads(describe):
    files = sysfs(7, lambda cpu: {"topology/thread_siblings_list": f"{cpu & 2},{cpu | 1}" if cpu < 4 else cpu})
    found = describe(7, files | {"cpu_atom/cpus": "4-6"})
    assert (found.topology.kinds, found.placement) == ((2, 3), [0, 2, 4, 5, 6, 1, 3])


def test_arms_kinds_of_core_are_told_by_their_capacity(describe):
    capacities = [400, 400, 400, 1000, 1024]
    found = describe(5, sysfs(5, lambda cpu: {"topology/thread_siblings_list": cpu, "cpu_capacity": capacities[cpu]}))
    assert (found.topology.kinds, found.placement) == ((2, 3), [3, 4, 0, 1, 2])


def test_apple_silicon_is_described_by_its_performance_levels(describe):
    values = {"packages": 1, "nperflevels": 2}
    for level, (cores, sharing) in enumerate([(8, 4), (2, 2)]):
        values |= {f"perflevel{level}.{name}cpu": cores for name in ("logical", "physical")}
        values[f"perflevel{level}.cpusperl2"] = sharing
    found = describe(10, sysctl=values)
    assert found.topology == Topology(1, 10, 10, kinds=(8, 2), cache_groups=3)
    assert found.placement is None
    assert "pinning" in found.missing
    assert not {"physical cores", "sockets", "kinds of core"} & found.missing.keys()


@pytest.mark.parametrize(("cores", "counted", "admitted"), [(4, 4, False), (None, 8, True)])
def test_what_no_interface_tells_is_listed_as_missing(cores, counted, admitted, describe):
    found = describe(8, cores=cores)
    assert found.topology == Topology(1, counted, 8)
    assert ("physical cores" in found.missing) == admitted
    assert {"sockets", "kinds of core", "peak memory", "thread states"} <= found.missing.keys()
    assert (found.governor, found.huge_pages) == (None, None)


def test_this_machine_has_the_cores_that_psutil_counts():
    cpus = hardware.describe_cpus(range(psutil.cpu_count())) or machine.topology()
    assert Topology.of(cpus).physical_cores == psutil.cpu_count(logical=False)


@pytest.mark.parametrize("counts", [(0, 1, 1), (2, 1, 1), (1, 2, 1), (1, 4, 4, (2, 3))])
def test_an_impossible_topology_is_refused(counts):
    with pytest.raises(ValueError, match="core"):
        Topology(*counts)


def test_a_folder_has_one_lock(tmp_path):
    with locked(tmp_path), pytest.raises(InUse), locked(tmp_path):
        pass
    with locked(tmp_path):
        pass


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


TREE = """
import os, subprocess, sys
from arcbench.system.processes import ProcessTree
child = "import os, time; print(os.getppid(), os.getpid(), flush=True); time.sleep(600)"
starter = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}], stdout=sys.stdout)"
tree = ProcessTree(["-c", starter], os.environ, stdin=subprocess.DEVNULL, stdout=sys.stdout)
if input() == "kill":
    tree.kill()
    input()
os._exit(0)
"""


@pytest.mark.parametrize("command", ["kill", "die"])
def test_a_workers_own_children_do_not_outlive_it_or_its_parent(command):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", TREE], text=True, **pipes) as parent:
        descendants = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        assert len(descendants) == 2
        print(command, file=parent.stdin, flush=True)
        wait_for(lambda: all(map(is_gone, descendants)))
        parent.kill()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGBREAK" if sys.platform == "win32" else "SIGHUP"])
def test_a_request_to_end_is_taken_as_ctrl_c(name):
    program = (
        f"import signal; from arcbench.system import console; signal.signal(signal.{name}, signal.SIG_DFL);"
        f"console.interrupt_on_termination(); signal.raise_signal(signal.{name})"
    )
    assert b"KeyboardInterrupt" in subprocess.run([sys.executable, "-c", program], capture_output=True).stderr


def test_a_reader_that_leaves_early_ends_a_command_in_silence(tmp_path):
    (tmp_path / "path.el").write_text("".join(f"{v} {v + 1}\n" for v in range(50_000)))
    command = [*COMMAND, "traverse", "path.el", "--algorithm", "bfs", "--method", "forward"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"vertex,number,parent,distance\n"
        process.stdout.close()
        assert b"arcbench:" not in process.stderr.read()
    assert process.returncode == (141 if sys.platform == "win32" else -13)


@pytest.mark.skipif(sys.platform != "linux", reason="the interfaces are Linux's")
@pytest.mark.slow
def test_a_run_without_proc_sysfs_and_affinity_ends_with_a_report_that_says_so(tmp_path):
    threads = min(2, machine.describe_machine(False).processors)
    config = tiny(methods=["forward", "elimination", "elimination-team"], threads=threads, pin=True)
    paths = os.pathsep.join(filter(None, [str(HIDDEN), os.environ.get("PYTHONPATH")]))
    arcbench("run", write_config(tmp_path, config), cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
    table = api.load_results(tmp_path / "results" / "tiny")
    assert set(table.status) == {"ok"}
    assert table.peak_bytes.isna().all()
    [found] = table.attrs["manifest"]["machines"].values()
    assert {"pinning", "peak memory", "thread states", "cache sizes"} <= found["missing"].keys()
    assert (found["placement"], found["cache_bytes"], found["huge_pages"]) == (None, [], None)
    assert found["missing"]["peak memory"] in (tmp_path / "reports" / "tiny" / "report.md").read_text("utf-8")
