"""Signals, standard streams and quoting, for the command line."""

import errno
import io
import os
import re
import shlex
import signal
import sys
from typing import Any, NoReturn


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
