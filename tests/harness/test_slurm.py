"""Against the one-node Slurm that scripts/local-slurm starts. A real cluster is never used."""

import json
import os
import subprocess

import pytest

import arcbench as api
from arcbench.config.loading import shipped_configs
from running import COMMAND, arcbench, keys, tiny, wait_for, write_config

needs_slurm = pytest.mark.skipif(
    not os.environ.get("ARCBENCH_TEST_SLURM"), reason="needs the Slurm of scripts/local-slurm; see docs/development.md"
)


def queue():
    listing = subprocess.run(["squeue", "-h", "-r", "-o", "%i %T"], capture_output=True, text=True, check=True)
    return dict(map(str.split, listing.stdout.splitlines()))


@needs_slurm
def test_quick_survives_a_cancelled_job_and_gives_the_rows_of_a_local_run(here):
    text = shipped_configs()["quick"].read_text()
    (here / "cluster.yaml").write_text(
        text + "executor: slurm\nslurm: {partition: local, constraint: test, time: 20}\n"
    )
    folder = here / "results" / "quick"
    assert "Jobs are under way" in arcbench("run", "cluster.yaml", "--no-wait", cwd=here).stdout
    assert len({job.partition("_")[0] for job in queue()}) == 2  # three jobs, where an array holds two
    assert "pending" in arcbench("status", "cluster.yaml", cwd=here).stdout

    wait_for(lambda: any(",ok," in table.read_text() for table in folder.glob(".jobs/*/measurements.csv")))
    [running] = [job for job, state in queue().items() if state == "RUNNING"]
    subprocess.run(["scancel", running], check=True)
    assert "ubmitted 1 Slurm job" in arcbench("run", "cluster.yaml", cwd=here).stderr

    assert keys(api.load_results(folder)) == keys(api.run("quick", results="local"))
    assert (here / "reports" / "quick" / "index.html").exists()
    assert not (folder / ".jobs").exists()


@needs_slurm
@pytest.mark.skipif(not hasattr(os, "sched_getaffinity") or os.cpu_count() < 2, reason="needs two cores")
def test_auto_threads_are_the_nodes(here):
    write_config(here, tiny(methods=["elimination-team"], threads="auto", executor="slurm"))
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    subprocess.run([*one_core, *COMMAND, "run", "tiny.yaml"], cwd=here, check=True, timeout=600)
    [node] = json.loads((here / "results/tiny/manifest.json").read_text())["machines"].values()
    assert api.load_results("results/tiny").threads.max() == node["cores"] > 1


@needs_slurm
def test_refused_jobs_and_bad_graphs_are_bad_input(here):
    config = tiny(executor="slurm", slurm={"partition": "nowhere"})
    assert "invalid partition" in arcbench("run", write_config(here, config), cwd=here, status=2).stderr.lower()
    config = tiny(executor="slurm", graphs=[{"family": "uniform", "n": 5, "density": 0.3}])
    assert "not within 2%" in arcbench("run", write_config(here, config), cwd=here, status=2).stderr


def test_without_slurm_the_error_says_what_is_missing(tmp_path):
    config = write_config(tmp_path, tiny(executor="slurm"))
    done = arcbench("run", config, cwd=tmp_path, status=2, env=os.environ | {"PATH": str(tmp_path)})
    assert "'executor: slurm' needs" in done.stderr
