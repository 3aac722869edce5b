"""The keys of an entry in a config's `programs`."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from arcbench.config.section import Section
from arcbench.config.values import Algorithm, Many, Text, lower_case, typed


def _listed(command: object) -> object:
    if isinstance(command, str):
        raise ValueError('expected a list of arguments, such as [./bfs, -f, "{graph}"], since no shell splits it')
    if isinstance(command, list) and any(isinstance(word, dict) for word in command):
        raise ValueError('put an argument with braces in quotes, such as "{graph}"')
    return command


def _with_one_group(pattern: str) -> str:
    try:
        groups = re.compile(pattern).groups
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"this is no regular expression: {error}") from None
    if groups != 1:
        raise ValueError(r"expected one pair of parentheses, around the seconds, as in 'Time:\s+(\S+)'")
    return pattern


Argument = Annotated[str, StringConstraints(strip_whitespace=False, max_length=10_000, pattern=r"^[^\x00]*$")]


class Program(Section):
    """An external program, which reads a graph file and prints its own time."""

    command: Annotated[list[Argument], Field(min_length=1), BeforeValidator(_listed)]
    """The program and its arguments, with {graph}, {source}, {threads}, {algorithm} and {output} in their places."""
    format: Annotated[Literal["el", "mtx", "sg", "ligra"], BeforeValidator(lower_case)]
    """The format in which it reads the graph."""
    time: Annotated[Text, AfterValidator(_with_one_group)]
    """A regular expression that matches its output once, with parentheses around the seconds."""
    algorithms: Many[Algorithm] | None = None
    """What it runs. This may be left out if the experiment has one algorithm, or the command has {algorithm}."""
    parallel: bool = False
    """Measure it on every thread count."""
    first_vertex: Annotated[Literal[0, 1], BeforeValidator(typed)] | None = None
    """The number of the first vertex in {source} and in the parents that it writes. By default 0."""
