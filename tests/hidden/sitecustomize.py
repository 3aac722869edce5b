"""Make Linux look as macOS does to Python code: no /proc, no sysfs, and no affinity calls.

Python runs this file at its start if the folder is on PYTHONPATH, which workers inherit:

    PYTHONPATH=$PWD/tests/hidden arcbench run quick

psutil may still read /proc, since it has other sources on macOS.
"""

import os
import sys

# pathlib's glob passes over a folder that is refused, but not over one that vanishes.
_ERRORS = {"open": FileNotFoundError, "os.listdir": FileNotFoundError, "os.scandir": PermissionError}


def _called_by_psutil():
    frame = sys._getframe()
    while frame and not frame.f_globals.get("__name__", "").startswith("psutil"):
        frame = frame.f_back
    return frame is not None


def _hide(event, arguments):
    if event in _ERRORS and isinstance(arguments[0], str | bytes | os.PathLike):
        path = os.fsdecode(arguments[0])
        if f"{path}/".startswith(("/proc/", "/sys/")) and not _called_by_psutil():
            raise _ERRORS[event](f"{path} is hidden")


if sys.platform == "linux":
    del os.sched_getaffinity, os.sched_setaffinity
    sys.addaudithook(_hide)
