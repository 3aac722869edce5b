"""Drive the command line as a user does."""

import subprocess
import sys
import time
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
FAULTS = Path(__file__).with_name("faulty_methods.py")
COMMAND = [sys.executable, "-P", "-m", "arcbench"]
KEY = ["graph", "source", "algorithm", "method", "threads", "round", "phase", "status"]


def arcbench(*words, cwd, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, words)], cwd=cwd, capture_output=True, text=True, timeout=900, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def tiny(**changes):
    graphs = [{"family": "uniform", "n": 60, "density": 4}]
    return {"name": "tiny", "graphs": graphs, "algorithms": ["dfs"], "methods": ["forward"], "rounds": 1} | changes


def density_sweep(densities=(2, 16, 64, 256, 1024), **changes):
    """A config for the simulated machine."""
    graphs = [{"family": "uniform", "n": 2048, "density": densities if densities == "auto" else list(densities)}]
    return tiny(graphs=graphs, methods=["forward", "elimination-team"], rounds="auto", threads="auto") | changes


def write_config(folder, config, name="tiny.yaml"):
    (folder / name).write_text(yaml.safe_dump(config, sort_keys=False))
    return name


def keys(table):
    return sorted(table[KEY].itertuples(index=False, name=None))


def wait_for(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)
