"""Lazy iteration: generators that behave as networkx's do, even if the program changes things while it reads them.

A compiled search runs ahead of its reader, on a snapshot. networkx's generator reads the live graph, so a change can
steer it or make it raise. Just before a change, networkx's own generator is therefore started and advanced past the
items that were read. It is then in the very state that it would have had without the backend, and gives the rest.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from _nx_arcelim.invalidation import subscribe, unsubscribe
from _nx_arcelim.snapshot import Snapshot

_CHANGED = (
    "the graph was changed while a search of it was being read, and not by one of networkx's methods, so the arcelim "
    "backend cannot go on as networkx would; read the search into a list first, or pass backend='networkx'"
)


class Batch(NamedTuple):
    """Some results of a search: `build(iter(items))` yields one result for each item that it takes."""

    items: list[Any]
    build: Callable[[Iterator[Any]], Iterator[Any]] = iter


class Stream(NamedTuple):
    """The results of a compiled search, in batches."""

    batches: Iterable[Batch]
    # networkx's generator of the same results, if calling its function again with the same arguments will not do.
    reference: Iterator[Any] | None = None
    steerable: bool = False  # the results are lists, and networkx goes on from what the reader leaves in them


class Reader:
    """Hands out a stream's results until the graph changes, and networkx's from there on."""

    def __init__(self, snapshot: Snapshot, stream: Stream, restart: Callable[[], Iterator[Any]]) -> None:
        self._snapshot, self._stream, self._restart = snapshot, stream, restart
        self._batches = iter(stream.batches)
        self._cursor: Iterator[Any] = iter(())  # over the items of the batch that is being read
        self._lock = threading.RLock()  # the change may come from another thread
        self._stopped = False
        self._rest: Iterator[Any] | None = None
        self._their_last: Any = None
        self._our_last: Any = None
        self.produced = self.unread = 0
        subscribe(self, snapshot.version)

    def iterators(self) -> Iterator[Iterator[Any]]:
        """Yield iterators which, read one after another, give all results."""
        while (results := self._next_batch()) is not None:
            yield self._watching_lists(results) if self._stream.steerable else results
        if self._stopped:
            if self._rest is None:
                raise RuntimeError(_CHANGED)
            if self._stream.steerable and self._their_last is not None:
                self._their_last[:] = self._our_last
            yield self._rest

    def _next_batch(self) -> Iterator[Any] | None:
        with self._lock:
            batch = None if self._stopped else next(self._batches, None)
            if batch is None:
                return None
            self.produced += len(batch.items)
            self._cursor = iter(batch.items)
            return batch.build(self._cursor)

    def _watching_lists(self, lists: Iterator[list[Any]]) -> Iterator[list[Any]]:
        for result in lists:
            self._our_last, as_yielded = result, result.copy()
            yield result
            if result != as_yielded:
                self.fall_back()

    def _stop(self) -> bool:
        """Withdraw the results that were computed but not read. Return False if that has been done before."""
        if self._stopped:
            return False
        self._stopped = True
        unsubscribe(self, self._snapshot.version)
        self.unread = len(list(self._cursor))
        return True

    def _replay(self) -> None:
        rest = self._stream.reference or self._restart()
        for result in islice(rest, self.produced - self.unread):
            self._their_last = result
        self._rest = rest

    def fall_back(self) -> None:
        """Leave the rest to networkx. The graph must still be as it was when the search began."""
        with self._lock:
            if self._stop():
                self._replay()

    def recover(self) -> None:
        """Leave the rest to networkx if no node or arc has changed, as after `set_node_attributes`."""
        with self._lock:
            if self._stop() and self._snapshot.matches_graph():
                self._replay()

    def close(self) -> None:
        """Stop watching the graph."""
        with self._lock:
            self._stop()
