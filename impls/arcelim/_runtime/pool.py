"""A pool of threads that wait for calls in compiled code, and never take the GIL.

They are plain threads. numba's threading layers may run the iterations of a `prange` on fewer threads than asked for,
and a barrier inside would then never open. The calling thread is rank 0. It wakes four workers, each of which wakes
four more, so that 64 threads are up after three hops.
"""

import ctypes
import threading
from collections.abc import Sequence

import numpy as np

from arcelim._runtime.barrier import ABORTED
from arcelim._runtime.calls import WORDS, make_call, raise_flag
from arcelim._runtime.checks import MAX_THREADS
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
from arcelim._runtime.system import pin_thread

_SLOT = 16  # words for each rank: two cache lines. The slot after the last belongs to all.
_RESULT, _STATE, _LOCK = WORDS, WORDS + 1, WORDS + 2  # in a slot, after its call
_SIZE, _SPIN_COUNT, _STOP, _RUNNING, _FAILED, _ABORT_FLAG = (MAX_THREADS * _SLOT + i for i in range(6))
_WAITING, _CALLED, _ASLEEP = range(3)
_FAN = 4
_LINGER = 4  # a worker spins this many times as long for the next call as in a barrier: a search follows its reset


class ThreadPool:
    """A pool of worker threads, which one caller uses at a time."""

    def __init__(self, placement: Sequence[int]) -> None:
        self._placement = placement
        self._words = np.zeros((MAX_THREADS + 1) * _SLOT, np.int64)
        self._threads: list[threading.Thread] = []
        self.slots = self._words.reshape(-1, _SLOT)

    def run(self, size: int, spin_count: int, flags: Array) -> int:
        """Make the calls in the first `size` slots, and return rank 0's result. `flags` is aborted if one raises."""
        self._grow(size)
        if _run_as_rank_0(self._words, size, spin_count, flags.ctypes.data + 8 * ABORTED):
            raise RuntimeError("a thread of a parallel search failed; on one thread the search names the cause")
        return int(self._words[_RESULT])

    def stop(self) -> None:
        if self._threads:
            _shut_down(self._words, len(self._threads) + 1)
        while self._threads:
            self._threads.pop().join()

    def _grow(self, size: int) -> None:
        """Start workers until there are `size` threads. All exist before any starts to wait for the others."""
        if len(self._threads) + 1 >= size:
            return
        # Calls that only compile. A worker must not hold numba's lock during a fork, and an exit must not wait for it.
        _serve(self._words, 0)
        _shut_down(np.zeros_like(self._words), 0)
        for rank in range(len(self._threads) + 1, size):
            self.slots[rank, _LOCK] = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))()
            thread = threading.Thread(target=self._run_worker, args=(rank,), name=f"arcelim-{rank}", daemon=True)
            thread.start()
            self._threads.append(thread)

    def _run_worker(self, rank: int) -> None:
        if self._placement:
            pin_thread({self._placement[rank % len(self._placement)]})
        _serve(self._words, rank)


@step
def _wake_children(words: Array, rank: int) -> None:
    for child in range(_FAN * rank + 1, min(_FAN * rank + _FAN + 1, words[_SIZE])):
        if ordered_exchange(words, child * _SLOT + _STATE, _CALLED) == _ASLEEP:
            release_lock(words[child * _SLOT + _LOCK])


@step
def _work(words: Array, rank: int) -> None:
    if make_call(words, rank * _SLOT):
        words[_FAILED] = 1
        raise_flag(words[_ABORT_FLAG])
    ordered_add(words, _RUNNING, -1)


@step
def _run_as_rank_0(words: Array, size: int, spin_count: int, abort_flag: int) -> int:
    """Wake the workers, make rank 0's call, wait for the others, and return whether any raised."""
    words[_SIZE], words[_SPIN_COUNT], words[_RUNNING], words[_FAILED], words[_ABORT_FLAG] = (
        size,
        spin_count,
        size,
        0,
        abort_flag,
    )
    _wake_children(words, 0)
    _work(words, 0)
    while load_acquire(words, _RUNNING):
        spin_count -= 1
        if spin_count > 0:
            pause()
        else:
            yield_core()
    return words[_FAILED]


@step
def _shut_down(words: Array, size: int) -> None:
    words[_SIZE], words[_STOP] = size, 1
    _wake_children(words, 0)


@step
def _serve(words: Array, rank: int) -> None:
    """Run a worker's loop. It holds its lock while it is awake, so that taking it again puts it to sleep."""
    if rank == 0:
        return
    state, lock, spin_count = rank * _SLOT + _STATE, words[rank * _SLOT + _LOCK], 0
    acquire_lock(lock)
    while True:
        while spin_count > 0 and load_acquire(words, state) != _CALLED:
            spin_count -= 1
            pause()
        if ordered_exchange(words, state, _ASLEEP) != _CALLED:
            acquire_lock(lock)
        store_release(words, state, _WAITING)
        _wake_children(words, rank)
        if words[_STOP]:
            return
        spin_count = _LINGER * words[_SPIN_COUNT]
        _work(words, rank)
