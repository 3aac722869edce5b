"""The peak of the process's resident memory over a stretch of code. Only Linux can restart that count."""

import ctypes
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def _status(field: str) -> int:
    found = re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    if found is None:
        raise OSError(f"the kernel does not report {field}")
    return int(found[1]) * 1024


def watch_growth() -> Callable[[], int | None]:
    """Return a function that gives the most bytes by which the process has since grown."""
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)  # or memory that an earlier case freed would be used unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")
        before = _status("VmRSS")
        _status("VmHWM")
    except OSError:
        return lambda: None
    return lambda: max(0, _status("VmHWM") - before)
