"""A barrier for a team of threads that also gives each of them the largest value that any brought: an all-reduce.

It is a dissemination barrier of radix 4. In each stage a thread writes the largest value it knows to its flag, and
reads the flags of three others, so 4 threads need one stage and 64 need three. A flag is one word on a cache line of
its own: the value, and a two-bit tag that tells this episode of the barrier from earlier ones. Episodes use two sets of
lines in turn. No thread can be two episodes ahead of another, so no unread flag is overwritten.
"""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.intrinsics import load_acquire, pause, store_release, yield_core
from arcelim._runtime.jit import Array, i64, step, u64

_LINE = 16  # words; two cache lines, since hardware fetches them in pairs
_RADIX = 4
_STAGES = 6  # enough for MAX_THREADS
_SLOT = (1 + 2 * _STAGES) * _LINE  # a thread's count of episodes, then its flags
ABORTED = 0  # the word that ends all waiting once a member has failed
LOW_31 = 2**31 - 1  # a value has room for two 31-bit numbers; this takes out the lower


class Team(NamedTuple):
    size: int
    spin_count: int  # spins before a waiting thread starts to offer its core to others
    flags: Array


def new_team(size: int, spin_count: int) -> Team:
    return Team(size, spin_count, np.zeros(_LINE + size * _SLOT, np.uint64))


def stages(size: int) -> int:
    """Count the stages of a barrier on so many threads. Waking them takes as many hops."""
    return ((size - 1).bit_length() + 1) // 2


@step
def _flag_and_tag(team: Team, rank: int) -> tuple[int, int]:
    """Return where in a thread's slot this episode's first flag goes, and its tag."""
    episode = i64(team.flags[u64(_LINE + rank * _SLOT)])
    return _LINE * (2 + (episode & 1)), 1 + (episode >> 1 & 1)


@step
def arrive(team: Team, rank: int, value: int) -> None:
    """Do the first half of `barrier`. Work done before `leave` hides the time that the flag takes to travel."""
    if team.size > 1:
        flag, tag = _flag_and_tag(team, rank)
        store_release(team.flags, rank * _SLOT + flag, u64(value << 2 | tag))


@step
def leave(team: Team, rank: int, value: int) -> int:
    """Do the second half of `barrier`, with the same `value` as in `arrive`."""
    return _gather(team, rank, value) if team.size > 1 else value


@step
def _gather(team: Team, rank: int, value: int) -> int:
    """Go through the stages, and return the largest value of the team."""
    flags = team.flags
    flag, tag = _flag_and_tag(team, rank)
    flags[u64(_LINE + rank * _SLOT)] += u64(1)
    stride = 1
    while stride < team.size:
        if stride > 1:
            store_release(flags, rank * _SLOT + flag, u64(value << 2 | tag))
        for distance in range(stride, min(_RADIX * stride, team.size), stride):
            other = rank - distance if rank >= distance else rank - distance + team.size
            spins = 0
            word = load_acquire(flags, other * _SLOT + flag)
            while word & u64(3) != u64(tag):
                spins += 1
                if spins <= team.spin_count:
                    pause()
                elif load_acquire(flags, ABORTED):
                    return 0
                else:
                    yield_core()
                word = load_acquire(flags, other * _SLOT + flag)
            value = max(value, i64(word >> u64(2)))
        stride *= _RADIX
        flag += 2 * _LINE
    return value


@step
def barrier(team: Team, rank: int, value: int) -> int:
    """Wait for the whole team, and return the largest `value`, which must be from 0 to 2**62 - 1.

    Whatever a member wrote before it came is visible to all afterwards. An aborted team gets 0.
    """
    arrive(team, rank, value)
    return leave(team, rank, value)


@step
def share(team: Team, rank: int, count: int) -> tuple[int, int]:
    """Return the bounds of this thread's part of range(count)."""
    return count * rank // team.size, count * (rank + 1) // team.size
