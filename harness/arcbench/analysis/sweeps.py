"""Which keys a config sweeps, and which graphs lie on one line when a key is the x-axis."""

from typing import NamedTuple

import pandas as pd

from arcbench.results.manifest import GraphFacts, Manifest


class Sweep(NamedTuple):
    """Graphs that differ in one key alone."""

    key: str
    name: str  # says what they have in common
    values: dict[str, float | str]  # by graph


def swept_keys(manifest: Manifest) -> pd.DataFrame:
    """Make a row for each graph, by name, with a column for each key that has several values within a family."""
    table = pd.DataFrame([_keys(graph) for graph in manifest.graphs.values()], pd.Index(manifest.graphs, dtype="str"))
    families = [graph.family for graph in manifest.graphs.values()]
    return table[[key for key in table if table[key].groupby(families).nunique().max() > 1]]


def find_sweeps(manifest: Manifest, timed: set[str]) -> list[Sweep]:
    """List the sweeps over these graphs. Those of the first entry come first, and among them the longest."""
    found: dict[tuple[str, object], dict[str, float | str]] = {}
    for name, graph in manifest.graphs.items():
        keys = _keys(graph)
        for key in keys if name in timed else ():
            shared = graph.series if key == "density" else (_without(name, key, keys[key]), str(keys | {key: None}))
            found.setdefault((key, shared), {})[name] = keys[key]
    sweeps = [
        Sweep(key, _without(next(iter(values)), key, next(iter(values.values()))), values)
        for (key, _), values in found.items()
        if len(set(values.values())) > 1
    ]
    entries = {name: graph.entry for name, graph in manifest.graphs.items()}
    return sorted(sweeps, key=lambda sweep: (min(map(entries.__getitem__, sweep.values)), -len(sweep.values)))


def _keys(graph: GraphFacts) -> dict[str, float | str]:
    return dict(graph.parameters) or {"density": round(graph.m / graph.n, 1)}  # formats 1 to 3 store no keys


def _without(name: str, key: str, value: float | str) -> str:
    """Take out of a graph's name the word that a key puts there."""
    own = (f" {key}={value}", f" +{key}") if isinstance(value, bool | str) else ()
    for word in own:
        name = name.replace(word, "")
    return " ".join(word for word in name.split(" ") if not word.startswith(f"{key}="))
