"""Let Ctrl-C through while compiled code runs.

Python handles a signal only between its own instructions. So the main thread gives work that may take long to another
thread, and waits where it can be interrupted. The result of interrupted work is dropped. A kernel that polls a cell
given to `stop_through` ends at once. Any other pays nothing, and runs to its end in the background.
"""

import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple, TypeVar

from arcelim._runtime.jit import Array

_Result = TypeVar("_Result")

_LONGEST_WAIT = 500_000_000  # nanoseconds
_POLL_SECONDS = 0.1  # a signal that lands on another thread does not wake this one


class CostEstimate(NamedTuple):
    """A cost estimate: the nanoseconds for each vertex and each arc that work takes on a graph that suits it badly."""

    vertex: int
    arc: int

    def may_be_long(self, n: int, m: int) -> bool:
        """Tell whether the work may keep Ctrl-C waiting noticeably on a graph of n vertices and m arcs."""
        return self.vertex * n + self.arc * m > _LONGEST_WAIT


NEVER_LONG = CostEstimate(0, 0)
SCANNING = CostEstimate(200, 4)  # reads every arc
SCATTERING = CostEstimate(200, 50)  # writes to a far place for every arc


class _StopFlags(threading.local):
    """The cells that stop the current thread's work, or None if that work cannot be interrupted."""

    cells: list[Array] | None = None


_stop_flags = _StopFlags()


def stop_through(cell: Array) -> None:
    """Have 0 written to `cell` if this thread's work is interrupted. No other work may read that cell."""
    if _stop_flags.cells is not None:
        _stop_flags.cells.append(cell)


def interruptibly(long: bool, work: Callable[..., _Result], *arguments: Any) -> _Result:
    """Return `work(*arguments)`. Short work, and work that Ctrl-C would not reach anyway, stays on this thread."""
    if not (long and threading.current_thread() is threading.main_thread() and _python_handles_ctrl_c()):
        return work(*arguments)
    outcome: Future[_Result] = Future()
    cells: list[Array] = []

    def serve() -> None:
        _stop_flags.cells = cells
        try:
            outcome.set_result(work(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=serve, name="arcelim-interruptible", daemon=True)
    try:
        worker.start()
        while not outcome.done():
            wait([outcome], _POLL_SECONDS)
    except BaseException:
        threading.Thread(target=_signal_stop, args=(cells, worker), name="arcelim-stopper", daemon=True).start()
        raise
    return outcome.result()


def _signal_stop(cells: list[Array], worker: threading.Thread) -> None:
    """Write 0 to the cells until the worker has ended.

    Once is not enough: the work may still be waiting for its turn, or be about to reset its cell.
    """
    time.sleep(_POLL_SECONDS / 10)  # an interrupted `start` has not waited for the worker to come alive
    while worker.is_alive():
        for cell in cells:
            cell.fill(0)
        time.sleep(_POLL_SECONDS)


def _python_handles_ctrl_c() -> bool:
    return callable(signal.getsignal(signal.SIGINT))
