"""Against the one-node Slurm that scripts/local-slurm starts. A real cluster is never used."""

import json
import os
import subprocess

import pytest

import arcbench as api
from arcbench.config.loading import load_experiment, shipped_configs
from arcbench.measure.cluster import scheduler
from running import COMMAND, arcbench, keys, tiny, wait_for, write_config

pytestmark = pytest.mark.posix


def needs_slurm(test):
    reason = "needs the Slurm of scripts/local-slurm; see docs/development.md"
    return pytest.mark.slow(pytest.mark.skipif(not os.environ.get("ARCBENCH_TEST_SLURM"), reason=reason)(test))


def queue():
    listing = subprocess.run(["squeue", "-h", "-r", "-o", "%i %T"], capture_output=True, text=True, check=True)
    return dict(map(str.split, listing.stdout.splitlines()))


@needs_slurm
def test_quick_survives_a_cancelled_job_and_gives_the_rows_of_a_local_run(here):
    text = shipped_configs()["quick"].read_text().replace("1024", "128").replace("rounds: 6", "rounds: 3")
    (here / "local.yaml").write_text(text)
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

    assert keys(api.load_results(folder)) == keys(api.run("local.yaml", results="local"))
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


@pytest.fixture
def clean_queue():
    yield
    subprocess.run(["scancel", "--me"], check=True)
    wait_for(lambda: not queue())


def submitted(here, slurm, status=0, **variables):
    config = write_config(here, tiny(executor="slurm", slurm=slurm))
    return arcbench("run", config, "--no-wait", cwd=here, status=status, env=os.environ | variables).stderr


def the_job():
    """What Slurm knows of the only job, and its script."""
    [job] = queue()
    commands = ["show", "job", job], ["write", "batch_script", job, "-"]
    return [subprocess.check_output(["scontrol", *words], text=True) for words in commands]


@needs_slurm
def test_a_job_that_can_never_start_is_cancelled_with_the_remedy(here, clean_queue):
    config = write_config(here, tiny(executor="slurm", slurm={"partition": "brief"}))
    said = arcbench("run", config, cwd=here, status=2).stderr
    assert "can never start the jobs (Partition" in said and "'slurm.time'" in said
    assert not queue()
    assert "Submitted 1" in submitted(here, {"partition": "down"})


@needs_slurm
def test_a_job_that_another_partition_may_take_is_left_waiting(here, clean_queue):
    submitted(here, {"partition": "down,brief"})
    [job] = queue()
    assert scheduler.unusual_waits({job: "pending: PartitionTimeLimit"}, [job]) == ["PartitionTimeLimit"]
    assert job in queue()


@needs_slurm
def test_a_job_that_is_held_back_is_explained_and_never_hidden_by_the_shell(here, clean_queue):
    submitted(here, {"partition": "down"})
    wait_for(lambda: "Reason=PartitionDown" in the_job()[0])
    before = queue()
    filters = {"SQUEUE_PARTITION": "local", "SQUEUE_STATES": "RUNNING", "SQUEUE_NAMES": "other"}
    said = submitted(here, {"partition": "down"}, **filters)
    assert "PartitionDown" in said and "ubmitted" not in said
    assert queue() == before
    assert "pending: PartitionDown" in arcbench("status", cwd=here, env=os.environ | filters).stdout


@needs_slurm
def test_the_config_outranks_the_shell_and_passes_any_option(here, clean_queue):
    options = {"--comment": "two words; $(and more)", "nice": 1, "no_requeue": True, "hold": False, "mem": "100M"}
    shell = {"SBATCH_PARTITION": "local", "SBATCH_ARRAY_INX": "0-1", "SBATCH_TIMELIMIT": "7", "SBATCH_MEM_PER_CPU": "9"}
    said = submitted(here, {"partition": "down", "qos": "normal", "options": options}, **shell)
    assert "SBATCH_PARTITION=local is ignored" in said and "SBATCH_TIMELIMIT=7 applies" in said
    facts, script = the_job()
    for fact in ("Partition=down", "TimeLimit=00:07:00", "Comment=two words; $(and more)", "Nice=1", "Requeue=0"):
        assert fact in facts
    assert "MinMemoryNode=100M" in facts and "JobHeld" not in facts
    assert "#SBATCH --qos=normal" in script and "--wckey" not in script
    assert "two words" not in (here / "results/tiny/manifest.json").read_text()


@pytest.mark.parametrize(
    ("name", "message"), [("array", "arcbench needs"), ("time", "'slurm.time'"), ("a b", "long name"), ("-p", "long")]
)
def test_options_that_would_break_a_run_are_refused(name, message):
    with pytest.raises(api.InputError, match=message):
        load_experiment(tiny(slurm={"options": {name: "1"}}))


def test_without_slurm_the_error_says_what_is_missing(tmp_path):
    config = write_config(tmp_path, tiny(executor="slurm"))
    done = arcbench("run", config, cwd=tmp_path, status=2, env=os.environ | {"PATH": str(tmp_path)})
    assert "'executor: slurm' needs" in done.stderr
