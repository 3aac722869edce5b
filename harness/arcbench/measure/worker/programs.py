"""Run an external program as a case: write the graph for it, start it, and read its time and its answer."""

import math
import os
import re
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np
import psutil

from arcbench import system
from arcbench.errors import InputError
from arcbench.graphs.writing import write_graph
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.timing import repeat, rounded
from arcbench.text import end_of, format_bytes

if TYPE_CHECKING:
    from arcbench.measure.worker.jobs import Job
    from arcelim import Graph

EXPORTS = "exports"  # the folder, within a stored graph's, of the files that programs read and write
PLACEHOLDER = r"\{(\{\w+\})\}|\{(\w+)\}"  # {{word}} stands for {word} itself
# What the parent puts in a worker's environment:
MEMORY_LIMIT, SPIN_COUNT = "ARCBENCH_WORKER_BYTES", "10000"
_THREAD_COUNTS = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "CILK_NWORKERS")
_MOST_OUTPUT = 2**24  # bytes
_POLL_SECONDS = 0.05


class Program(NamedTuple):
    command: list[str]
    folder: str  # in which it runs
    format: str
    time: str
    first_vertex: int

    @property
    def writes_answer(self) -> bool:
        return any(found[2] == "output" for word in self.command for found in re.finditer(PLACEHOLDER, word))


class ProgramFailed(Exception):
    """A program gave no usable time or answer. `status` is one of the table's."""

    def __init__(self, reason: str, output: str, status: str = "crashed") -> None:
        super().__init__(reason + end_of(output))
        self.status = status


class ProgramCase:
    """A program on one graph, which is written to `stem` with the format's suffix unless it is there already."""

    def __init__(self, job: "Job", graph: "Graph", stem: Path) -> None:
        assert job.program
        self.job, self.program, self._n = job, Program(*job.program), graph.n
        self._graph_file, self._answer_file = stem.with_suffix(f".{self.program.format}"), stem.with_name("answer.txt")
        if not self._graph_file.exists():
            with off_the_clock():
                try:
                    write_graph(graph, self._graph_file)
                except OSError as error:
                    raise InputError(f"cannot write {self._graph_file}: {error}. ARCBENCH_CACHE moves it.") from None

    def measure(self, warm_ups: Sequence[int], source: int, with_preparation: bool) -> tuple[dict[str, float], Any]:
        """Run the program once. Return the times by phase, and its answer if it writes one.

        The search takes what it prints, and the preparation is the rest of its run. A new process has nothing to reset,
        and gains nothing from another's warm-up.
        """
        values = self.job.parameters | {"threads": self.job.threads, "algorithm": self.job.algorithm}
        values |= {"graph": self._graph_file, "output": self._answer_file, "source": source + self.program.first_vertex}
        path, *arguments = self.program.command
        arguments = [re.sub(PLACEHOLDER, lambda found: found[1] or str(values[found[2]]), word) for word in arguments]
        self._answer_file.unlink(missing_ok=True)
        began = time.perf_counter()
        output = _run([path, *arguments], self.program.folder, self.job.threads)
        whole = time.perf_counter() - began
        search = _printed_seconds(self.program.time, output, whole)
        [[reset]], _ = repeat(0, lambda: None, least=1)
        times = {"prepare": rounded(whole - search), "reset": reset, "search": search}
        return times, self._answer(output) if self.program.writes_answer else None

    def _answer(self, output: str) -> np.ndarray:
        """Read a whole number for each vertex."""
        try:
            values = np.array(self._answer_file.read_bytes().split(), np.int64)
        except FileNotFoundError:
            raise ProgramFailed("it wrote no file at {output}", output) from None
        except (OSError, ValueError, OverflowError) as error:
            raise ProgramFailed(f"{{output}} must hold only whole numbers: {error}", "", "wrong") from None
        if values.size != self._n:
            raise ProgramFailed(f"{{output}} has {values.size:,} numbers for {self._n:,} vertices", "", "wrong")
        return values


def _run(command: list[str], folder: str, threads: int) -> str:
    """Run a command to its end, and return what it printed. The parent's limit of time ends it with this worker."""
    environment = dict(os.environ) | dict.fromkeys(_THREAD_COUNTS, str(threads))
    limit = int(environment.pop(MEMORY_LIMIT))
    if environment.get("GOMP_SPINCOUNT") == SPIN_COUNT:  # ours, which could slow the program's barriers
        del environment["GOMP_SPINCOUNT"]
    try:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, bufsize=0
        )
    except OSError as error:
        raise ProgramFailed(f"it could not be started: {error.strerror}", "") from None
    printed = bytearray()
    reader = threading.Thread(target=_collect, args=(process.stdout, printed), daemon=True)
    reader.start()
    while reader.is_alive():
        reader.join(_POLL_SECONDS)
        with suppress(psutil.Error):
            if psutil.Process(process.pid).memory_info().rss > limit:
                reason = f"it grew past the {format_bytes(limit)} of 'limits.memory'"
                raise ProgramFailed(reason, printed.decode(errors="replace"), "out-of-memory")
    output = printed.decode(errors="replace").replace("\r\n", "\n")
    if len(printed) > _MOST_OUTPUT:
        raise ProgramFailed(f"it printed more than {format_bytes(_MOST_OUTPUT)}", output)
    if status := process.wait():
        ending = system.ending_of(status)
        raise ProgramFailed(f"it {ending.words}", output, "out-of-memory" if ending.out_of_memory else "crashed")
    return output


def _collect(pipe: IO[bytes], printed: bytearray) -> None:
    """Read a program's output, and repeat it on ours, where the parent finds it if the program hangs."""
    with pipe:
        while len(printed) <= _MOST_OUTPUT and (chunk := pipe.read(2**16)):
            printed += chunk
            os.write(2, chunk[-1000:])


def _printed_seconds(pattern: str, output: str, whole: float) -> float:
    matches = re.findall(pattern, output, re.MULTILINE)
    if len(matches) != 1:
        raise ProgramFailed(f"the pattern of 'time' must match once, but matches {len(matches)} times", output)
    seconds = math.nan
    with suppress(ValueError):
        seconds = float(matches[0])
    if seconds == 0:
        raise ProgramFailed("it printed a time of 0, so its clock needs a larger graph", output)
    if not 0 < seconds < whole:
        cause = f"'time' found {matches[0][:40]!r}, which cannot be the seconds of a search in a run of {whole:.3g} s"
        raise ProgramFailed(cause, output)
    return seconds
