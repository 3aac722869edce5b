"""All that the harness needs from the operating system, on Linux, macOS and Windows.

A function returns None, or nothing, for what this system does not tell.
"""

import ctypes
import errno
import io
import os
import platform
import re
import shlex
import signal
import struct
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import psutil

from arcbench.topology import Cpu

_PROC, _SYS = Path("/proc"), Path("/sys")


def _read(path: Path) -> str:
    """Return the text of one of Linux's kernel files, which is empty if there is no such file."""
    try:
        return path.read_text(errors="replace").strip() if sys.platform != "win32" else ""
    except OSError:
        return ""


# Processes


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


def other_threads_run() -> bool | None:
    """Tell whether another thread of this process is on a CPU or wants one. Only Linux tells."""
    states = [_read(status).rpartition(") ")[2][:1] for status in (_PROC / "self" / "task").glob("*/stat")]
    return states.count("R") > 1 if any(states) else None


def can_pin() -> bool:
    """Tell whether threads can be tied to CPUs.

    macOS has no such call. Windows has one, but a thread does not inherit its creator's CPUs there, so numba's threads
    and a plug-in's would stay free while ours were pinned.
    """
    return hasattr(os, "sched_setaffinity")


def pin_thread(cpus: Iterable[int]) -> set[int]:
    """Keep the calling thread, and all that it starts, on these CPUs, if the system can. Return those it had."""
    if not hasattr(os, "sched_setaffinity"):
        return set()
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cpus)
    return before


def release_freed_memory() -> None:
    """Hand the memory that this process has freed back to the system. Only GNU's C library needs to be asked."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def can_measure_peak_memory() -> bool:
    """Tell whether the peak of resident memory over a stretch of code can be found. Only Linux restarts that count."""
    return peak_memory() is not None and os.access(_PROC / "self" / "clear_refs", os.W_OK)


def restart_peak_memory() -> int | None:
    """Lower this process's peak of resident memory to its present size, and return that in bytes."""
    if can_measure_peak_memory():
        with suppress(OSError):
            (_PROC / "self" / "clear_refs").write_text("5")
            return peak_memory()
    return None


def peak_memory() -> int | None:
    """Return the most bytes of resident memory that this process has had since `restart_peak_memory`."""
    found = re.search(r"VmHWM:\s*(\d+) kB", _read(_PROC / "self" / "status"))
    return 1024 * int(found[1]) if found else None


# The command line


def interrupt_on_termination() -> None:
    """Treat a request to end, a closed terminal and Ctrl-Break as Ctrl-C, unless they are ignored, as under nohup."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is not signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)


def end_by_closed_pipe() -> NoReturn:
    """End at once and in silence, as a Unix program does whose reader has gone. A shell then shows status 141."""
    if sys.platform != "win32":
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        signal.raise_signal(signal.SIGPIPE)
    os._exit(141)


class _WindowsOutput(io.FileIO):
    """Standard output to a pipe or a file. Windows has no SIGPIPE, and calls a closed pipe an invalid argument."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno in (errno.EINVAL, errno.EPIPE):
                end_by_closed_pipe()
            raise


def prepare_output(any_closed_pipe_ends: bool) -> None:
    """Make the standard streams take every character, and `| head` end the program without an error.

    A program that writes to pipes of its own passes False, and catches `BrokenPipeError` itself.
    """
    encoding = None
    if sys.platform == "win32":
        if not os.environ.get("PYTHONIOENCODING"):
            encoding = "utf-8"  # a console has it already; a pipe would get a code page that lacks our symbols
        if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout is sys.__stdout__ and not sys.stdout.isatty():
            output = io.BufferedWriter(_WindowsOutput(sys.stdout.fileno(), "w", closefd=False))
            sys.stdout = io.TextIOWrapper(output, sys.stdout.encoding, newline="\n")
    elif any_closed_pipe_ends:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def quote(word: str) -> str:
    """Quote a word of a command that the user may paste into this system's shell. cmd.exe knows only double quotes."""
    if sys.platform == "win32":
        return word if re.fullmatch(r"[\w.:/\\-]+", word) else '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)


# The machine


