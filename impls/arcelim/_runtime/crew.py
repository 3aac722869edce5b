"""Helper threads that wait for calls in compiled code, and never take the GIL.

They are plain threads. numba's threading layers may run the iterations of a `prange` on fewer threads than asked for,
and a barrier inside would then never open. The calling thread is rank 0. It wakes four helpers, each of which wakes
four more, so that 64 threads are up after three hops.
"""

import ctypes
import os
import threading
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from arcelim._checks import MAX_THREADS
from arcelim._runtime.barrier import ABORTED
from arcelim._runtime.calls import WORDS, make_call, raise_flag
from arcelim._runtime.intrinsics import (
    acquire_lock,
    load_acquire,
    ordered_add,
    ordered_exchange,
    pause,
    release_lock,
    store_release,
    yield_core,
)
from arcelim._runtime.jit import Array, step

_SEAT = 16  # words for each rank: two cache lines. The seat after the last belongs to all.
_RESULT, _STATE, _LOCK = WORDS, WORDS + 1, WORDS + 2  # in a seat, after its call
_SIZE, _PATIENCE, _STOP, _RUNNING, _FAILED, _ALARM = (MAX_THREADS * _SEAT + i for i in range(6))
_WAITING, _CALLED, _ASLEEP = range(3)
_FAN = 4
_LINGER = 4  # a helper spins this many times as long for the next call as in a barrier: a search follows its reset


class Crew:
    """One caller uses it at a time."""

    def __init__(self, placement: Sequence[int]) -> None:
        self._placement = placement
        self._words = np.zeros((MAX_THREADS + 1) * _SEAT, np.int64)
        self._threads: list[threading.Thread] = []
        self.seats = self._words.reshape(-1, _SEAT)

    def run(self, size: int, patience: int, board: Array) -> int:
        """Make the calls in the first `size` seats, and return rank 0's result. `board` is aborted if one raises."""
        self._grow(size)
        if _lead(self._words, size, patience, board.ctypes.data + 8 * ABORTED):
            raise RuntimeError("a thread of a parallel search failed; on one thread the search names the cause")
        return int(self._words[_RESULT])

    def stop(self) -> None:
        if self._threads:
            _dismiss(self._words, len(self._threads) + 1)
        while self._threads:
            self._threads.pop().join()

    def _grow(self, size: int) -> None:
        """All threads exist before any starts to wait for the others."""
        if len(self._threads) + 1 >= size:
            return
        # Calls that only compile. A helper must not hold numba's lock during a fork, and an exit must not wait for it.
        _serve(self._words, 0)
        _dismiss(np.zeros_like(self._words), 0)
        for rank in range(len(self._threads) + 1, size):
            self.seats[rank, _LOCK] = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))()
            thread = threading.Thread(target=self._help, args=(rank,), name=f"arcelim-{rank}", daemon=True)
            thread.start()
            self._threads.append(thread)

    def _help(self, rank: int) -> None:
        if self._placement:
            with suppress(OSError):  # a helper that died here would be waited for without end
                os.sched_setaffinity(0, {self._placement[rank % len(self._placement)]})
        _serve(self._words, rank)


@step
def _wake_children(words: Array, rank: int) -> None:
    for child in range(_FAN * rank + 1, min(_FAN * rank + _FAN + 1, words[_SIZE])):
        if ordered_exchange(words, child * _SEAT + _STATE, _CALLED) == _ASLEEP:
            release_lock(words[child * _SEAT + _LOCK])


@step
def _work(words: Array, rank: int) -> None:
    if make_call(words, rank * _SEAT):
        words[_FAILED] = 1
        raise_flag(words[_ALARM])
    ordered_add(words, _RUNNING, -1)


@step
def _lead(words: Array, size: int, patience: int, alarm: int) -> int:
    words[_SIZE], words[_PATIENCE], words[_RUNNING], words[_FAILED], words[_ALARM] = size, patience, size, 0, alarm
    _wake_children(words, 0)
    _work(words, 0)
    while load_acquire(words, _RUNNING):
        patience -= 1
        if patience > 0:
            pause()
        else:
            yield_core()
    return words[_FAILED]


@step
def _dismiss(words: Array, size: int) -> None:
    words[_SIZE], words[_STOP] = size, 1
    _wake_children(words, 0)


@step
def _serve(words: Array, rank: int) -> None:
    """The life of a helper. It holds its lock while it is awake, so that taking it again puts it to sleep."""
    if rank == 0:
        return
    state, lock, patience = rank * _SEAT + _STATE, words[rank * _SEAT + _LOCK], 0
    acquire_lock(lock)
    while True:
        while patience > 0 and load_acquire(words, state) != _CALLED:
            patience -= 1
            pause()
        if ordered_exchange(words, state, _ASLEEP) != _CALLED:
            acquire_lock(lock)
        store_release(words, state, _WAITING)
        _wake_children(words, rank)
        if words[_STOP]:
            return
        patience = _LINGER * words[_PATIENCE]
        _work(words, rank)
