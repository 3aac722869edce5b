"""The lock file pins what the project depends on. It is only a constraint, so an install would not notice a gap."""

import re
import tomllib
from pathlib import Path

TOP = Path(__file__).parents[1]


def names(requirements):
    return {re.match(r"[\w-]+", each)[0].lower() for each in requirements}


def test_every_dependency_is_pinned():
    project = tomllib.loads((TOP / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = names(project["dependencies"]).union(*map(names, project["optional-dependencies"].values()))
    assert wanted - names((TOP / "requirements.lock").read_text("utf-8").splitlines()) == {"arcbench"}
