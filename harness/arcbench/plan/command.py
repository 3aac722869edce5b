"""An external program's command, and its placeholders."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

_PLACEHOLDER = re.compile(r"\{(\{\w+\})\}|\{(\w+)\}")  # {{word}} stands for {word} itself


def placeholders(command: Sequence[str]) -> set[str]:
    return {found[2] for word in command for found in _PLACEHOLDER.finditer(word) if found[2]}


def filled(command: Sequence[str], values: Mapping[str, object]) -> list[str]:
    """Put values in the place of the arguments' placeholders. Those without one stay."""
    path, *arguments = command

    def value(found: re.Match[str]) -> str:
        return found[1] or str(values.get(found[2], found[0]))

    return [path, *(_PLACEHOLDER.sub(value, word) for word in arguments)]


class Program(NamedTuple):
    command: list[str]
    folder: str  # in which it runs
    format: str
    time: str
    first_vertex: int

    @property
    def writes_answer(self) -> bool:
        return "output" in placeholders(self.command)
