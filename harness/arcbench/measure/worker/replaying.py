"""Time the parts from which a search on any number of threads is predicted."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import arcelim
from arcbench.measure.worker.control import thinned
from arcbench.measure.worker.pinning import confine
from arcbench.measure.worker.task import current_task
from arcbench.measure.worker.timing import repeat
from arcelim._internal import Elimination, loop_part, team_part

_SECONDS = 0.003


def replay_task(method: str, threads: list[int]) -> dict[str, Any]:
    """Return the measured fields of a `Replay`. Each part is timed next to the search that it is divided by."""
    task = current_task()
    task.release_cases()  # to make room
    graph, algorithm, reference = task.graph, task.algorithm, task.references[0]
    confine(1)
    order = reference[0][reference[0] >= 0]
    whole = arcelim.prepare(graph, algorithm, method)
    tree = arcelim.prepare(thinned(graph, reference, 0), algorithm, method)
    alone = partial(_seconds, whole.reset, partial(whole.run, int(order[0])))
    times, owner, waited, meetings = [alone()], [], [], []
    if isinstance(whole, Elimination):  # all but its eliminations is sequential, whatever p is
        every = loop_part(whole, order, 1)
        sequential = max(0.0, times[0] - _seconds(every.reset, every.run))
    for p in threads:
        if isinstance(whole, Elimination):
            part = loop_part(whole, order, p)
            seconds = sequential + _seconds(part.reset, part.run)
        else:
            part = team_part(graph, algorithm, method, order, p)
            times.append(alone())
            seconds = _seconds(part.reset, part.run)
        owner.append(round(seconds / times[-1], 5))
        waited.append(part.waited_arcs)
        meetings.append(part.meetings)
        del part
    visit = _seconds(tree.reset, partial(tree.run, int(order[0]))) / order.size
    timed = {"seconds": float(f"{median(times):.4g}"), "visit_seconds": float(f"{visit:.4g}")}
    return timed | {"threads": threads, "owner": owner, "waited_arcs": waited, "meetings": meetings}


def _seconds(reset: Callable[[], object], run: Callable[[], object]) -> float:
    reset()
    run()
    return median(repeat(_SECONDS, reset, run, least=1)[0][1])
