"""The argument and the flags that `info` and `traverse` share."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from arcbench.graphs.formats import ReadOptions

if TYPE_CHECKING:
    from arcbench.graphs.formats import GraphFile

File = Annotated[Path, typer.Argument(metavar="FILE", help="A graph file, compressed or not, or a Parquet folder.")]


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each of the reader's options, in place of its last parameter, `**options`."""
    *parameters, _ = inspect.signature(command).parameters.values()
    for option in fields(ReadOptions):
        flag = f"--{option.name}" + (f"/--no-{option.name}" if option.type == bool | None else "")
        kind: Any = str | None if option.name == "columns" else option.type
        annotation = Annotated[kind, typer.Option(flag, **option.metadata)]
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(option.name, keyword, default=option.default, annotation=annotation))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def load(file: Path, columns: str | None, **options: Any) -> "GraphFile":
    """Read a graph file with the options as the command line gives them."""
    from arcbench.graphs.formats import read_file

    names: Any = None if columns is None else columns.split(",")
    return read_file(file, ReadOptions(columns=names, **options))
