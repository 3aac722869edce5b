"""Tie threads to CPUs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numba

from arcbench.system import hardware
from arcbench.system.topology import in_order_of_use
from arcelim._internal import allowed_cpus, place_threads

_placement: list[int] = []


def pin(placement: list[int] | None) -> None:
    """Run thread i on the i-th CPU of `placement` from now on. Without one, threads stay free."""
    if placement:
        # GNU OpenMP keeps the CPUs that it finds when it is loaded, so it must be loaded before `confine` leaves one.
        numba.get_num_threads()
        place_threads(placement)
        _placement[:] = placement


def confine(count: int, first: int = 0) -> None:
    """Keep the calling thread, and those that it starts, on so many CPUs of the placement, if there is one."""
    if _placement:
        hardware.pin_thread(_placement[first : first + count])


@contextmanager
def confined(count: int) -> Iterator[None]:
    """Keep the processes that start meanwhile on so many CPUs, of distinct cores first, even without a placement."""
    before = hardware.pin_thread((_placement or _free_cpus())[:count])
    try:
        yield
    finally:
        hardware.pin_thread(before)


@cache
def _free_cpus() -> list[int]:
    allowed = allowed_cpus()
    return [cpu.number for cpu in in_order_of_use(hardware.describe_cpus(allowed))] or allowed
