"""arcbench traverse: search a graph file, and print the tree as CSV."""

import csv
import io
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from arcbench.cli import graph_file
from arcbench.errors import InputError
from arcbench.text.formatting import printable, suggest, to_cell

if TYPE_CHECKING:
    from arcelim import Graph


class Algorithm(StrEnum):
    dfs = "dfs"
    bfs = "bfs"


@graph_file.with_read_options
def traverse(
    file: graph_file.File,
    algorithm: Annotated[Algorithm, typer.Option(case_sensitive=False, help="The search.")] = Algorithm.dfs,
    source: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL", help="Where to start; repeat it for several. By default, the first vertex that has an arc."
        ),
    ] = None,
    whole: Annotated[
        bool, typer.Option("--all", help="Search the whole graph: each unvisited vertex starts a tree.")
    ] = False,
    depth_limit: Annotated[int | None, typer.Option(min=0, metavar="D", help="Go at most D arcs deep.")] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Follow arcs backwards.")] = False,
    method: Annotated[str, typer.Option(metavar="NAME", help="One of those in `arcbench list`.")] = "auto",
    threads: Annotated[int, typer.Option(min=1, metavar="P", help="The number of threads.")] = 1,
    **options: Any,
) -> None:
    """Search a graph file, and print a CSV row for each reached vertex, in visiting order."""
    import arcelim

    if whole and source:
        raise InputError("--all starts at every unvisited vertex, so it cannot be given with --source")
    names = [known.name for known in arcelim.methods(algorithm.value)]
    if method not in names:
        raise InputError(f"no {algorithm.value} method '{method}' is installed. {suggest(method, names)}")
    loaded = graph_file.load(file, **options)
    graph = loaded.graph.reversed() if reverse else loaded.graph
    for note in loaded.notes:
        typer.echo(f"note: {note}", err=True)
    if not graph.n:
        raise InputError(f"{printable(str(file))}: the graph has no vertices")
    start = None if whole else _sources(graph, source)
    if algorithm is Algorithm.dfs and depth_limit == 0:
        typer.echo("note: as in networkx, a DFS takes a depth limit of 0 for 1", err=True)
    search = arcelim.bfs if algorithm is Algorithm.bfs else arcelim.dfs
    try:
        tree = search(graph, start, method=method, threads=threads, depth_limit=depth_limit)
    except ValueError as error:  # such as more threads than the method takes
        raise InputError(str(error)) from None
    _print_tree(graph, tree, algorithm is Algorithm.bfs)


def _sources(graph: "Graph", labels: list[str] | None) -> int | list[int]:
    from arcbench.graphs.building import find_vertex

    if labels:
        vertices = [find_vertex(graph, label) for label in labels]
        return vertices if len(vertices) > 1 else vertices[0]
    start = int((graph.indptr[1:] > 0).argmax())
    label = printable(str(graph.labels[start]))
    typer.echo(f"note: the search starts at {label}; for another, use --source, or --all", err=True)
    return start


def _print_tree(graph: "Graph", tree: Any, with_distance: bool) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Labels are in any script, whatever the locale.
    order = tree.order
    # A file or a pipe gets each label exactly, and a terminal gets none of its control characters.
    shown = printable if sys.stdout.isatty() else str
    cells = {vertex: shown(to_cell(str(graph.labels[vertex]))) for vertex in order.tolist()}
    table = {
        "vertex": cells.values(),
        "number": tree.number[order].tolist(),
        "parent": (cells.get(parent, "") for parent in tree.parent[order].tolist()),
    }
    if with_distance:
        table["distance"] = tree.distance[order].tolist()
    # Before Python 3.13, the csv module does not quote a carriage return unless lines end in one.
    has_return = any("\r" in cell for cell in cells.values())
    writer = csv.writer(
        sys.stdout, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL
    )
    writer.writerow(table)
    writer.writerows(zip(*table.values(), strict=True))
