"""A worker process, seen from the parent, who enforces its limits."""

import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Self

import psutil

from arcbench.errors import InputError
from arcbench.text import format_bytes, format_seconds

_POLL_SECONDS = 0.05
_COMPILE_SECONDS = 900
# Clusters often set these. The first three make OpenMP tie the main thread to one core, which every thread that
# it starts then has to share. The others let it run fewer threads than a case is recorded with.
NOT_INHERITED = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "OMP_DYNAMIC", "OMP_THREAD_LIMIT")


class Failure(Exception):
    """A request that a worker did not fulfil. `status` is one of the table's."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


def worker_environment(threads: int, placement: list[int] | None = None) -> dict[str, str]:
    """Give numba enough threads, and keep BLAS from starting any."""
    environment = {"NUMBA_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    if not {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & os.environ.keys():
        # A fraction of a millisecond. By default GNU OpenMP spins for a whole time slice, so beside a busy process each
        # parallel loop takes one, and a search takes minutes.
        environment["GOMP_SPINCOUNT"] = "10000"
    if placement:
        places = ",".join(f"{{{cpu}}}" for cpu in placement)
        environment |= {"OMP_PLACES": places, "OMP_PROC_BIND": "close"}
    return environment


class Worker:
    """It starts at once, and is killed with all its children when the `with` block ends."""

    def __init__(self, environment: Mapping[str, str], memory_limit: int) -> None:
        self._memory_limit = memory_limit
        self._output = tempfile.TemporaryFile()  # noqa: SIM115  (closed in close)
        self._unread = b""
        self.last_seconds = 0.0  # that the last request took, compilation apart
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "arcbench.measure.worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env={key: value for key, value in os.environ.items() if key not in NOT_INHERITED} | dict(environment),
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for the parent, and must not look like a crash
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._usage = psutil.Process(self._process.pid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def closed(self) -> bool:
        return self._output.closed

    def close(self) -> None:
        if not self.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            for stream in (self._requests, self._replies, self._output):
                stream.close()

    def ask(self, action: str, time_limit: float = float("inf"), /, **arguments: Any) -> Any:
        self.send(action, **arguments)
        return self.receive(time_limit)

    def send(self, action: str, /, **arguments: Any) -> None:
        with suppress(BrokenPipeError):  # its death is noticed when the reply is due
            self._requests.write(json.dumps({"action": action, "arguments": arguments}).encode() + b"\n")

    def receive(self, time_limit: float, used: float = 0) -> Any:
        """Return the handler's value. After a `Failure` the worker is not to be trusted, and is closed.

        `used` is the part of the limit that earlier requests have taken.
        """
        try:
            reply = self._await_reply(time_limit, used)
            if reply["status"] == "bad-input":
                raise InputError(reply["reason"])
            if reply["status"] != "ok":
                raise Failure(reply["status"], reply["reason"])
        except Failure:
            self.close()
            raise
        return reply["value"]

    def _await_reply(self, time_limit: float, used: float) -> dict[str, Any]:
        spent, compiling = {False: 0.0, True: 0.0}, False
        while True:
            while b"\n" in self._unread:
                line, self._unread = self._unread.split(b"\n", 1)
                message: dict[str, Any] = json.loads(line)
                if "status" in message:
                    self.last_seconds = spent[False]
                    return message
                compiling = message["compiling"]
            if used + spent[False] > time_limit:
                raise Failure("timeout", f"it ran past the {format_seconds(time_limit)} of 'limits.seconds'")
            if spent[True] > max(_COMPILE_SECONDS, time_limit):
                raise Failure("timeout", f"it was still loading or compiling after {format_seconds(spent[True])}")
            began = time.monotonic()
            ready = select.select([self._replies], [], [], _POLL_SECONDS)[0]
            # A much longer wait means that we were suspended, which is not the case's fault.
            spent[compiling] += min(time.monotonic() - began, 20 * _POLL_SECONDS)
            if ready and (data := self._replies.read(2**16)):
                self._unread += data
            elif ready or self._process.poll() is not None:
                raise self._death()
            else:
                self._check_memory()

    def _check_memory(self) -> None:
        with suppress(psutil.Error):
            if self._usage.memory_info().rss > self._memory_limit:
                limit = format_bytes(self._memory_limit)
                raise Failure("out-of-memory", f"it grew past the {limit} of 'limits.memory'")

    def _death(self) -> Failure:
        try:
            code = self._process.wait(5)
        except subprocess.TimeoutExpired:
            return Failure("crashed", "the worker closed its pipe")
        if code == -signal.SIGKILL:
            return Failure("out-of-memory", "the worker was killed by SIGKILL, most likely for want of memory")
        if code == -signal.SIGTERM:
            time.sleep(2)  # if a batch system is ending the job, our own signal comes now, and no case is blamed
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        last_words = self._output.read().decode(errors="replace").strip().splitlines()[-1:]
        ending = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited with status {code}"
        return Failure("crashed", ": ".join([f"the worker {ending}", *last_words]))
