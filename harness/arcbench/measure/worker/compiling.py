"""Notice compilation, which must count neither as a time nor against a case's time limit."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Watch(event.Listener):
    def __init__(self) -> None:
        self.tell: Callable[[bool], None] = lambda compiling: None
        self.count = 0
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _: Any = None) -> None:
        with self._lock:
            self.count += 1
            self._depth += 1
            if self._depth == 1:
                self.tell(True)

    def on_end(self, _: Any = None) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self.tell(False)


_watch = _Watch()


def watch_compiler(tell: Callable[[bool], None]) -> None:
    """numba holds this lock while it compiles, and while it loads from its cache."""
    _watch.tell = tell
    event.register("numba:compiler_lock", _watch)


def compilations() -> int:
    return _watch.count


@contextmanager
def off_the_clock() -> Iterator[None]:
    _watch.on_start()
    try:
        yield
    finally:
        _watch.on_end()
