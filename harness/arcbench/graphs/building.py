"""Make the graph that a `GraphSpec` describes."""

from pathlib import Path

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs import formats
from arcbench.graphs.arranging import arranged
from arcbench.graphs.families import FAMILIES, TOLERANCE
from arcbench.graphs.sources import far_reaching_sources
from arcbench.graphs.spec import GraphSpec
from arcbench.system.plugins import load
from arcelim import Graph


def generate(
    family: str, n: int, density: float, seed: int = 1, order: str = "shuffled", unreachable: bool = False, **own: float
) -> Graph:
    """A graph of a built-in family. The unreachable vertex is added to the n, and counts in the density."""
    rng = np.random.default_rng(seed)
    arcs = min(round(density * (n + unreachable)), n * (n - 1))
    graph = FAMILIES[family].generate(n, arcs, rng, **own)._symmetric_if(FAMILIES[family].undirected)
    graph = arranged(graph, order, unreachable, rng)
    if abs(graph.m / graph.n - density) > TOLERANCE * density:
        raise InputError(
            f"{family} on {n} vertices reaches a density of {graph.m / graph.n:.4g}, which is not within "
            f"{TOLERANCE:.0%} of {density:g}. Raise n or change the density."
        )
    return graph


def build(spec: GraphSpec) -> tuple[Graph, list[str]]:
    """The graph, and notes on what was assumed or dropped."""
    if spec.plugin is None and spec.family in FAMILIES:
        return generate(
            spec.family, seed=spec.seed, order=spec.order, unreachable=spec.unreachable, **spec.parameters
        ), []
    notes = []
    if spec.plugin is not None:
        graph = load(spec.plugin)(seed=spec.seed, **spec.parameters)
        if not isinstance(graph, Graph):
            raise InputError(f"family '{spec.family}' returned {type(graph).__name__}, not an arcelim.Graph")
    elif spec.path is not None:
        read = formats.read_file(Path(spec.path), formats.ReadOptions(**spec.parameters))
        graph, notes = read.graph, read.notes
    else:
        import networkx

        graph = Graph.from_networkx(getattr(networkx, f"{spec.parameters['graph']}_graph")())
    if graph.m == 0:
        raise InputError(f"graph '{spec.name}' has no arcs, so there is no search to time")
    if graph.dropped_loops or graph.dropped_repeats:
        notes.append(f"Dropped {graph.dropped_loops} self-loops and {graph.dropped_repeats} repeated arcs.")
    return arranged(graph, spec.order, spec.unreachable, np.random.default_rng(spec.seed)), notes


def find_vertex(graph: Graph, label: str) -> int:
    """The vertex whose label prints as `label`."""
    from arcbench.graphs.formats.labels import integer_meant

    labels, text = graph.labels, str(label)
    value = integer_meant(text)
    if isinstance(labels, range):
        found = [labels.index(value)] if value is not None and value in labels else []
    elif isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
        found = [] if value is None else np.flatnonzero(labels == value).tolist()
    else:
        found = [vertex for vertex, candidate in enumerate(labels) if str(candidate) == text]
    if found:
        return found[0]
    examples = ", ".join(repr(str(example)[:60]) for example in labels[:3])
    known = f"its labels start with {examples}" if graph.n else "it has no vertices"
    raise InputError(f"the graph has no vertex {text[:60]!r}; {known}")


def choose_sources(spec: GraphSpec, graph: Graph, spare: int = 0) -> list[int]:
    """The config's sources, and after seeded ones up to `spare` more."""
    if spec.source_labels:
        return list(dict.fromkeys(find_vertex(graph, label) for label in spec.source_labels))
    family = FAMILIES.get(spec.family) if spec.plugin is None else None
    if family and family.sources:
        return list(family.sources(**spec.parameters))[: spec.sources + spare]
    return far_reaching_sources(graph, spec.sources + spare, np.random.default_rng([spec.seed, 1]))
