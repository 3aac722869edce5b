"""A real repository whose plug-in states what it costs, and workers that make up their timings from that."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from arcbench import plugins
from arcbench.config.loading import load_experiment
from arcbench.gate import bench
from arcbench.gate.graphs import Built
from arcbench.gate.history import history
from arcbench.gate.pairs import SideFailed
from arcbench.gate.regress import regress
from arcbench.gate.turns import Reading
from arcbench.measure.progress import Progress
from repositories import commit, create
from running import tiny, write_config

PLUGIN = """# version {version}
COSTS, FAULT = {costs!r}, {fault!r}
{last_line}

class Mine:
    def run(self, source): ...
"""


class MadeUpPair:
    """The machine's speed changes by half from pair to pair, but is the same for both sides of one."""

    def __init__(self, project, versions):
        self._project, self._versions = project, versions
        self._speed = project.rng.uniform(1, 1.5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def survey(self):
        return [{"dfs": {}, "bfs": {}}] * 2

    def ask_both(self, action, **arguments):
        return [{}, {}]

    def check(self, side, job):
        try:
            stated = runpy.run_path(str(Path(*plugins.parts(job["plugin"])[:2])))
        except ImportError as error:
            raise SideFailed(side, "crashed", f"loading mine.py failed: {error}") from None
        if stated["FAULT"]:
            raise SideFailed(side, *stated["FAULT"])
        return (
            stated["COSTS"][job["algorithm"]] * self._speed * np.exp(self._project.noise * self._project.rng.normal())
        )

    def measure(self, jobs, first, memory, effort):
        self._project.note_race(self._versions[1].label, jobs[1]["algorithm"])
        old, new = (self.check(side, job) for side, job in enumerate(jobs))
        return {"search": Reading(old, new, new / old)}


class Project:
    def __init__(self, folder):
        self.folder, self.rng, self.noise = create(folder), np.random.default_rng(1), 0.02
        self.raced = []  # the label of the new side, and the algorithm
        self._versions = 0
        write_config(folder, tiny(algorithms=["dfs", "bfs"], methods=["mine"], plugins={"mine": "mine.py:Mine"}))

    def note_race(self, *what):
        self.raced.append(what)

    def write(self, dfs=1.0, bfs=1.0, imports=True, fault=None):
        self._versions += 1
        facts = {"costs": {"dfs": dfs, "bfs": bfs}, "fault": fault, "last_line": "" if imports else "import absent"}
        (self.folder / "mine.py").write_text(PLUGIN.format(version=self._versions, **facts))

    def commit(self, message="Change", **facts):
        self.write(**facts)
        return commit(self.folder, message)

    def line(self, *costs):
        """A commit for each cost of DFS. One with None does not import."""
        return [self.commit(dfs=cost, imports=cost is not None) for cost in costs]

    def regress(self, base, bisect=False):
        return regress(load_experiment("tiny.yaml"), base, 1.1, Progress(), bisect)

    def history(self, span="HEAD"):
        return history(load_experiment("tiny.yaml"), span, Path("results/history"), 1.1, Progress())


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path / "project")
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(bench.Bench, "pair", lambda _, versions: MadeUpPair(project, versions))
    monkeypatch.setattr(
        bench, "build_graphs", lambda specs, *_: {one.name: Built("", 60, 240, {"0": 0}) for one in specs}
    )
    # A process loads a plug-in once, and a test changes it between two calls.
    monkeypatch.setattr(plugins, "_module", plugins._module.__wrapped__)
    return project
