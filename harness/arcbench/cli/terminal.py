"""Keep control characters in file names, labels and plug-ins' errors from acting on the terminal."""

import sys
from collections.abc import Iterable
from typing import Any, TextIO

from arcbench.text.formatting import printable


class _Escaping:
    """Stands in for a text stream, and escapes the control characters of all that is written to it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(printable(text))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self._stream.writelines(map(printable, lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def escape_output(prints_data: bool) -> None:
    """Make standard output and standard error show control characters as escapes, whatever code prints to them.

    A command that `prints_data`, such as CSV, keeps its standard output exact unless that is a terminal.
    """
    if sys.stderr:
        sys.stderr = _Escaping(sys.stderr)
    if sys.stdout and (sys.stdout.isatty() or not prints_data):
        sys.stdout = _Escaping(sys.stdout)
