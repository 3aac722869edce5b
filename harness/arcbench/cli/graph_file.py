"""The argument and the flags that `info` and `traverse` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arcbench.errors import InputError

if TYPE_CHECKING:
    from arcbench.graphs.formats import GraphFile

File = Annotated[Path, typer.Argument(metavar="FILE", help="A graph file, compressed or not.")]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="snap, csv, tsv, parquet, xlsx, konect, mtx, dimacs, metis, gap, gap-sg, ligra, graphalytics,"
        " graphml, gexf, gml, pajek, json or npz. By default it is told from content and name.",
    ),
]
Undirected = Annotated[bool, typer.Option("--undirected", help="Add the reverse of each arc.")]
Columns = Annotated[
    str | None,
    typer.Option(metavar="SOURCE,TARGET", help="An edge list's two columns, by heading or by position from 1."),
]
Header = Annotated[
    bool | None, typer.Option("--header/--no-header", help="Whether a table's first row holds headings.")
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The encoding of the text, such as cp1251.")]
Separator = Annotated[
    str | None,
    typer.Option(metavar="SIGN", help="What parts a table's fields: comma, semicolon, tab, pipe, space or any sign."),
]
Comment = Annotated[
    str | None, typer.Option(metavar="SIGN", help="What starts a comment in a table, or none. By default # and %.")
]
Layout = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="What a table's rows are: edges, adjacency, sif, matrix, edge-index or lgl."),
]
Missing = Annotated[
    str | None, typer.Option(metavar="WORD", help="What stands for no vertex in an edge list, such as NA, or none.")
]
Labels = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The attribute that names the vertices in GraphML, GEXF or JSON, or id."),
]


def load(
    file: Path,
    format: str | None,
    undirected: bool,
    columns: str | None,
    header: bool | None,
    encoding: str | None,
    separator: str | None,
    comment: str | None,
    layout: str | None,
    missing: str | None,
    labels: str | None,
) -> "GraphFile":
    """Read a graph file with the options as the command line gives them."""
    from arcbench.graphs.formats import ReadOptions, read_file

    names = None
    if columns is not None:
        parts = [part.strip() for part in columns.split(",")]
        if len(parts) != 2 or not all(parts):
            raise InputError(f"--columns takes two headings or positions, such as from,to or 1,2, not '{columns}'")
        names = parts[0], parts[1]
    options = ReadOptions(format, undirected, names, header, encoding, separator, comment, layout, missing, labels)
    return read_file(file, options)
