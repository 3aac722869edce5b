import pytest

import arcbench.experiment
from arcbench.measure.process import Worker
from arcbench.measure.testbed import Testbed
from arcbench.report import Report

_calibrations = {}


class CalibratesOnce(Worker):
    def send(self, action, /, **arguments):
        self.calibration = repr(arguments) if action == "calibrate" else None
        if self.calibration not in _calibrations:
            super().send(action, **arguments)

    def receive(self, *limits):
        if self.calibration is None:
            return super().receive(*limits)
        if self.calibration not in _calibrations:
            _calibrations[self.calibration] = super().receive(*limits)
        return _calibrations[self.calibration]


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder. Runs within this process share a calibration, and leave the report to its own tests."""
    monkeypatch.setattr(Testbed, "start_worker", lambda _, *arguments: CalibratesOnce(*arguments))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(arcbench.experiment, "write_report", lambda _, folder: Report(folder / "index.html", []))
    return tmp_path
