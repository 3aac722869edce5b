"""Have a worker measure what a barrier, a parallel loop and memory cost on the machine of a run."""

from contextlib import closing

from arcbench.measure.process import Failure, worker_environment
from arcbench.measure.runner import Runner
from arcbench.measure.workers import Workers
from arcbench.plan.cases import Version
from arcbench.results.manifest import Calibration

_TIME_LIMIT = 600


def calibrate(runner: Runner) -> None:
    """Enter the calibration in the manifest, unless that has one for all of the plan's thread counts."""
    machine = runner.machine
    known = set(machine.calibration.threads if machine.calibration else ())
    threads = sorted(known | {p for p in runner.plan.thread_counts(machine) if p <= machine.cores})
    if known == set(threads):
        return
    runner.progress.update("Calibrating the machine", 0, 1)
    # Well past the last cache, of which a large machine has one for every few cores.
    wanted = max(2**28, 2**25 * threads[-1], 4 * max(machine.cache_bytes, default=0))
    request = {"threads": threads, "buffer_bytes": min(wanted, machine.memory_bytes // 4)}
    environment = worker_environment(threads[-1], machine.placement)
    try:
        with closing(Workers(runner.testbed, environment, machine.memory_bytes)) as workers:
            found = workers.ask(Version(), "calibrate", _TIME_LIMIT, placement=machine.placement, **request)
    except Failure as failure:
        runner.progress.note(f"The machine could not be calibrated: {failure.reason}")
        return
    machine.calibration = Calibration(**found["calibration"])
    machine.threading_layer, machine.metadata = found["threading_layer"], found["metadata"]
    runner.save_manifest()
