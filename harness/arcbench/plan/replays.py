"""Which replays a round should add to what is stored."""

from collections import Counter
from collections.abc import Sequence

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.results.manifest import GraphFacts, Machine
from arcbench.rules.intervals import MIN_ROUNDS
from arcbench.rules.verdict import AT_BEST, EVIDENCE

PROJECTED_CORES = (2, 4, 8, 16, 32, 64)
_CHECKING_ROUNDS = 2


def replay_plan(plan: Plan, graph: GraphSpec, cores: int) -> tuple[int, list[int]]:
    """How many rounds, and for which thread counts.

    Every graph is replayed at the counts that are measured, to check the replay. Those that projections are made for
    get more counts, and enough rounds for an interval.
    """
    measured = [p for p in plan.thread_counts(cores) if 1 < p <= cores]
    if graph.name in plan.projected:
        return MIN_ROUNDS, sorted({*measured, *PROJECTED_CORES})
    return _CHECKING_ROUNDS, measured


def replays_due(
    plan: Plan, graph: GraphSpec, facts: GraphFacts, kind: str, machine: Machine, timed: Sequence[Case]
) -> dict[Case, list[int]]:
    """The thread counts for each case of `timed` that stands for its method. One source of a graph is enough."""
    rounds, threads = replay_plan(plan, graph, machine.cores)
    done = Counter(
        (replay.source, replay.algorithm, replay.method)
        for replay in facts.replays
        if replay.machine == kind and set(threads) <= set(replay.threads)
    )
    first, parallel = facts.selections[graph.selection][0], {case.method for case in timed if case.threads > 1}
    wanted = [case for case in timed if case.method in {*EVIDENCE, AT_BEST} & parallel and case.threads == 1]
    return {case: threads for case in wanted if threads and case.source == first and done[case[:3]] < rounds}
