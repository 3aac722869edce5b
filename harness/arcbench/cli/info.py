"""arcbench info: what a graph file holds, and what the paper promises for it."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from arcbench.cli import graph_file
from arcbench.text.formatting import printable

if TYPE_CHECKING:
    from arcbench.graphs.formats import GraphFile

_MOST_COLUMNS = 12
_LONGEST = 60


@graph_file.with_read_options
def info(
    file: graph_file.File,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    **options: Any,
) -> None:
    """Show how a graph file was understood, and the graph's size, density and degrees."""
    facts = _facts(graph_file.load(file, **options))
    typer.echo(json.dumps(facts, indent=2) if as_json else _describe(facts))


def _facts(file: "GraphFile") -> dict[str, Any]:
    import numpy as np

    graph = file.graph
    out_degrees, in_degrees = np.diff(graph.indptr), np.bincount(graph.indices, minlength=graph.n)

    def spread(degrees: Any) -> dict[str, int]:
        shares = {"min": 0, "median": 0.5, "p90": 0.9, "p99": 0.99, "max": 1}
        values = np.quantile(degrees if graph.n else [0], list(shares.values()), method="inverted_cdf")
        return dict(zip(shares, map(int, values), strict=True))

    return {
        "format": file.format,
        "directed": file.directed,
        "n": graph.n,
        "m": graph.m,
        "density": graph.m / max(graph.n, 1),
        "out_degree": spread(out_degrees),
        "in_degree": spread(in_degrees),
        "isolated": int(np.count_nonzero(out_degrees + in_degrees == 0)),
        "dropped_loops": graph.dropped_loops,
        "dropped_repeats": graph.dropped_repeats,
        "largest_p": graph.m // max(graph.n, 1),
        "table": asdict(file.table) if file.table else None,
        "first_arcs": file.first_arcs,
        "notes": file.notes,
    }


def _describe(facts: dict[str, Any]) -> str:
    def spread(name: str) -> str:
        return ", ".join(f"{share} {degree:,}" for share, degree in facts[name].items())

    p = facts["largest_p"]
    promise = f"linear speed-up up to p = {p:,} (p <= m/n)" if p > 1 else "no speed-up, since m/n is below 2"
    rows = [
        ("format", f"{facts['format']}, {'directed' if facts['directed'] else 'undirected'}"),
        *(_table_rows(facts["table"]) if facts["table"] else ()),
        *(("" if at else "first arcs", " -> ".join(map(_shown, arc))) for at, arc in enumerate(facts["first_arcs"])),
        ("vertices, n", f"{facts['n']:,} ({facts['isolated']:,} isolated)"),
        ("arcs, m", f"{facts['m']:,}" + ("" if facts["directed"] else " (two for each edge)")),
        ("density, m/n", f"{facts['density']:,.2f}"),
        ("out-degree", spread("out_degree")),
        ("in-degree", spread("in_degree")),
        ("dropped", f"{facts['dropped_loops']:,} self-loops, {facts['dropped_repeats']:,} repeated arcs"),
        ("paper's promise", promise),
        *(("assumed", note) for note in facts["notes"]),
    ]
    return "\n".join(f"{name:<17}{value}" for name, value in rows)


def _table_rows(table: dict[str, Any]) -> list[tuple[str, str]]:
    header = "with a header" if table["header"] else "without a header"
    separator = f", separator {printable(table['separator'])}" if table["separator"] else ""
    rows = [("layout", f"{table['layout']}, {header}{separator}")]
    if table["sheet"]:
        rows.append(("sheet", _shown(table["sheet"])))
    for part in ("used", "dropped"):
        if names := table[f"columns_{part}"]:
            more = f" and {len(names) - _MOST_COLUMNS:,} more" if len(names) > _MOST_COLUMNS else ""
            rows.append((f"columns {part}", ", ".join(map(_shown, names[:_MOST_COLUMNS])) + more))
    return rows


def _shown(text: str) -> str:
    """A label or a heading, in quotes if it could run into its neighbours or steer the terminal."""
    plain = text.isprintable() and not {" ", ","} & set(text)
    return text if plain and len(text) <= _LONGEST else repr(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}...")
