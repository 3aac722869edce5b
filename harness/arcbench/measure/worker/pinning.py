"""Tie threads to CPUs."""

import importlib

import numba

from arcbench import system

_placement: list[int] = []


def pin(placement: list[int] | None) -> None:
    """Run thread i on the i-th CPU of `placement` from now on. Without one, threads stay free."""
    if placement:
        # GNU OpenMP keeps the CPUs that it finds when it is loaded, so it must be loaded before `confine` leaves one.
        numba.get_num_threads()
        importlib.import_module("arcelim._runtime.team").place_threads(placement)
        _placement[:] = placement


def confine(count: int, first: int = 0) -> None:
    """Keep the calling thread, and those that it starts, on so many CPUs of the placement, if there is one."""
    if _placement:
        system.pin_thread(_placement[first : first + count])
