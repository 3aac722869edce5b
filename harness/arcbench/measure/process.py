"""A worker process, seen from the parent, who enforces its limits."""

import io
import json
import os
import queue
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Self

import psutil

from arcbench.errors import InputError
from arcbench.measure.worker.programs import MEMORY_LIMIT, SPIN_COUNT
from arcbench.system import processes
from arcbench.system.host import cache_folder, kernel_cache_environment
from arcbench.text.formatting import format_bytes, format_seconds

LOG_IS_IN = "The whole output is in"
_POLL_SECONDS = 0.05
_COMPILE_SECONDS = 900
_SHOWN_BYTES, _SHOWN_LINES = 2000, 8  # of a failure's output; its log has all
# Clusters often set these. The first three make OpenMP tie the main thread to one core, which every thread that
# it starts then has to share. The others let it run fewer threads than a case is recorded with.
NOT_INHERITED = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "OMP_DYNAMIC", "OMP_THREAD_LIMIT")


class Failure(Exception):
    """A request that a worker did not fulfil.

    `status` is one of the table's. `reason` has only our own words, and may be published. `details` has what foreign
    code printed, which may hold secrets. So the whole, as a string, is for the terminal alone.
    """

    def __init__(self, status: str, reason: str, details: str = "") -> None:
        super().__init__(reason)
        self.status, self.reason, self.details = status, reason, details

    def __str__(self) -> str:
        return f"{self.reason}\n{self.details}" if self.details else self.reason


def worker_environment(threads: int, placement: list[int] | None = None) -> dict[str, str]:
    """Give numba enough threads, and keep BLAS from starting any."""
    environment = {"NUMBA_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    environment |= kernel_cache_environment()
    if not {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & os.environ.keys():
        # A fraction of a millisecond. By default GNU OpenMP spins for a whole time slice, so beside a busy process each
        # parallel loop takes one, and a search takes minutes.
        environment["GOMP_SPINCOUNT"] = SPIN_COUNT
    if "NUMBA_THREADING_LAYER_PRIORITY" not in os.environ:
        # numba would prefer TBB wherever it is installed, and `elimination` would be another program there.
        environment["NUMBA_THREADING_LAYER_PRIORITY"] = "omp tbb workqueue"
    if placement:
        places = ",".join(f"{{{cpu}}}" for cpu in placement)
        environment |= {"OMP_PLACES": places, "OMP_PROC_BIND": "close"}
    return environment


def _forward_lines(pipe: io.RawIOBase, lines: "queue.SimpleQueue[bytes]") -> None:
    """Queue each whole line of a pipe, and then an empty one. A queue can be awaited with a timeout on every system."""
    with suppress(OSError), io.BufferedReader(pipe) as reader:
        while (line := reader.readline()).endswith(b"\n"):
            lines.put(line)
    lines.put(b"")


class Worker:
    """A worker process, which starts at once, and is killed with all its children when the `with` block ends."""

    def __init__(self, environment: Mapping[str, str], memory_limit: int) -> None:
        self._memory_limit = memory_limit
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  (all that it printed since its last reply)
        self.last_seconds = 0.0  # that the last request took, loading and compiling apart
        self.last_compiling_seconds = 0.0  # that it spent on those, if it compiled anything
        self.on_compiling: Callable[[], None] = lambda: None
        inherited = {key: value for key, value in os.environ.items() if key not in NOT_INHERITED}
        self._tree = processes.ProcessTree(
            ["-P", "-m", "arcbench.measure.worker", str(os.getpid())],
            inherited
            | {"PYTHONIOENCODING": "utf-8:backslashreplace", MEMORY_LIMIT: str(memory_limit)}
            | dict(environment),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            bufsize=0,
        )
        self._process = self._tree.process
        assert self._process.stdin
        self._requests = self._process.stdin
        self._messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_forward_lines, args=(self._process.stdout, self._messages), daemon=True).start()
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
            self._tree.kill()
            self._requests.close()
            self._output.close()

    def ask(self, action: str, time_limit: float = float("inf"), /, **arguments: Any) -> Any:
        self.send(action, **arguments)
        return self.receive(time_limit)

    def send(self, action: str, /, **arguments: Any) -> None:
        with suppress(OSError):  # its death is noticed when the reply is due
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
        except Failure as failure:
            self._tree.kill()
            failure.details = self._logged_output()
            self.close()
            raise
        self._output.seek(0)  # the worker shares this position
        self._output.truncate()
        return reply["value"]

    def _await_reply(self, time_limit: float, used: float) -> dict[str, Any]:
        spent, compiling, compiled = {False: 0.0, True: 0.0}, False, False
        while True:
            if used + spent[False] > time_limit:
                raise Failure("timeout", f"it ran past the {format_seconds(time_limit)} of 'limits.seconds'")
            if spent[True] > max(_COMPILE_SECONDS, time_limit):
                raise Failure("timeout", f"it was still loading or compiling after {format_seconds(spent[True])}")
            began = time.monotonic()
            try:
                line: bytes | None = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                line = None if self._process.poll() is None else b""
            # A much longer wait means that we were suspended, which is not the case's fault.
            spent[compiling] += min(time.monotonic() - began, 20 * _POLL_SECONDS)
            self.last_seconds, self.last_compiling_seconds = spent[False], compiled * spent[True]
            if line is None:
                self._check_memory()
                continue
            if not line:
                raise self._death()
            message: dict[str, Any] = json.loads(line)
            if "status" in message:
                return message
            compiling = message["compiling"]
            if message.get("cold"):
                compiled = True
                self.on_compiling()

    def _check_memory(self) -> None:
        with suppress(psutil.Error):
            if self._usage.memory_info().rss > self._memory_limit:
                limit = format_bytes(self._memory_limit)
                raise Failure("out-of-memory", f"it grew past the {limit} of 'limits.memory'")

    def _death(self) -> Failure:
        try:
            ending = processes.ending_of(self._process.wait(5))
        except subprocess.TimeoutExpired:
            return Failure("crashed", "the worker closed its pipe")
        if ending.out_of_memory:
            return Failure("out-of-memory", f"the worker {ending.words}, most likely for want of memory")
        if ending.asked_to_stop:
            time.sleep(2)  # if a batch system is ending the job, our own signal comes now, and no case is blamed
        return Failure("crashed", f"the worker {ending.words}")

    def _logged_output(self) -> str:
        """Copy the worker's output to a log that only the user can read, and return its end with the log's place."""
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - _SHOWN_BYTES))
        lines = self._output.read().decode(errors="replace").strip().splitlines()[-_SHOWN_LINES:]
        if lines:
            with suppress(OSError):
                (folder := cache_folder() / "logs").mkdir(parents=True, exist_ok=True)
                with tempfile.NamedTemporaryFile(
                    prefix=time.strftime("%Y-%m-%d-"), suffix=".log", dir=folder, delete=False
                ) as log:
                    self._output.seek(0)
                    shutil.copyfileobj(self._output, log)
                lines.append(f"{LOG_IS_IN} {log.name}")
        return "\n".join(f"    {line}" for line in lines)
