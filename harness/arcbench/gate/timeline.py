"""The commits of a range that changed the code."""

from typing import NamedTuple

from arcbench.gate.git import Commit, Incomplete
from arcbench.gate.versions import Sources


class Point(NamedTuple):
    commit: Commit
    code: str  # commits with the same code share their measurements


def point(sources: Sources, commit: Commit) -> Point:
    """Its `code` is "" if it has none."""
    try:
        return Point(commit, sources.code(commit.id) or "")
    except Incomplete:  # measuring it will say so
        return Point(commit, commit.id)


def changes(sources: Sources, commits: list[Commit]) -> list[Point]:
    """The first commit, and each whose code differs from that of the one before."""
    points = [point(sources, commit) for commit in commits]
    return [one for index, one in enumerate(points) if index == 0 or one.code != points[index - 1].code]
