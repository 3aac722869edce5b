"""Say on a terminal that a compilation has started, since a call that is silent for seconds looks like a hang."""

import sys
from contextlib import suppress

from numba.core import event

_PACKAGES = ("arcelim.", "_nx_arcelim.")
_TEXT = "arcelim: compiling for first use, which takes some seconds; `arcbench compile` compiles everything ahead"


class _Notice(event.Listener):
    """A listener for numba's compilations. A load from the cache is none."""

    due = True

    def on_start(self, started: event.Event) -> None:
        if self.due and str(started.data["dispatcher"].py_func.__module__).startswith(_PACKAGES):
            self.due = False
            with suppress(AttributeError, OSError, ValueError):  # standard error may be missing or closed
                if sys.stderr.isatty():
                    print(_TEXT, file=sys.stderr, flush=True)

    def on_end(self, ended: event.Event) -> None:
        pass


NOTICE = _Notice()


def announce_first_compilation() -> None:
    event.register("numba:compile", NOTICE)
