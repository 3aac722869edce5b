"""Whole runs, through the command line and from Python."""

import csv
import json
import os
import shutil
import socket
import subprocess
import sys

import pytest

import arcbench as api
from arcelim._runtime.cores import usable_cores
from running import FAULTS, ROOT, arcbench, tiny, write_config

HOSTILE = '=cmd|"x", <b>$x_1$ & 100%</b>'


def test_a_run_stores_what_it_promises_and_nothing_private(tmp_path):
    (tmp_path / "edges.txt").write_text("a b\nb c\nc a\nc d\n")
    graphs = [
        {"family": "rmat", "n": 128, "density": 8, "name": HOSTILE},
        {"file": str(tmp_path / "edges.txt"), "source": ["b", "d"]},
        {"family": "uniform", "n": 10**9, "density": 10**6},
    ]
    config = tiny(graphs=graphs, methods=["forward", "elimination-team", "auto"], threads=[2, 4096], name="../odd name")
    done = arcbench("run", write_config(tmp_path, config), cwd=tmp_path)
    assert done.stdout.endswith("Report: reports/odd-name/index.html\n")
    assert "Round 1 of edges.txt" in done.stderr
    results = tmp_path / "results" / "odd-name"
    table = api.load_results(results)
    timed, skipped = table[table.status == "ok"], table[table.status != "ok"]
    assert len(timed) == 3 * 3 * (5 if usable_cores() > 1 else 3)
    assert set(timed.graph) == {HOSTILE, "edges.txt"}
    assert set(timed.source[timed.graph == "edges.txt"]) == {"b", "d"}
    assert set(timed.chosen[timed.method == "auto"]) == {"forward-early-exit"}
    assert (timed.seconds > 0).all()
    assert ((timed[["capacity", "on_cpu"]] > 0).all(axis=1) == (timed.threads > 1)).all()
    assert not {"speedup", "share", "set_aside"} & set(table)
    assert sys.platform != "linux" or (timed.peak_bytes > 0).all()
    assert set(skipped.status) == {"skipped"}
    assert skipped.seconds.isna().all()
    assert skipped.reason.str.contains("usable cores|the graph needs about").all()

    with (results / "measurements.csv").open() as file:
        assert f"'{HOSTILE}" in {row["graph"] for row in csv.DictReader(file)}
    manifest = json.loads((results / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["complete"]) == (4, True)
    [described] = manifest["machines"].values()
    assert described["threading_layer"]
    assert min(described["calibration"]["prange_seconds"]) > 0
    stats = subprocess.run([sys.executable, "-m", "pyperf", "stats", results / "pyperf.json"], capture_output=True)
    assert f"Number of benchmarks: {len(timed)}".encode() in stats.stdout
    for file in [*results.iterdir(), *(tmp_path / "reports" / "odd-name").glob("*.*")]:
        assert str(tmp_path) not in file.read_text()
        assert f'"{socket.gethostname()}"' not in file.read_text()
    assert "odd-name: complete" in arcbench("status", cwd=tmp_path).stdout


@pytest.mark.slow
def test_public_graphs_give_a_report(public_graphs, tmp_path):
    names = ["email-Eu-core.txt", "bcsstk13.mtx", "sub-54776_ses-1_dti.edgelist"]
    graphs = [{"file": str(public_graphs / name), "undirected": name.endswith("list")} for name in names]
    config = tiny(graphs=graphs, methods=["forward", "elimination-team"], threads=2, oversubscribe=True)
    arcbench("run", write_config(tmp_path, config), cwd=tmp_path)
    table = api.load_results(tmp_path / "results" / "tiny").query("threads == 2 and status == 'ok'")
    assert set(table.m) == {24929, 81880, 72780}
    assert "bcsstk13.mtx" in (tmp_path / "reports" / "tiny" / "index.html").read_text()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"file": "short.mtx"}, "short.mtx"),
        ({"family": "uniform", "n": 5, "density": 0.3}, "not within 2%"),
        ({"networkx": "karate_club", "source": 99}, "99"),
    ],
)
@pytest.mark.slow
def test_a_bad_graph_stops_the_run_before_any_timing(entry, message, tmp_path):
    (tmp_path / "short.mtx").write_text("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n")
    config = tiny(graphs=[*tiny()["graphs"], entry])
    error = arcbench("run", write_config(tmp_path, config), cwd=tmp_path, status=2).stderr.splitlines()[-1]
    assert error.startswith("arcbench: tiny.yaml, line 6")
    assert message in error
    assert not (tmp_path / "results" / "tiny" / "measurements.csv").exists()


