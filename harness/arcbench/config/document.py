"""YAML as plain data, with the line of every key.

Scalars stay text, and the schema converts them. So `1e6` is a number where one is expected, while a vertex
called `007` or a graph called `no` stays what it is.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from arcbench.errors import InputError

Location = tuple[str | int, ...]

# These count an alias as what it stands for, since aliases can make a small file enormous, or endless.
_MOST_NODES, _MOST_CHARACTERS, _MOST_DEPTH = 200_000, 2**22, 12
_MERGE = "tag:yaml.org,2002:merge"


@dataclass
class Document:
    """A config as plain data, which can name the line of each of its keys and items."""

    name: str
    data: Any = None
    lines: dict[Location, int] = field(default_factory=dict)

    def place(self, *location: str | int) -> str:
        """The file and line of `location`, or of the nearest thing that holds it."""
        wanted = _folded(location)
        for length in range(len(wanted), -1, -1):
            if wanted[:length] in self.lines:
                return f"{self.name}, line {self.lines[wanted[:length]]}"
        return self.name

    def error(self, location: Location, message: str) -> InputError:
        return InputError(f"{self.place(*location)}: {message}")


def parse(text: str, name: str) -> Document:
    """Read YAML text. `name` stands for the file in messages."""
    document = Document(name)
    # Spaces that only look like ordinary ones, and tabs that end a line, mean nothing in a config.
    text = "\n".join(line.rstrip(" \t") for line in text.replace("\N{NO-BREAK SPACE}", " ").split("\n"))
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = f"{error.problem}"
        if "'\\t'" in cause:
            cause = "YAML allows no tab here; use spaces"
        elif re.match(r"\s*[^\s#%-][^:\n]*\n", text):
            cause += ". If the file starts with a title, put # before it"
        raise InputError(f"{name}, line {line}: {cause}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{name}: this is not a YAML file: {str(error).splitlines()[0]}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{name}, line 1: a config is a list of keys such as 'graphs:', but this file has none")
    document.data = _Converter(document).convert(root, ())
    return document


def _folded(location: Location) -> Location:
    return tuple(part.strip().lower() if isinstance(part, str) else part for part in location)


@dataclass
class _Converter:
    """Turns YAML's nodes into lists, dicts and text, and enters their lines in the document under folded keys."""

    document: Document
    characters: int = 0

    def convert(self, node: yaml.Node, location: Location) -> Any:
        self.document.lines.setdefault(location, node.start_mark.line + 1)
        self._check_size(node, location)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, (*location, i)) for i, item in enumerate(node.value)]
        return self._mapping(node, location)

    def _check_size(self, node: yaml.Node, location: Location) -> None:
        if isinstance(node, yaml.ScalarNode):
            self.characters += len(node.value)
        if len(location) > _MOST_DEPTH:
            raise self.document.error(location, f"the config is too deeply nested: the limit is {_MOST_DEPTH} levels")
        if len(self.document.lines) > _MOST_NODES or self.characters > _MOST_CHARACTERS:
            raise self.document.error(
                location,
                f"the config is too large: with its aliases written out, the limit is {_MOST_NODES:,} values "
                f"and {_MOST_CHARACTERS:,} characters",
            )

    def _mapping(self, node: yaml.Node, location: Location) -> dict[str, Any]:
        document = self.document
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise document.error(location, "a key must be a single word")
            self._check_size(key, location)
            inner, line = location + _folded((key.value,)), key.start_mark.line + 1
            if earlier := document.lines.get(inner):
                raise InputError(f"{document.name}, line {line}: the key '{key.value}' repeats that of line {earlier}")
            document.lines[inner] = line
            converted = self.convert(value, inner)
            if key.tag != _MERGE:
                own[key.value] = converted
                continue
            for source in converted if isinstance(converted, list) else [converted]:
                if not isinstance(source, dict):
                    raise document.error(inner, "'<<' takes a mapping")
                merged = source | merged
        return merged | own
