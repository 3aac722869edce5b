import pytest

from arcbench.report.write import Report


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder. Runs within this process leave the report to its own tests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("arcbench.report.write.write_report", lambda _, folder: Report(folder / "index.html", []))
    return tmp_path
