"""The workers of a run: a process for each version of the code, started when it is first needed."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from arcbench.measure.process import Failure
from arcbench.measure.testbed import Testbed, WorkerHandle
from arcbench.plan.cases import Version


class OutOfTime(Exception):
    """The requests have taken all the time that the clock allowed."""


@dataclass
class Clock:
    """Where the time of a run's workers has gone."""

    on_compiling: Callable[[], None] = lambda: None
    busy_seconds: float = 0  # of all requests so far, without loading and compiling
    compiling_seconds: float = 0
    deadline: float = math.inf  # a request that takes `busy_seconds` past it raises `OutOfTime`


class Workers:
    """A worker that has failed is closed, and the next request for its version starts a new one."""

    def __init__(self, testbed: Testbed, environment: Mapping[str, str], memory_limit: int, clock: Clock) -> None:
        self._testbed, self._environment, self._memory_limit = testbed, dict(environment), memory_limit
        self._handles: dict[str, WorkerHandle] = {}
        self._clock = clock

    @property
    def busy_seconds(self) -> float:
        return self._clock.busy_seconds

    def is_running(self, version: Version) -> bool:
        return version.name in self._handles and not self._handles[version.name].closed

    def start(self, versions: Iterable[Version]) -> None:
        """Start those that are not running, so that they load side by side."""
        for version in versions:
            if not self.is_running(version):
                environment = self._environment | version.environment
                self._handles[version.name] = self._testbed.start_worker(environment, self._memory_limit)
                self._handles[version.name].on_compiling = self._clock.on_compiling

    def send(self, version: Version, action: str, /, **arguments: Any) -> None:
        self.start([version])
        self._handles[version.name].send(action, **arguments)

    def receive(self, version: Version, time_limit: float = math.inf, used: float = 0) -> Any:
        """Return the reply to a request. `used` is the part of the limit that earlier requests have taken."""
        handle, clock = self._handles[version.name], self._clock
        allowed = used + clock.deadline - clock.busy_seconds
        try:
            return handle.receive(min(time_limit, allowed), used)
        except Failure as failure:
            if failure.status == "timeout" and allowed < time_limit:
                raise OutOfTime from None
            raise
        finally:
            clock.busy_seconds += handle.last_seconds
            clock.compiling_seconds += handle.last_compiling_seconds

    def ask(self, version: Version, action: str, time_limit: float = math.inf, /, **arguments: Any) -> Any:
        self.send(version, action, **arguments)
        return self.receive(version, time_limit)

    def close(self) -> None:
        while self._handles:
            self._handles.popitem()[1].close()
