"""How a time is taken."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from statistics import median
from time import perf_counter_ns
from typing import Any

from arcbench.measure.worker.compiling import compilations

_SAMPLES = 5
_LEAST_CALLS = 3
_LONG_NS = 10**9  # one such call is its own average
_MOST_CALLS = 5000
# A short search needs several calls to come up to speed. After fewer, a case gains from following another that runs
# the same kernel, and the branch predictor still knows the source that the other was timed from.
_WARM_NS = 2_000_000


@contextmanager
def _no_collections() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def repeat(seconds: float, *phases: Callable[[], Any], least: int = _LEAST_CALLS) -> tuple[list[list[float]], Any]:
    """Call the phases in turn for about `seconds`. Return samples for each, and the last phase's last result.

    A sample is the median of a run of consecutive calls. A result is freed outside the timer.
    """
    for _ in range(3):
        compiled = compilations()
        times: list[list[int]] = [[] for _ in phases]
        with _no_collections():
            began = perf_counter_ns()
            for calls in range(1, _MOST_CALLS + 1):
                for phase, taken in zip(phases, times, strict=True):
                    result = None
                    start = perf_counter_ns()
                    result = phase()
                    end = perf_counter_ns()
                    taken.append(end - start)
                if end - began > seconds * 1e9 and (calls >= least or end - began > _LONG_NS):
                    break
        if compilations() == compiled:
            return [_samples(taken) for taken in times], result
        result = None
    raise RuntimeError("it compiles anew on every call; create numba functions once, outside the class")


def _samples(times: list[int]) -> list[float]:
    count = min(_SAMPLES, len(times))
    runs = (times[len(times) * i // count : len(times) * (i + 1) // count] for i in range(count))
    return [rounded(max(median(run), 1) / 1e9) for run in runs]


def rounded(value: float) -> float:
    """Keep four digits, which are more than any timing here repeats to."""
    return float(f"{value:.4g}")


def once_warm(
    reset: Callable[[], Any], warm_ups: Sequence[Callable[[], Any]], run: Callable[[], Any]
) -> tuple[float, float, Any]:
    """Time one `reset` and one `run`, after untimed `warm_ups`, and return both times and the result."""
    began = perf_counter_ns()
    for warm_up in cycle(warm_ups):
        reset()
        warm_up()
        if perf_counter_ns() - began > _WARM_NS:
            break
    ([resetting], [running]), result = repeat(0, reset, run, least=1)
    return resetting, running, result
