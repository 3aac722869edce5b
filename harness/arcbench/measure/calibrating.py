"""Have a worker measure what a barrier and the start of a parallel loop cost on the machine of a run."""

from arcbench.measure.process import Failure
from arcbench.measure.runner import Runner
from arcbench.results.manifest import Calibration

_TIME_LIMIT = 600


def calibrate(runner: Runner) -> None:
    """Enter the calibration in the manifest, unless that has one for all of the plan's thread counts."""
    machine = runner.machine
    threads = [p for p in runner.plan.thread_counts(machine) if p <= machine.cores]
    if machine.calibration and set(threads) <= set(machine.calibration.threads):
        return
    runner.progress.update("Calibrating the machine", 0, 1)
    try:
        request = {"threads": threads, "placement": machine.placement}
        found = runner.workers.ask(runner.versions[""], "calibrate", _TIME_LIMIT, **request)
    except Failure as failure:
        runner.progress.note(f"The machine could not be calibrated: {failure}")
        return
    machine.calibration = Calibration(**found["calibration"])
    machine.threading_layer, machine.metadata = found["threading_layer"], found["metadata"]
    runner.save_manifest()
