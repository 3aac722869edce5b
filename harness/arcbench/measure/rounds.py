"""One round: the cases of one graph take turns in one fresh process."""

from collections.abc import Callable, Mapping
from typing import Any

from arcbench.measure.process import Failure, Worker
from arcbench.measure.rows import Outcome
from arcbench.plan.cases import Case


def measure_round(
    jobs: Mapping[Case, dict[str, Any]],
    start_worker: Callable[[], Worker],
    time_limit: float,
    announce: Callable[[Case], None],
) -> dict[Case, Outcome]:
    """Take the jobs in their order.

    A failure ends the worker, whose memory may be damaged. The remaining cases are tried in a new one. Then all
    that passed are measured again, since times that are divided by each other must come from one process.
    """
    failed: dict[Case, Outcome] = {}
    while True:
        timed: dict[Case, Outcome] = {}
        failed_before = len(failed)
        waiting = [case for case in reversed(list(jobs)) if case not in failed]
        while waiting:
            with start_worker() as worker:
                while waiting:
                    case = waiting.pop()
                    announce(case)
                    try:
                        timed[case] = Outcome(**worker.ask("time", time_limit, **jobs[case]))
                    except Failure as failure:
                        failed[case] = Outcome(failure.status, failure.reason)
                        break
        if len(failed) == failed_before:
            return timed | failed
