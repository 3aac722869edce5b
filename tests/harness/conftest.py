import pytest

import arcbench.experiment
from arcbench.measure.process import Worker
from arcbench.report import Report

_ask, _calibrations = Worker.ask, {}


def ask_but_calibrate_once(worker, action, /, *limit, **arguments):
    if action != "calibrate":
        return _ask(worker, action, *limit, **arguments)
    if repr(arguments) not in _calibrations:
        _calibrations[repr(arguments)] = _ask(worker, action, *limit, **arguments)
    return _calibrations[repr(arguments)]


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder. Runs within this process share a calibration, and leave the report to its own tests."""
    monkeypatch.setattr(Worker, "ask", ask_but_calibrate_once)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(arcbench.experiment, "write_report", lambda _, folder: Report(folder / "index.html", []))
    return tmp_path
