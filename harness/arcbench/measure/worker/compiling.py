"""Notice compilation, which must count neither as a time nor against a case's time limit."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Watch(event.Listener):
    def __init__(self) -> None:
        self.tell: Callable[[dict[str, bool]], None] = lambda message: None
        self.count = 0
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _: Any = None) -> None:
        with self._lock:
            self.count += 1
            self._depth += 1
            if self._depth == 1:
                self.tell({"compiling": True})

    def on_end(self, _: Any = None) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self.tell({"compiling": False})


class _Cold(event.Listener):
    def on_start(self, _: Any = None) -> None:
        _watch.tell({"compiling": True, "cold": True})

    def on_end(self, _: Any = None) -> None:
        """The lock's end tells of it."""


_watch = _Watch()


def watch_compiler(tell: Callable[[dict[str, bool]], None]) -> None:
    """numba holds its lock while it loads from its cache, and while it compiles, which is `cold`."""
    _watch.tell = tell
    event.register("numba:compiler_lock", _watch)
    event.register("numba:compile", _Cold())


def compilations() -> int:
    return _watch.count


@contextmanager
def off_the_clock() -> Iterator[None]:
    _watch.on_start()
    try:
        yield
    finally:
        _watch.on_end()
