"""One thread's part of a search on p threads, done by itself on one core.

The visiting order does not depend on p. So one core can do what one of p owners does, on that owner's data alone, and
the arcs for which it would wait on slower owners can be counted. Only the barriers are left out.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from arcelim._graph import Graph
from arcelim._methods.beyond.packed.method import EliminationPacked
from arcelim._methods.paper.elimination import Elimination
from arcelim._methods.paper.elimination_team import EliminationTeam
from arcelim._methods.paper.lists import Lists, eliminate
from arcelim._methods.shared.teamwork import Teamwork
from arcelim._runtime.barrier import RECORDING, REPLAYING, Team, new_team
from arcelim._runtime.jit import Array, i64, step
from arcelim._runtime.team import Apart, run_on, team_of
from arcelim._traversal import new_block

_TEAMS: dict[str, type[Teamwork]] = {kind.method: kind for kind in (EliminationTeam, EliminationPacked)}
REPLAYED = (Elimination.method, *_TEAMS)


class Part(NamedTuple):
    """`run` does the first owner's part, after a `reset`."""

    reset: Callable[[], object]
    run: Callable[[], object]
    meetings: int  # the barriers of the whole search
    waited_arcs: int  # what the slowest owner between each two meetings eliminates beyond this one, in all


def team_part(graph: Graph, algorithm: str, method: str, order: Array, threads: int) -> Part:
    """The search's own kernel, with a tape of what its meetings decide in place of the other threads."""
    search, source = _TEAMS[method](graph, algorithm, threads), int(order[0])
    block, tape = new_block(graph.n, algorithm), np.zeros(3 * graph.n + 3, np.int64)
    # What `elimination-team` decides is the same for any p, and a barrier at each vertex is slow on too few cores.
    recorded = EliminationTeam(graph, algorithm, 1) if method == EliminationTeam.method else search
    run_on(team_of(recorded._threads)._replace(mode=RECORDING, tape=tape), recorded._search_call(source, block))
    meetings = int(tape[0])
    visits = search._visits_at_meetings(meetings).astype(np.int64)
    team = new_team(threads, 0, REPLAYING, tape)
    part = Part(
        partial(_rewind, team, Apart([search._reset_call()], team)),
        lambda: Apart([search._search_call(source, block)], team)(),  # handing the call over is part of a search
        meetings,
        _waited_arcs(search, order, visits),
    )
    part.reset()
    if part.run() != order.size or not np.array_equal(block[0, : order.size], order):
        raise RuntimeError(f"the replay of {method} on {threads} threads took another way than the search")
    return part


def _rewind(team: Team, reset: Apart) -> None:
    reset()
    team.tape[0] = 0


def _waited_arcs(search: Teamwork, order: Array, visits: Array) -> int:
    ends = np.concatenate(([0], visits, [order.size]))

    def between_meetings(rank: int) -> Array:
        return np.diff(np.append(0, np.cumsum(search._arcs_by_owner(rank)[order], dtype=np.int64))[ends])

    own = slowest = between_meetings(0)
    for rank in range(1, search._threads):
        slowest = np.maximum(slowest, between_meetings(rank))
    return int((slowest - own).sum())


def loop_part(search: Elimination, order: Array, threads: int) -> Part:
    """The eliminations alone of the first and longest chunk of each `prange`. The rest of the search is sequential."""
    return Part(search._restore, partial(_first_chunks, search._lists, order, threads), order.size, 0)


@step
def _first_chunks(lists: Lists, order: Array, threads: int) -> None:
    for v in order:
        first, end = i64(lists.in_start[v]), i64(lists.in_start[v + 1])
        for slot in lists.incoming[first : first - (first - end) // threads]:
            eliminate(lists.links, slot)
