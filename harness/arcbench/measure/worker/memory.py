"""Measure the peak of the process's resident memory over a stretch of code."""

from collections.abc import Callable

from arcbench.system import hardware


def watch_growth() -> Callable[[], int | None]:
    """Return a function that gives the most bytes by which the process has since grown, or None if that is unknown."""
    hardware.release_freed_memory()  # or memory that an earlier case freed would be used unseen
    before = hardware.restart_peak_memory()

    def growth() -> int | None:
        peak = hardware.peak_memory()
        return None if before is None or peak is None else max(0, peak - before)

    return growth
