"""Run an external program as a case: write the graph for it, start it, and read its time and its answer."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import psutil

from arcbench.errors import InputError
from arcbench.graphs.writing import SUFFIXES, write_graph
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.pinning import confined
from arcbench.measure.worker.printed_time import printed_seconds
from arcbench.measure.worker.timing import rounded
from arcbench.plan.command import Program, filled
from arcbench.system import processes
from arcbench.text.formatting import format_bytes, format_seconds

if TYPE_CHECKING:
    from arcbench.measure.worker.jobs import Job
    from arcelim import Graph

EXPORTS = "exports"  # the folder, within a stored graph's, of the files that programs read and write
# What the parent puts in a worker's environment:
MEMORY_LIMIT, SPIN_COUNT = "ARCBENCH_WORKER_BYTES", "10000"
_THREAD_COUNTS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "NUMBA", "OPENBLAS", "MKL", "PARLAY", "RAYON", "JULIA")),
    *("CILK_NWORKERS", "GOMAXPROCS"),
)
_MOST_OUTPUT = 2**24  # bytes
_POLL_SECONDS = 0.05
_LAST_WORDS_SECONDS = 0.5  # for which a child, such as a filter of the output, may outlive the program


class ProgramFailed(Exception):
    """A program gave no usable time or answer. The reason quotes nothing of it, and `status` is one of the table's."""

    def __init__(self, reason: str, status: str = "crashed") -> None:
        super().__init__(reason)
        self.status = status


class ProgramCase:
    """A program on one graph, which is written to `stem` with the format's suffix unless it is there already."""

    def __init__(self, job: "Job", graph: "Graph", stem: Path) -> None:
        assert job.program
        self.job, self.program, self._n = job, Program(*job.program), graph.n
        self._graph_file = stem.with_suffix(SUFFIXES[self.program.format])
        self._answer_file = stem.with_name("answer.txt")
        if not self._graph_file.exists():
            with off_the_clock():
                try:
                    write_graph(graph, self._graph_file)
                except OSError as error:
                    raise InputError(f"cannot write {self._graph_file}: {error}. ARCBENCH_CACHE moves it.") from None

    def measure(self, warm_ups: Sequence[int], source: int) -> tuple[dict[str, float], Any]:
        """Run the program once. Return the times by phase, and its answer if it writes one.

        The search takes what it prints, and the preparation is the rest of its run. A new process has nothing to reset,
        and gains nothing from another's warm-up.
        """
        values = self.job.parameters | {"threads": self.job.threads, "algorithm": self.job.algorithm}
        values |= {"graph": self._graph_file, "output": self._answer_file, "source": source + self.program.first_vertex}
        self._answer_file.unlink(missing_ok=True)
        output, whole = _run(filled(self.program.command, values), self.program.folder, self.job.threads)
        try:
            search = printed_seconds(self.program.time, output)
        except ValueError as error:
            raise ProgramFailed(str(error)) from None
        if search == 0:
            raise ProgramFailed("it printed a time of 0, so its clock needs a larger graph")
        if search >= whole:
            raise ProgramFailed(f"the time that it printed is longer than its whole run of {format_seconds(whole)}")
        times = {"prepare": rounded(whole - search), "search": search}
        return times, self._answer() if self.program.writes_answer else None

    def _answer(self) -> np.ndarray:
        """Read a whole number for each vertex."""
        try:
            values = np.array(self._answer_file.read_bytes().split(), np.int64)
        except FileNotFoundError:
            raise ProgramFailed("it wrote no file at {output}") from None
        except (OSError, ValueError, OverflowError) as error:
            print(error, file=sys.stderr)
            raise ProgramFailed("{output} must hold only whole numbers", "wrong") from None
        if values.size != self._n:
            raise ProgramFailed(f"{{output}} has {values.size:,} numbers for {self._n:,} vertices", "wrong")
        return values


def _run(command: list[str], folder: str, threads: int) -> tuple[str, float]:
    """Run a command on so many CPUs, and return what it printed and the seconds that it took.

    After a failure, or at its limit of time, the parent ends this worker with all that it has started.
    """
    environment = dict(os.environ) | dict.fromkeys(_THREAD_COUNTS, str(threads))
    limit = int(environment.pop(MEMORY_LIMIT))
    if environment.get("GOMP_SPINCOUNT") == SPIN_COUNT:  # ours, which could slow the program's barriers
        del environment["GOMP_SPINCOUNT"]
    printed = bytearray()
    with processes.ending_new_processes():
        try:
            with confined(threads):
                began = time.perf_counter()
                process = subprocess.Popen(
                    command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, bufsize=0
                )
        except OSError as error:
            raise ProgramFailed(f"it could not be started: {error.strerror}") from None
        reader = threading.Thread(target=_collect, args=(process.stdout, printed), daemon=True)
        reader.start()
        _await_within(process, limit)
        whole = time.perf_counter() - began
        reader.join(_LAST_WORDS_SECONDS)
    if len(printed) > _MOST_OUTPUT:
        raise ProgramFailed(f"it printed more than {format_bytes(_MOST_OUTPUT)}")
    if process.returncode:
        ending = processes.ending_of(process.returncode)
        raise ProgramFailed(f"it {ending.words}", "out-of-memory" if ending.out_of_memory else "crashed")
    return printed.decode(errors="replace"), whole


def _await_within(process: "subprocess.Popen[bytes]", memory_limit: int) -> None:
    """Wait for the program's end. A thread sees that at once, whereas `wait` with a timeout polls."""
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    waiter.join(_POLL_SECONDS)
    while waiter.is_alive():
        with suppress(psutil.Error):
            if psutil.Process(process.pid).memory_info().rss > memory_limit:
                reason = f"it grew past the {format_bytes(memory_limit)} of 'limits.memory'"
                raise ProgramFailed(reason, "out-of-memory")
        waiter.join(_POLL_SECONDS)


def _collect(pipe: IO[bytes], printed: bytearray) -> None:
    """Read a program's output, and repeat it on ours, where the parent finds it if the case fails."""
    with pipe:
        while len(printed) <= _MOST_OUTPUT and (chunk := pipe.read(2**16)):
            printed += chunk
            os.write(2, chunk)