@pytest.mark.posix
@pytest.mark.skipif(not shutil.which("cc"), reason="the C example needs a C compiler")
@pytest.mark.slow
def test_the_manuals_plug_ins_run(here):
    shutil.copytree(ROOT / "examples", here / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    manual = (ROOT / "docs" / "plugins.md").read_text()
    assert (here / "examples" / "numba_bfs.py").read_text() in manual
    config = here / "examples" / "plugins.yaml"
    config.write_text(config.read_text().replace("rounds: 7", "rounds: 1"))
    table = api.run(config)
    assert set(table.status) == {"ok"}
    assert set(zip(table.algorithm, table.method, strict=True)) >= {("bfs", "numba-bfs"), ("dfs", "c-dfs")}
    assert set(table.m[table.family == "grid"]) == {4 * 32 * 31, 4 * 64 * 63}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="pinning needs Linux")
@pytest.mark.slow
def test_pinned_and_oversubscribed_threads_are_recorded(here):
    many = usable_cores() + 1
    table = api.run(tiny(methods=["elimination", "elimination-team"], threads=many, pin=True, oversubscribe=True))
    assert set(zip(table.threads, table.oversubscribed, table.status, strict=True)) == {
        (1, False, "ok"),
        (many, True, "ok"),
    }
    [described] = table.attrs["manifest"]["machines"].values()
    assert set(described["placement"]) <= os.sched_getaffinity(0)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="affinity needs Linux")
@pytest.mark.slow
def test_a_clusters_openmp_settings_do_not_confine_a_worker(tmp_path):
    config = write_config(tmp_path, tiny(methods=["mine"], plugins={"mine": f"{FAULTS}:NeedsAllCores"}))
    arcbench("run", config, cwd=tmp_path, env=os.environ | {"OMP_PROC_BIND": "close", "OMP_PLACES": "threads"})
    assert set(api.load_results(tmp_path / "results" / "tiny").status) == {"ok"}


@pytest.mark.parametrize(("flag", "file"), [("--report", "index.html"), ("--results", "pyperf.json")])
def test_a_users_own_files_are_not_overwritten(flag, file, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / file).write_text("mine")
    error = arcbench("run", write_config(tmp_path, tiny()), flag, "mine", cwd=tmp_path, status=2).stderr
    assert f"another {flag}" in error
    assert "Round 1" not in error
    assert (tmp_path / "mine" / file).read_text() == "mine"


@pytest.mark.slow
def test_plain_calls_are_timed_and_compared(tmp_path):
    graphs = [{"family": family, "n": 2048, "density": 200, "order": "sorted"} for family in ("geometric", "uniform")]
    methods = ["forward", "direction-optimizing", "scipy", "auto", "auto-plain", "auto-from-scipy"]
    arcbench(
        "run", write_config(tmp_path, tiny(graphs=graphs, algorithms="bfs", methods=methods, threads=1)), cwd=tmp_path
    )
    table = api.load_results(tmp_path / "results" / "tiny")
    assert set(table.status) == {"ok"}
    plain = table[table.method.str.startswith("auto-")]
    in_bulk = plain[plain.chosen == "elimination-bulk"]
    assert set(zip(in_bulk.graph.str.split().str[0], in_bulk.method, strict=True)) == {("geometric", "auto-plain")}
    assert (api.summarize(table).over_forward > 0).all()
