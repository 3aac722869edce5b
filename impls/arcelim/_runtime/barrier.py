"""A barrier for a team of threads that also tells each of them the largest value any brought.

It is a dissemination barrier of radix 4. In each stage a thread posts the largest value it knows, and
reads the posts of three others, so 4 threads need one stage and 64 need three. A post is one word on a cache
line of its own: the value, and a two-bit tag that tells this meeting from earlier ones. Meetings use two
sets of lines in turn. No thread can be two meetings ahead of another, so no unread post is overwritten.

A team can record what its meetings decided on a tape. One member can then go through its part of the search again by
itself, with the tape in place of the others. That is how `arcelim._model.replay` times one of p threads on one core.
"""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.intrinsics import load_acquire, pause, store_release, yield_core
from arcelim._runtime.jit import Array, i64, step, u64

_LINE = 16  # words; two cache lines, since hardware fetches them in pairs
_RADIX = 4
_STAGES = 6  # enough for MAX_THREADS
_SEAT = (1 + 2 * _STAGES) * _LINE  # a thread's count of meetings, then its posts
ABORTED = 0  # the word that ends all waiting once a member has failed
LOW_31 = 2**31 - 1  # a value has room for two 31-bit numbers; this takes out the lower
LIVE, RECORDING, REPLAYING = range(3)
_NO_TAPE = np.zeros(1, np.int64)


class Team(NamedTuple):
    size: int
    patience: int  # spins before a waiting thread starts to offer its core to others
    board: Array
    mode: int
    tape: Array  # how many meetings there have been, and then the outcome of each


def new_team(size: int, patience: int, mode: int = LIVE, tape: Array = _NO_TAPE) -> Team:
    return Team(size, patience, np.zeros(_LINE + size * _SEAT, np.uint64), mode, tape)


def stages(size: int) -> int:
    """How often news is passed on before all of a team have it. Meetings and waking both cost this many hops."""
    return ((size - 1).bit_length() + 1) // 2


@step
def _post_and_tag(team: Team, rank: int) -> tuple[int, int]:
    """Where in a seat this meeting's first post goes, and its tag."""
    meeting = i64(team.board[u64(_LINE + rank * _SEAT)])
    return _LINE * (2 + (meeting & 1)), 1 + (meeting >> 1 & 1)


@step
def arrive(team: Team, rank: int, value: int) -> None:
    """The first half of `meet`. Work done before `leave` hides the time that the news takes to travel."""
    if team.size > 1:
        post, tag = _post_and_tag(team, rank)
        store_release(team.board, rank * _SEAT + post, u64(value << 2 | tag))


@step
def leave(team: Team, rank: int, value: int) -> int:
    """The second half, with the same `value`."""
    if team.size > 1 and team.mode != REPLAYING:
        value = _gather(team, rank, value)
    if team.mode != LIVE and rank == 0:
        team.tape[0] += 1
        if team.mode == RECORDING:
            team.tape[u64(team.tape[0])] = value
        value = team.tape[u64(team.tape[0])]
    return value


@step
def _gather(team: Team, rank: int, value: int) -> int:
    board = team.board
    post, tag = _post_and_tag(team, rank)
    board[u64(_LINE + rank * _SEAT)] += u64(1)
    stride = 1
    while stride < team.size:
        if stride > 1:
            store_release(board, rank * _SEAT + post, u64(value << 2 | tag))
        for distance in range(stride, min(_RADIX * stride, team.size), stride):
            other = rank - distance if rank >= distance else rank - distance + team.size
            spins = 0
            word = load_acquire(board, other * _SEAT + post)
            while word & u64(3) != u64(tag):
                spins += 1
                if spins <= team.patience:
                    pause()
                elif load_acquire(board, ABORTED):
                    return 0
                else:
                    yield_core()
                word = load_acquire(board, other * _SEAT + post)
            value = max(value, i64(word >> u64(2)))
        stride *= _RADIX
        post += 2 * _LINE
    return value


@step
def meet(team: Team, rank: int, value: int) -> int:
    """Wait for the whole team, and return the largest `value`, which must be from 0 to 2**62 - 1.

    Whatever a member wrote before it came is visible to all afterwards. An aborted team gets 0.
    """
    arrive(team, rank, value)
    return leave(team, rank, value)


@step
def share(team: Team, rank: int, count: int) -> tuple[int, int]:
    """This member's part of range(count)."""
    return count * rank // team.size, count * (rank + 1) // team.size