def cpu_name() -> str:
    """Return the processor's name, with its model number where a virtual machine may give several one name."""
    fields = dict(re.findall(r"^([^:\n]+?)\s*: *(.*)$", _read(_PROC / "cpuinfo").partition("\n\n")[0], re.MULTILINE))
    if {"model name", "cpu family", "model"} <= fields.keys():
        return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"
    if "CPU part" in fields:
        return f"{platform.machine()} (part {fields['CPU part']})"
    return _sysctl("machdep.cpu.brand_string").rstrip(b"\0").decode() or platform.processor() or platform.machine()


def governor(cpus: Iterable[int]) -> str | None:
    """Return the policy by which Linux sets these CPUs' clocks, or several joined by commas if they differ."""
    found = {_read(_cpu_folder(number) / "cpufreq" / "scaling_governor") for number in cpus}
    return ", ".join(sorted(found - {""})) or None


def huge_pages() -> str | None:
    """Return Linux's setting for transparent huge pages: always, madvise or never."""
    found = re.search(r"\[(\w+)\]", _read(_SYS / "kernel" / "mm" / "transparent_hugepage" / "enabled"))
    return found[1] if found else None


def describe_cpus(allowed: Sequence[int]) -> list[Cpu]:
    """Describe the logical CPUs with these numbers. The list is empty if the system does not tell their cores."""
    return _linux_cpus(allowed) or _macos_cpus()


def _cpu_folder(number: int) -> Path:
    return _SYS / "devices" / "system" / "cpu" / f"cpu{number}"


def _numbers(path: Path) -> list[int]:
    """Read a kernel file that lists numbers and ranges, such as 0-3,8."""
    ranges = re.findall(r"(\d+)(?:-(\d+))?", _read(path))
    return [number for first, last in ranges for number in range(int(first), int(last or first) + 1)]


def _linux_cpus(allowed: Sequence[int]) -> list[Cpu]:
    cpus, kinds = [], _linux_kinds(allowed)
    for number in allowed:
        folder = _cpu_folder(number)
        # Core ids repeat between the dies of a socket, but a core's first CPU is unique.
        if not (siblings := _numbers(folder / "topology" / "thread_siblings_list")):
            return []
        socket = min(_numbers(folder / "topology" / "physical_package_id"), default=None)
        node = min((int(link.name.removeprefix("node")) for link in folder.glob("node[0-9]*")), default=None)
        caches = [(_numbers(cache / "level"), _numbers(cache / "shared_cpu_list")) for cache in folder.glob("cache/i*")]
        sharing = max(caches)[1] if caches else []
        cpus.append(Cpu(number, siblings[0], socket, kinds[number], node, min(sharing, default=None)))
    return cpus


def _linux_kinds(allowed: Sequence[int]) -> dict[int, int]:
    """Rank each CPU's kind of core, by Intel's list of efficiency cores or else by the scheduler's capacities."""
    if efficient := _numbers(_SYS / "devices" / "cpu_atom" / "cpus"):
        return {number: int(number in efficient) for number in allowed}
    capacities = {number: max(_numbers(_cpu_folder(number) / "cpu_capacity"), default=1) for number in allowed}
    kinds, rank, fastest = {}, 0, max(capacities.values())
    for number in sorted(allowed, key=lambda number: -capacities[number]):
        if capacities[number] < 0.9 * fastest:  # cores of one kind differ by a few per cent
            rank, fastest = rank + 1, capacities[number]
        kinds[number] = rank
    return kinds


def _sysctl(name: str) -> bytes:
    from arcelim._internal import sysctl  # late, since loading numba would slow every command's start

    return sysctl(name) or b""


def _macos_cpus() -> list[Cpu]:
    """macOS tells only how many CPUs each performance level has, so their numbers here are ours."""

    def count(name: str) -> int:
        return int.from_bytes(_sysctl(f"hw.{name}"), sys.byteorder)

    cpus: list[Cpu] = []
    socket = 0 if count("packages") == 1 else None
    for kind in range(count("nperflevels")):
        logical, physical = count(f"perflevel{kind}.logicalcpu"), count(f"perflevel{kind}.physicalcpu")
        sharing = count(f"perflevel{kind}.cpusperl3") or count(f"perflevel{kind}.cpusperl2")
        first = len(cpus)
        for i in range(logical):
            cache = first + i // sharing if sharing else None
            cpus.append(Cpu(first + i, first + i * physical // logical, socket, kind, None, cache))
    return cpus
