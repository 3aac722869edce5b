"""Which replays a round should add to what is stored."""

from collections import Counter
from collections.abc import Sequence

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.results.manifest import GraphFacts, Machine
from arcbench.rules.intervals import MIN_ROUNDS
from arcelim._internal import names_with

PROJECTED_CORES = (2, 4, 8, 16, 32, 64)
_CHECKING_ROUNDS = 2


def replay_plan(plan: Plan, graph: GraphSpec, machine: Machine) -> tuple[int, list[int]]:
    """Return how many rounds of replays a graph gets, and for which thread counts.

    Every graph is replayed at the counts that are measured, to check the replay. Those that projections are made for
    get more counts, and enough rounds for an interval.
    """
    measured = [p for p in plan.thread_counts(machine) if 1 < p <= min(machine.cores, machine.physical_cores)]
    if graph.grid == "fine":
        return 0, []
    if graph.name in plan.projected:
        beyond = [p for p in (2 * machine.physical_cores, 4 * machine.physical_cores) if p > PROJECTED_CORES[-1]]
        return MIN_ROUNDS, sorted({*measured, *PROJECTED_CORES, *beyond})
    return _CHECKING_ROUNDS, measured


def replays_due(
    plan: Plan, graph: GraphSpec, facts: GraphFacts, kind: str, machine: Machine, timed: Sequence[Case]
) -> dict[Case, list[int]]:
    """Return the thread counts for each case of `timed` that stands for its method. One source of a graph is enough."""
    rounds, threads = replay_plan(plan, graph, machine)
    done = Counter(
        (replay.source, replay.algorithm, replay.method)
        for replay in facts.replays
        if replay.machine == kind and set(threads) <= set(replay.threads)
    )
    first, parallel = facts.selections[graph.selection][0], {case.method for case in timed if case.threads > 1}
    wanted = [
        case for case in timed if case.method in parallel & set(names_with("paper", "variant")) and case.threads == 1
    ]
    return {case: threads for case in wanted if threads and case.source == first and done[case[:3]] < rounds}
