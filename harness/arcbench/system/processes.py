"""Start and end processes, so that none outlives its parent."""

import ctypes
import os
import signal
import struct
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import psutil


class ProcessTree:
    """A Python process that ends, with all that it has started, when `kill` is called or this process dies.

    Ctrl-C does not reach it. `streams` are the arguments of `subprocess.Popen` for its input and output.
    """

    def __init__(self, arguments: Sequence[str], environment: Mapping[str, str], **streams: Any) -> None:
        self._cleanup = ExitStack()
        if sys.platform == "win32":
            # A virtual environment's python.exe only launches the interpreter, whose memory and status we need.
            # multiprocessing goes round it in the same way.
            self.process = subprocess.Popen(
                [getattr(sys, "_base_executable", sys.executable), *arguments],
                env={**environment, "__PYVENV_LAUNCHER__": sys.executable},
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,
                **streams,
            )
            self._cleanup.callback(self.process.kill)
            self._join_job()
        else:
            command = [sys.executable, *arguments]
            self.process = subprocess.Popen(command, env=environment, start_new_session=True, **streams)
            self._cleanup.callback(self._kill_group)
            self._start_watchdog()

    def kill(self) -> None:
        self._cleanup.close()
        self.process.wait()

    if sys.platform == "win32":

        def _join_job(self) -> None:
            """Put the process in a job object, whose members Windows kills when our handle to it is closed."""
            kernel32 = ctypes.WinDLL("kernel32")
            kernel32.CreateJobObjectW.restype = ctypes.c_void_p
            job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
            self._cleanup.callback(kernel32.CloseHandle, job)
            extended_limits, kill_on_close, no_crash_dialog = 9, 0x2000, 0x400
            limits = struct.pack("<16xI124x", kill_on_close | no_crash_dialog)
            kernel32.SetInformationJobObject(job, extended_limits, limits, len(limits))
            kernel32.AssignProcessToJobObject(job, ctypes.c_void_p(vars(self.process)["_handle"]))

    else:

        def _kill_group(self) -> None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)

        def _start_watchdog(self) -> None:
            """Start a shell that sleeps on a pipe from us, and kills the process group if our death closes it.

            A thread in the process would not do: it cannot run while compiled code holds the GIL.
            """
            command = ["/bin/sh", "-c", f"read line; kill -s KILL -- -{self.process.pid}"]
            with suppress(FileNotFoundError):
                quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                watchdog = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **quiet)
                self._cleanup.enter_context(watchdog)
                self._cleanup.callback(watchdog.kill)


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when `parent` dies, even if the watchdog of its `ProcessTree` died first."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)


@contextmanager
def ending_new_processes() -> Iterator[None]:
    """In the root of a `ProcessTree`, end all that was started meanwhile. Windows does so only with the tree."""

    def members() -> set[int]:
        found = set()
        for pid in psutil.pids() if sys.platform != "win32" else ():
            with suppress(OSError):
                if os.getpgid(pid) == os.getpid():  # orphans too stay in the group
                    found.add(pid)
        return found

    before = members()
    yield
    for pid in members() - before:
        with suppress(psutil.Error):
            psutil.Process(pid).kill()


class Ending(NamedTuple):
    """Why a process ended."""

    words: str  # they follow "the worker"
    out_of_memory: bool = False
    asked_to_stop: bool = False  # from outside, as when a batch system ends a job


def ending_of(returncode: int) -> Ending:
    """Explain a process's exit status, in which POSIX reports a signal and Windows an exception."""
    if returncode >= 0xC0000000:
        no_memory, control_c = 0xC0000017, 0xC000013A
        name = {0xC0000005: " (access violation)", 0xC00000FD: " (stack overflow)"}.get(returncode, "")
        return Ending(f"ended with exception 0x{returncode:X}{name}", returncode == no_memory, returncode == control_c)
    if returncode >= 0:
        return Ending(f"exited with status {returncode}")
    name = {number.value: number.name for number in signal.Signals}.get(-returncode, f"signal {-returncode}")
    return Ending(f"was killed by {name}", name == "SIGKILL", name == "SIGTERM")
