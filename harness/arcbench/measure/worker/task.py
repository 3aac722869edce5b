"""Hold the cases of one task prepared, so that they can alternate search by search.

A task is one algorithm on one graph, from one source of the config or from a pool of sources like it.
"""

import gc
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.compiling import compilations
from arcbench.measure.worker.gated_calls import GatedCall
from arcbench.measure.worker.jobs import Job, graph_bytes, read_graph, resetter, whole_answer
from arcbench.measure.worker.memory import watch_growth
from arcbench.measure.worker.pinning import confine, pin
from arcbench.measure.worker.programs import EXPORTS, ProgramCase
from arcbench.measure.worker.reference import Integers, reference_search
from arcbench.measure.worker.timing import once_warm, repeat
from arcbench.measure.worker.verification import verify, verify_one_array

_SHORT_PREPARATION = 0.05  # its first run is mostly page faults and cold code, so it is not counted
_PREPARE_SECONDS = 0.003
_COLD_PREPARATION = 0.002  # one this short would show the caches that the case before has left
# No branch predictor remembers this many arcs, so fewer sources will do on a large graph.
_POOL_ARCS, _SMALLEST_POOL, _LARGEST_POOL = 2**23, 3, 16


class OpenCase:
    """A case on one graph, with its latest preparation."""

    def __init__(self, job: Job, graph: arcelim.Graph) -> None:
        self.job, self._prepare = job, job.preparer(graph)
        self.search: Any = None

    def prepare_for(self, seconds: float) -> list[float]:
        """Prepare anew, once or as often as fits in so many seconds, and return samples of the time."""
        self.search = None
        [samples], self.search = repeat(seconds, self._prepare, least=1)
        return samples

    def time_preparation(self) -> float:
        """Prepare anew and return the time. A short preparation is run once more, and that time counts."""
        [seconds] = self.prepare_for(0)
        return self.prepare_for(0)[0] if seconds < _COLD_PREPARATION else seconds

    def measure(self, warm_ups: Sequence[int], source: int, with_preparation: bool) -> tuple[dict[str, float], Any]:
        """Search from `source`, after untimed searches from `warm_ups`. Return the times by phase, and the answer."""
        found = {"prepare": self.time_preparation()} if with_preparation or self.search is None else {}
        run = partial(whole_answer, self.search)
        warm = [partial(run, each) for each in warm_ups]
        reset = resetter(self.search)
        resetting, found["search"], answer = once_warm(reset or (lambda: None), warm, partial(run, source))
        return found | ({"reset": resetting} if reset else {}), answer


@dataclass
class Task:
    identity: tuple[object, ...]  # the arguments of `begin_task`
    folder: Path
    graph: arcelim.Graph
    algorithm: str
    references: list[Integers]  # one for each source of the pool
    cases: dict[str, OpenCase | ProgramCase] = field(default_factory=dict)
    # For the controls:
    parts: dict[int, arcelim.Graph] = field(default_factory=dict)  # with 1/p of the arcs, by p
    side_by_side: dict[tuple[str, int], Any] = field(default_factory=dict)
    on_part: dict[str, OpenCase | ProgramCase] = field(default_factory=dict)

    def source(self, turn: int) -> int:
        return int(self.references[turn % len(self.references)][0, 0])

    def open(self, job: Job, graph: arcelim.Graph) -> OpenCase | ProgramCase:
        """Open a case on the task's graph, or on one of its `parts`."""
        if not job.program:
            return OpenCase(job, graph)
        name = "graph" if graph is self.graph else f"part-{graph.m}"
        return ProgramCase(job, graph, self.folder / EXPORTS / name)

    def check(self, case: OpenCase | ProgramCase, turn: int, answer: Any) -> None:
        reference = self.references[turn % len(self.references)]
        if isinstance(case, ProgramCase):
            if answer is not None:
                verify_one_array(self.graph, self.algorithm, answer, reference, case.program.first_vertex)
        elif isinstance(case.search, GatedCall):
            case.search.check(answer, reference)
        else:
            verify(self.graph, self.algorithm, case.job.ordered, answer, reference)

    def release_cases(self) -> None:
        for held in (self.cases, self.parts, self.side_by_side, self.on_part):
            held.clear()


