"""What a barrier, a `prange` launch and a byte of memory cost on this machine."""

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
from arcelim._internal import launch_loops, numba_threads, pass_barriers, read_through, run_team

_BARRIERS, _LAUNCHES = 20_000, 2_000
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


def calibrate(threads: list[int], buffer_bytes: int, placement: list[int] | None) -> dict[str, Any]:
    pin(placement)
    confine(1)
    barrier, launch, bandwidth = [], [], []
    for p in threads:
        barrier.append(_seconds(partial(run_team, p, pass_barriers, _BARRIERS)) / _BARRIERS)
        # A new buffer each time, so that each thread touches its part first and has it on its own socket.
        words = np.empty(buffer_bytes // 8, np.int64)
        run_team(p, read_through, words, True)
        bandwidth.append(words.nbytes / _seconds(partial(run_team, p, read_through, words, False)))
        del words
        with numba_threads(p):
            launch.append(_seconds(partial(launch_loops, np.zeros(16 * p, np.int64), _LAUNCHES)) / _LAUNCHES)
        time.sleep(0.05)  # until OpenMP's threads stop spinning
    collected = pyperf.Run([1.0], collect_metadata=True).get_metadata()
    costs = {"barrier_seconds": barrier, "prange_seconds": launch, "bytes_per_second": bandwidth}
    return {
        "calibration": {"threads": threads} | costs,
        "threading_layer": numba.threading_layer(),
        "metadata": {key: collected[key] for key in _METADATA if key in collected},
    }


def _seconds(call: Callable[[], object]) -> float:
    call()
    return median(repeat(0.1, call)[0][0])
