"""The workers of a run: a process for each version of the code, started when it is first needed."""

from collections.abc import Iterable, Mapping
from typing import Any

from arcbench.measure.testbed import Testbed, WorkerHandle
from arcbench.plan.cases import Version


class Workers:
    """A worker that has failed is closed, and the next request for its version starts a new one."""

    def __init__(self, testbed: Testbed, environment: Mapping[str, str], memory_limit: int) -> None:
        self._testbed, self._environment, self._memory_limit = testbed, dict(environment), memory_limit
        self._handles: dict[str, WorkerHandle] = {}
        self.busy_seconds = 0.0  # of all requests so far, without loading and compiling

    def is_running(self, version: Version) -> bool:
        return version.name in self._handles and not self._handles[version.name].closed

    def start(self, versions: Iterable[Version]) -> None:
        """Start those that are not running, so that they load side by side."""
        for version in versions:
            if not self.is_running(version):
                environment = self._environment | version.environment
                self._handles[version.name] = self._testbed.start_worker(environment, self._memory_limit)

    def send(self, version: Version, action: str, /, **arguments: Any) -> None:
        self.start([version])
        self._handles[version.name].send(action, **arguments)

    def receive(self, version: Version, time_limit: float = float("inf"), used: float = 0) -> Any:
        handle = self._handles[version.name]
        value = handle.receive(time_limit, used)
        self.busy_seconds += handle.last_seconds
        return value

    def ask(self, version: Version, action: str, time_limit: float = float("inf"), /, **arguments: Any) -> Any:
        self.send(version, action, **arguments)
        return self.receive(version, time_limit)

    def close(self) -> None:
        while self._handles:
            self._handles.popitem()[1].close()
