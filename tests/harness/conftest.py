import pytest

import arcbench.experiment
from arcbench.report import Report


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder. Runs within this process skip the report, which has tests of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(arcbench.experiment, "write_report", lambda _, folder: Report(folder / "index.html", []))
    return tmp_path
