"""The options that settle what a file leaves open. The flags, config keys and arguments are made from these."""

import json
import re
from dataclasses import dataclass, field, fields
from typing import Any

from arcbench.errors import InputError
from arcbench.system import console
from arcbench.text.formatting import suggest

BLANKS = " "  # as a separator: any run of spaces and tabs
NONE = "none"  # as the value of `comment` or `missing`
FORMATS = (
    *("snap", "csv", "tsv", "parquet", "xlsx", "json", "konect", "mtx", "dimacs", "metis", "gap", "gap-sg", "ligra"),
    *("graphalytics", "graphml", "gexf", "gml", "pajek", "npz"),
)
LAYOUTS = ("edges", "adjacency", "sif", "matrix", "edge-index", "lgl")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": BLANKS}
_TABLE_OPTIONS = ("columns", "header", "skip", "separator", "comment", "layout", "missing", "sheet")


def _option(help: str, metavar: str | None = None, default: Any = None) -> Any:
    return field(default=default, metadata={"help": help, "metavar": metavar})


@dataclass
class ReadOptions:
    """How to read a file. Making one checks the values, and raises `InputError` for a bad one."""

    format: str | None = _option(f"One of {', '.join(FORMATS)}.", "NAME")
    undirected: bool = _option("Add the reverse of each arc.", default=False)
    directed: bool = _option("Add no reverse arcs, even if the file says that it is undirected.", default=False)
    layout: str | None = _option(f"What a table's rows are: {', '.join(LAYOUTS)}.", "NAME")
    columns: tuple[str, str] | None = _option("The source and the target, by heading or by position from 1.", "A,B")
    header: bool | None = _option("Whether a table's first row holds headings.")
    skip: int | None = _option("The number of lines above a table and its header.", "N")
    sheet: str | None = _option("The sheet of a workbook, by name.", "NAME")
    separator: str | None = _option(f"What parts a table's fields: {', '.join(SEPARATORS)}, or the sign.", "SIGN")
    comment: str | None = _option("What starts a comment in a table, or none. By default # and % do.", "SIGN")
    missing: str | None = _option("What stands for no vertex in an edge list, such as NA, or none.", "WORD")
    labels: str | None = _option("The attribute that names the vertices in GraphML, GEXF, GML or JSON, or id.", "NAME")
    encoding: str | None = _option("The encoding of the text, such as cp1251.", "NAME")

    def __post_init__(self) -> None:
        for option in fields(self):
            if option.type == str | None and not isinstance(value := getattr(self, option.name), str | None):
                raise InputError(f"{option.name} must be text, not {value!r}")
        self.format, self.layout = _choice("format", self.format, FORMATS), _choice("layout", self.layout, LAYOUTS)
        if (given := self.separator) is not None:
            self.separator = SEPARATORS.get(given.lower(), given.replace("\\t", "\t"))
            if not given or re.search(r'[^\W_]|["\r\n]', self.separator):
                raise InputError(f"{given!r} cannot be a separator; give the sign, or one of {', '.join(SEPARATORS)}")
        if self.columns is not None:
            if not isinstance(self.columns, tuple | list) or len(self.columns) != 2:
                raise InputError(f"columns takes two headings or positions, a source and a target, not {self.columns}")
            self.columns = str(self.columns[0]).strip(), str(self.columns[1]).strip()
            if self.layout not in (None, "edges"):
                raise InputError(f"columns are those of an edge list, and do not go with the layout {self.layout}")
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise InputError(f"skip must be a number of lines, not {self.skip!r}")
        if self.directed and self.undirected:
            raise InputError("directed and undirected exclude each other")

    @property
    def for_tables(self) -> list[str]:
        """The options that are set, of those that only a table has."""
        return [name for name in _TABLE_OPTIONS if getattr(self, name) is not None]


def _choice(key: str, given: str | None, valid: tuple[str, ...]) -> str | None:
    if given is not None and (given := given.strip().lower()) not in valid:
        raise InputError(f"there is no {key} '{given}'. {suggest(given, valid)}")
    return given


def separator_name(sign: str) -> str:
    """The name of a separator, such as comma, or the sign itself if it has none."""
    return next((name for name, known in SEPARATORS.items() if known == sign), sign)


def advice(condition: str, key: str, value: str | int) -> str:
    """When and how to set an option, on the command line and in a config. Both can be pasted as they stand."""
    if isinstance(value, bool):
        return f"{condition}, use --{'' if value else 'no-'}{key} (config: `{key}: {str(value).lower()}`)"
    value = str(value)
    if key == "columns":
        in_yaml = f"[{value.replace(',', ', ')}]"
    else:
        plain = re.fullmatch(r"\w[\w-]*", value) and value.lower() != "null"
        in_yaml = value if plain else json.dumps(value, ensure_ascii=False)
    return f"{condition}, use --{key} {console.quote(value)} (config: `{key}: {in_yaml}`)"
