"""What a barrier and the start of a `prange` cost on this machine."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numba
import numpy as np
import pyperf

from arcbench.measure.worker.pinning import confine, pin
from arcbench.measure.worker.timing import repeat
from arcelim._internal import launch_loops, numba_threads, pass_barriers, run_team

_BARRIERS, _LAUNCHES = 2_000, 200
# pyperf also collects the host's name and the interpreter's path, which results must not hold.
_METADATA = (
    "aslr",
    "cpu_config",
    "cpu_count",
    "cpu_model_name",
    "platform",
    "python_compiler",
    "python_version",
    "timer",
)


def calibrate(threads: list[int], placement: list[int] | None) -> dict[str, Any]:
    pin(placement)
    confine(1)
    barrier, launch = [], []
    for p in threads:
        barrier.append(_seconds(partial(run_team, p, pass_barriers, _BARRIERS)) / _BARRIERS)
        with numba_threads(p):
            launch.append(_seconds(partial(launch_loops, np.zeros(16 * p, np.int64), _LAUNCHES)) / _LAUNCHES)
        time.sleep(0.02)  # until OpenMP's threads stop spinning
    collected = pyperf.Run([1.0], collect_metadata=True).get_metadata()
    costs = {"barrier_seconds": barrier, "prange_seconds": launch}
    return {
        "calibration": {"threads": threads} | costs,
        "threading_layer": numba.threading_layer(),
        "metadata": {key: collected[key] for key in _METADATA if key in collected},
    }


def _seconds(call: Callable[[], object]) -> float:
    call()
    return median(repeat(0.02, call)[0][0])
