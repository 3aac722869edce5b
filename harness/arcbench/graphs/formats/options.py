"""The choices that settle what a file leaves open."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from arcbench import system
from arcbench.errors import InputError
from arcbench.text import suggest

BLANKS = ""  # as a separator: any run of spaces and tabs
NONE = "none"  # as the value of `comment` or `missing`
LAYOUTS = ("edges", "adjacency", "sif", "matrix", "edge-index", "lgl")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": BLANKS}
_SPELLINGS = {"\\t": "\t", " ": BLANKS, "blank": BLANKS, "blanks": BLANKS, "whitespace": BLANKS}
_LAYOUT_ALIASES = {"adjlist": "adjacency", "edge_index": "edge-index", "edgelist": "edges", "edge-list": "edges"}
_TABLE_OPTIONS = ("columns", "header", "separator", "comment", "layout", "missing")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Each field is also a flag of the command line and a key of a config entry."""

    format: str | None = None
    undirected: bool = False
    columns: tuple[str, str] | None = None
    header: bool | None = None
    encoding: str | None = None
    separator: str | None = None
    comment: str | None = None
    layout: str | None = None
    missing: str | None = None
    labels: str | None = None

    @property
    def conflict(self) -> str | None:
        """Why these options cannot be given together, or None if they can."""
        if self.columns and self.layout not in (None, "edges"):
            return f"columns are those of an edge list, and do not go with the layout {self.layout}"
        return None

    @property
    def for_tables(self) -> list[str]:
        """The options that are set, of those that only a table has."""
        return [name for name in _TABLE_OPTIONS if getattr(self, name) is not None]


class Offer(NamedTuple):
    """An option that a message may suggest, and when the user would want it, such as "if it is a header"."""

    condition: str
    key: str
    value: str | bool  # as on the command line

    def __str__(self) -> str:
        return f"{self.condition}, use {setting(self.key, self.value)}"

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """The options that a user would have who took this offer."""
        value: Any = tuple(str(self.value).split(",")) if self.key == "columns" else self.value
        return replace(options, **{self.key: value})


def layout_name(given: str | None) -> str | None:
    """A layout's own name, given that or an alias."""
    if given is None:
        return None
    name = given.strip().lower()
    if (name := _LAYOUT_ALIASES.get(name, name)) not in LAYOUTS:
        raise InputError(f"there is no layout '{given}'. {suggest(name, LAYOUTS)}")
    return name


def separator_mark(given: str | None) -> str | None:
    """The text between two fields, given as itself or by name."""
    if given is None:
        return None
    mark = (SEPARATORS | _SPELLINGS).get(given.lower(), given)
    if not given or re.search(r'[^\W_]|["\r\n]', mark):
        raise InputError(f"{given!r} cannot be a separator; give the sign itself, or one of {', '.join(SEPARATORS)}")
    return mark


def separator_name(mark: str) -> str:
    """The name of a separator, such as comma, or the sign itself if it has none."""
    return next((name for name, known in SEPARATORS.items() if known == mark), mark)


def setting(key: str, value: str | bool) -> str:
    """How to set an option, on the command line and in a config. Both can be pasted as they stand."""
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{key} (config: `{key}: {str(value).lower()}`)"
    if key == "columns":
        in_yaml = f"[{value.replace(',', ', ')}]"
    else:
        plain = re.fullmatch(r"\w[\w-]*", value) and value.lower() != "null"
        in_yaml = value if plain else json.dumps(value, ensure_ascii=False)
    return f"--{key} {system.quote(value)} (config: `{key}: {in_yaml}`)"
