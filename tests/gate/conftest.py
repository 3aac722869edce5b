"""A real repository whose plug-in states what it costs, and a simulated machine that makes up its timings from that."""

import runpy
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from arcbench.config.loading import load_experiment
from arcbench.gate.history import history
from arcbench.gate.regress import regress
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.system import plugins
from repositories import commit, create
from running import tiny, write_config
from simulation import MACHINES, SimulatedTestbed, SimulatedWorker

PLUGIN = """# version {version}
COSTS, FAULT = {costs!r}, {fault!r}
{last_line}

class Mine:
    algorithms = {algorithms!r}

    def run(self, source): ...
"""


@cache
def stated_in(file, text):
    return runpy.run_path(str(file))


def stated_by(reference):
    file = Path(*plugins.parts(reference)[:2])
    try:
        return stated_in(file, text := file.read_text()) | {"version": int(text.split()[2])}
    except ImportError:
        raise Failure("crashed", "loading mine.py failed: it raised ImportError") from None


class Worker(SimulatedWorker):
    def plugin_traits(self, reference):
        return stated_by(reference)["Mine"].algorithms, True, False


class StatedCosts(SimulatedTestbed):
    def __init__(self, project):
        super().__init__(replace(MACHINES[4], noise=project.noise), project.calls)
        self._project, self.keeps_requests = project, True

    def start_worker(self, environment, memory_limit):
        self.clock += self.start_seconds
        return Worker(self, environment)

    def true_seconds(self, job, phase, n, m):
        stated = stated_by(job["plugin"])
        self._project.on_timing(stated["version"], job["algorithm"])
        if stated["FAULT"]:
            raise Failure(*stated["FAULT"])
        costs = stated["COSTS"]
        return 0.1 * (costs[job["algorithm"]] if phase == "search" else costs.get(phase, 1e-5))


class Project:
    def __init__(self, folder):
        self.folder, self.noise, self.calls = create(folder), 0.02, 0
        self.timed = set()  # the versions of the plug-in that were run, each with an algorithm
        self.versions = {}  # by commit
        self._latest = 0
        write_config(folder, tiny(algorithms=["dfs", "bfs"], methods=["mine"], plugins={"mine": "mine.py:Mine"}))

    def on_timing(self, version, algorithm):
        self.timed.add((version, algorithm))

    def commits_timed(self):
        """Return the commits whose plug-in has run since the last call."""
        versions = {version for version, _ in self.timed}
        self.timed.clear()
        return {name for name, version in self.versions.items() if version in versions}

    def write(self, dfs=1.0, bfs=1.0, prepare=1e-5, imports=True, fault=None, algorithms=("dfs", "bfs")):
        self._latest += 1
        costs = {"dfs": dfs, "bfs": bfs, "prepare": prepare}
        facts = {"costs": costs, "fault": fault, "last_line": "" if imports else "import absent"}
        (self.folder / "mine.py").write_text(PLUGIN.format(version=self._latest, algorithms=algorithms, **facts))

    def commit(self, message="Change", **facts):
        self.write(**facts)
        name = commit(self.folder, message)
        self.versions[name] = self._latest
        return name

    def line(self, *costs):
        """A commit for each cost of DFS. One with None does not import."""
        return [self.commit(dfs=cost, imports=cost is not None) for cost in costs]

    def new_testbed(self):
        self.calls += 1
        self.testbed = StatedCosts(self)
        return self.testbed

    def regress(self, base, bisect=False):
        timings = Path("reports/regress/timings")
        return regress(load_experiment("tiny.yaml"), base, 1.1, timings, Progress(), self.new_testbed(), bisect)

    def history(self, span="HEAD"):
        return history(load_experiment("tiny.yaml"), span, Path("results/history"), 1.1, Progress(), self.new_testbed())


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path / "project")
    monkeypatch.chdir(project.folder)
    return project
