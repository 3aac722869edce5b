"""Methods that fail, and runs that are cut short."""

import os
import random
import signal
import subprocess
import time
from functools import partial

import psutil
import pytest

import arcbench as api
from arcbench.results import store
from running import COMMAND, FAULTS, arcbench, keys, tiny, wait_for, write_config

WINDOWS = os.name == "nt"
# Ways to end a run, each with its exit status. The first cannot be caught.
if WINDOWS:
    ENDINGS = [(signal.SIGTERM, 1), (signal.CTRL_BREAK_EVENT, 130)]
else:
    ENDINGS = [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)]


def faulty(*names, **changes):
    return tiny(methods=["forward", *names], plugins={name: f"{FAULTS}:{name}" for name in names}, **changes)


def start(folder, config="tiny.yaml"):
    if WINDOWS:  # Ctrl-Break goes to a whole group
        heed = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:  # A shell starts a background job with SIGINT ignored, and children inherit that.
        heed = {"preexec_fn": partial(signal.signal, signal.SIGINT, signal.SIG_DFL)}
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, "run", config], cwd=folder, **heed, **pipes)


@pytest.mark.slow
def test_each_failure_gets_its_status_and_the_rest_go_on(tmp_path):
    statuses = {"Hangs": "timeout", "Segfaults": "crashed", "Devours": "out-of-memory", "Lies": "wrong"}
    statuses |= {"LiesAfterAReset": "wrong", "Honest": "ok"}
    config = faulty(*statuses, rounds=2, limits={"seconds": 4, "memory": "600MiB"})
    done = arcbench("run", write_config(tmp_path, config), cwd=tmp_path, status=1)
    assert "5 case(s) failed" in done.stdout
    table = api.load_results(tmp_path / "results" / "tiny")
    for method, status in (statuses | {"forward": "ok"}).items():
        rows = table[table.method == method]
        assert set(rows.status) == {status} and rows["round"].nunique() == (2 if status == "ok" else 1), method
        assert (rows.seconds.isna() == (status != "ok")).all()
        assert ((rows.reason != "") == (status != "ok")).all()
    # On Windows, ctypes turns the access violation into an exception.
    assert ("OSError" if WINDOWS else "SIGSEGV") in table[table.method == "Segfaults"].reason.iloc[0]


@pytest.mark.slow
def test_a_failed_case_is_tried_again_only_on_request(here):
    config = faulty("RaisesUntilMended")
    with pytest.warns(UserWarning, match="crashed"):
        first = api.run(config)
    assert first.reason.iloc[-1].startswith("it raised FileNotFoundError (faulty_methods.py, line")
    (here / "mended").touch()
    assert keys(api.run(config)) == keys(first)
    assert set(api.run(config, retry_failed=True).status) == {"ok"}
    assert set(store.read_table(here / "results" / "tiny" / "retried").status) == {"crashed"}


@pytest.mark.parametrize(("ending", "status"), ENDINGS)
@pytest.mark.slow
def test_no_worker_outlives_its_parent_and_a_second_run_is_refused(ending, status, tmp_path):
    write_config(tmp_path, faulty("Hangs"))
    note = tmp_path / "worker.pid"
    with start(tmp_path) as run:
        try:
            wait_for(lambda: note.exists() and note.read_text())
            worker = psutil.Process(int(note.read_text()))
            if status != 130:
                assert "another run is using" in arcbench("run", "tiny.yaml", cwd=tmp_path, status=2).stderr
        finally:
            try:
                run.send_signal(ending)
            except (OSError, SystemError):
                run.kill()
                pytest.skip("Windows sends Ctrl-Break only within a console")
        assert b"Traceback" not in run.communicate()[1]
        assert run.returncode == status

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(gone)


@pytest.mark.slow
def test_killed_at_five_moments_a_run_ends_with_the_rows_of_an_undisturbed_one(here):
    config = tiny(graphs=[{"family": "uniform", "n": 60, "density": [2, 8]}], threads=[4096], rounds=6)
    config["methods"] = ["forward", "elimination-team"]
    began = time.monotonic()
    undisturbed = api.run(config, results="undisturbed")
    seconds, rng, folder = time.monotonic() - began, random.Random(1), here / "results" / "tiny"
    write_config(here, config)
    stored = []
    for _ in range(5):
        with start(here) as run:
            time.sleep(1 + rng.uniform(0, seconds / 3))
            run.kill()
        rows = store.read_table(folder).to_csv().splitlines()
        assert rows[: len(stored)] == stored
        stored = rows
    assert keys(api.run(config)) == keys(undisturbed)


@pytest.mark.posix
@pytest.mark.slow
def test_a_full_disk_loses_nothing_and_a_partial_run_has_a_report(here):
    import resource

    config = tiny(graphs=[{"family": "uniform", "n": 60, "density": 4, "name": "g" * 900}], rounds=1)
    api.run(config)
    folder = here / "results" / "tiny"
    room = max(file.stat().st_size for file in folder.iterdir()) + 4000

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    config["rounds"] = 5
    done = arcbench("run", write_config(here, config), cwd=here, status=2, preexec_fn=nearly_full)
    assert "make room, and the same command goes on" in done.stderr
    assert (folder / "measurements.csv").stat().st_size == room
    assert len(api.load_results(folder)) in (3, 6, 9, 12)
    arcbench("report", folder, cwd=here)
    assert "partial" in (here / "reports" / "tiny" / "report.md").read_text().lower()
    assert api.run(config)["round"].tolist() == [number for number in range(1, 6) for _ in range(3)]