_tasks: list[Task] = []


def current_task() -> Task:
    return _tasks[0]


def begin_task(folder: str, algorithm: str, source: int | None, seed: int, placement: list[int] | None) -> None:
    """Load the graph and find the right answers. Without a `source`, a pool is drawn from the far-reaching vertices."""
    pin(placement)
    confine(len(placement or ()))  # the workers of two versions do this at once, and should not share one CPU
    identity = folder, algorithm, source, seed
    if _tasks and current_task().identity == identity:
        return
    _tasks.clear()
    for path in Path(folder, EXPORTS).glob("part-*"):  # they were thinned for another task
        path.unlink()
    graph = read_graph(folder)
    size = min(max(_POOL_ARCS // graph.m, _SMALLEST_POOL), _LARGEST_POOL)
    pool = [source] if source is not None else _draw(np.load(Path(folder, "sources.npy")), size, seed)
    references = [reference_search(graph.indptr, graph.indices, each, algorithm == "dfs") for each in pool]
    _tasks.append(Task(identity, Path(folder), graph, algorithm, references))


def _draw(sources: Integers, size: int, seed: int) -> list[int]:
    return [int(source) for source in np.random.default_rng(seed).permutation(sources)[:size]]


def end_task(keep_graph: bool) -> None:
    """Free the cases, and the graph too unless the next task may need it."""
    if keep_graph and _tasks:
        current_task().release_cases()
    else:
        _tasks.clear()
    gc.collect()
    gc.freeze()  # so that later collections are quick


def prepare_case(key: str, timed: bool, with_memory: bool, cpu: int, **fields: Any) -> dict[str, Any]:
    """Prepare, search and check a case, from this CPU of the placement. Return the fields of `rounds.FirstUse`."""
    task, job = current_task(), Job(**fields)
    job.take_cpus(cpu)
    case = task.cases[key] = task.open(job, task.graph)
    if isinstance(case, ProgramCase):  # it prepares anew in every pass, in memory that is not ours to watch
        return {}
    compiled = compilations()
    found = _first_use(task, case, 0)
    if (with_memory and compilations() > compiled) or (timed and found["samples"][0] < _SHORT_PREPARATION):
        found = _first_use(task, case, _PREPARE_SECONDS if timed else 0)
    job.settle()
    return found if with_memory else found | {"peak_bytes": None}


def _first_use(task: Task, case: OpenCase, seconds: float) -> dict[str, Any]:
    case.search = None
    growth = watch_growth()
    samples = case.prepare_for(seconds)
    began = perf_counter()
    answer = whole_answer(case.search, task.source(-1))
    searched, grown = perf_counter() - began, growth()
    task.check(case, -1, answer)
    peak = None if grown is None else grown + graph_bytes(task.graph)
    chosen = answer.method if case.job.chooses else ""
    return {"samples": samples, "search_seconds": searched, "peak_bytes": peak, "chosen": chosen}


def time_case(key: str, turn: int, with_preparation: bool, with_warm_up: bool) -> dict[str, float]:
    """Time the phases of a case once, from the turn's source. The warm-up searches from the pool's other sources."""
    task = current_task()
    case = task.cases[key]
    case.job.take_cpus()
    others = [task.source(turn - back) for back in range(1, max(2, len(task.references)))]
    found, answer = case.measure(others if with_warm_up else [], task.source(turn), with_preparation)
    task.check(case, turn, answer)
    case.job.settle()
    return found


def time_preparation(key: str) -> dict[str, float]:
    """Time the preparation of a case once, and no search."""
    case = current_task().cases[key]
    assert isinstance(case, OpenCase), "only the gate asks for this, and it runs no programs"
    case.job.take_cpus()
    seconds = case.time_preparation()
    case.job.settle()
    return {"prepare": seconds}
