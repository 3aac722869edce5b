"""One thread's part of a search on p threads, done by itself on one core.

The visiting order does not depend on p. So one core can do what one of p owners does, on that owner's data alone, and
the arcs for which it would wait on slower owners can be counted. Only the barriers are left out.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from arcelim._graph import Graph
from arcelim._packed.method import EliminationPacked
from arcelim._paper.elimination import Elimination
from arcelim._paper.elimination_team import EliminationTeam
from arcelim._paper.lists import Lists, eliminate
from arcelim._runtime.barrier import RECORDING, REPLAYING, Team, new_team
from arcelim._runtime.jit import Array, i64, step
from arcelim._runtime.team import IndependentCalls, run_on, team_of
from arcelim._shared.team_search import TeamSearch
from arcelim._traversal import new_result

_TEAMS: dict[str, type[TeamSearch]] = {kind.method: kind for kind in (EliminationTeam, EliminationPacked)}
REPLAYED = (Elimination.method, *_TEAMS)


class Part(NamedTuple):
    """The first thread's part of a search, which `run` does after a `reset`."""

    reset: Callable[[], object]
    run: Callable[[], object]
    meetings: int  # the barriers of the whole search, under the name that stored results give them
    waited_arcs: int  # what the slowest owner between each two barriers eliminates beyond this one, in all


def team_part(graph: Graph, algorithm: str, method: str, order: Array, threads: int) -> Part:
    """Prepare one thread's part of a search: its own kernel, with a log of the barriers in place of the others."""
    search, source = _TEAMS[method](graph, algorithm, threads), int(order[0])
    result, log = new_result(graph.n, algorithm), np.zeros(3 * graph.n + 3, np.int64)
    # What `elimination-team` decides is the same for any p, and a barrier at each vertex is slow on too few cores.
    recorded = EliminationTeam(graph, algorithm, 1) if method == EliminationTeam.method else search
    run_on(team_of(recorded._threads)._replace(mode=RECORDING, log=log), recorded._search_call(source, result))
    barriers = int(log[0])
    visits = search._visits_at_barriers(barriers).astype(np.int64)
    team = new_team(threads, 0, REPLAYING, log)
    part = Part(
        partial(_rewind, team, IndependentCalls([search._reset_call()], team)),
        lambda: IndependentCalls(
            [search._search_call(source, result)], team
        )(),  # handing the call over is part of a search
        barriers,
        _waited_arcs(search, order, visits),
    )
    part.reset()
    if part.run() != order.size or not np.array_equal(result[0, : order.size], order):
        raise RuntimeError(f"the replay of {method} on {threads} threads took another way than the search")
    return part


def _rewind(team: Team, reset: IndependentCalls) -> None:
    reset()
    team.log[0] = 0


def _waited_arcs(search: TeamSearch, order: Array, visits: Array) -> int:
    ends = np.concatenate(([0], visits, [order.size]))

    def between_barriers(rank: int) -> Array:
        return np.diff(np.append(0, np.cumsum(search._arcs_by_owner(rank)[order], dtype=np.int64))[ends])

    own = slowest = between_barriers(0)
    for rank in range(1, search._threads):
        slowest = np.maximum(slowest, between_barriers(rank))
    return int((slowest - own).sum())


def loop_part(search: Elimination, order: Array, threads: int) -> Part:
    """Prepare one thread's part of `elimination`: the first and longest chunk of each `prange`, and nothing else."""
    return Part(search._restore, partial(_first_chunks, search._lists, order, threads), order.size, 0)


@step
def _first_chunks(lists: Lists, order: Array, threads: int) -> None:
    for v in order:
        first, end = i64(lists.in_indptr[v]), i64(lists.in_indptr[v + 1])
        for slot in lists.incoming[first : first - (first - end) // threads]:
            eliminate(lists.links, slot)
