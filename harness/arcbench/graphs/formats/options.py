"""The choices that settle what a file leaves open."""

import json
import re
import shlex
from dataclasses import dataclass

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
    """Each field is also a flag of the command line and a key of a config entry."""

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
    def for_tables(self) -> list[str]:
        """The options that are set, of those that only a table has."""
        return [name for name in _TABLE_OPTIONS if getattr(self, name) is not None]


def layout_name(given: str | None) -> str | None:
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
    return f"--{key} {shlex.quote(value)} (config: `{key}: {in_yaml}`)"
