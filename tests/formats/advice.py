"""Read a file as a user does who follows the advice in notes and refusals."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

from arcbench.errors import InputError
from arcbench.graphs.formats import ReadOptions, read_file
from formats.graph_writers import labelled_rows

ADVICE = re.compile(r"--([a-z-]+)( '[^']*'| [^\s(]+)? \(config: `([^`]*)`\)")


class Content(NamedTuple):
    arcs: frozenset[tuple[str, str]]
    vertices: frozenset[str]


class Outcome(NamedTuple):
    content: Content | None  # None if the file was refused
    said: str  # the refusal, or all notes but that on the direction


def content(arcs, isolated=()) -> Content:
    arcs = frozenset((str(tail), str(head)) for tail, head in arcs)
    vertices = frozenset(map(str, isolated)).union(*arcs)
    return Content(frozenset(arc for arc in arcs if arc[0] != arc[1]), vertices)


def attempt(path: Path, **options) -> Outcome:
    try:
        file = read_file(path, ReadOptions(**options))
    except InputError as error:
        return Outcome(None, str(error))
    arcs = ((tail, head) for tail, heads in labelled_rows(file.graph).items() for head in heads)
    notes = (note for note in file.notes if "--undirected" not in note)
    return Outcome(content(arcs, file.graph.labels), "\n".join(notes))


def advised(said: str) -> list[dict]:
    """Each option that a message names, as arguments of ReadOptions."""
    found = []
    for flag, value, _ in ADVICE.findall(said):
        if not value:
            found.append({flag.removeprefix("no-"): not flag.startswith("no-")})
        else:
            (value,) = shlex.split(value)
            found.append(
                {flag: {"columns": tuple(value.split(",")), "skip": value.isdigit() and int(value)}.get(flag, value)}
            )
    return found


def leads_to(wanted: Content, path: Path, steps: int = 1, **options) -> bool:
    """Whether the file is read right, at once or after following so many pieces of advice."""
    outcome = attempt(path, **options)
    if outcome.content == wanted:
        return True
    ways = advised(outcome.said) if steps else []
    return any(leads_to(wanted, path, steps - 1, **options | way) for way in ways)
