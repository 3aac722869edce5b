"""Make a graph once, and leave it with its sources in a folder for the workers that time it."""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs import building
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.worker.counting import source_facts
from arcbench.measure.worker.programs import EXPORTS
from arcelim import Graph

_SPARE_SOURCES = 256


def build(folder: str, **fields: Any) -> dict[str, Any]:
    """Return the fields of the graph's `GraphFacts`."""
    spec = GraphSpec(**fields)
    graph, notes = building.build(spec)
    candidates = building.choose_sources(spec, graph, _SPARE_SOURCES)
    sources = [source_facts(graph, each) for each in (candidates if spec.source_labels else candidates[: spec.sources])]
    _store(folder, graph, candidates)
    checksum = hashlib.sha256(graph.indptr.data)
    checksum.update(graph.indices.data)
    shape = {"n": graph.n, "m": graph.m, "checksum": checksum.hexdigest()[:16], "notes": notes}
    return {
        "family": spec.family,
        "series": spec.series,
        "identity": spec.identity,
        "entry": spec.entry,
        "parameters": spec.published,
        "sources": sources,
    } | shape


def draw(folder: str, new_seed: int, **fields: Any) -> None:
    """Store another graph of the same family and parameters."""
    spec = replace(GraphSpec(**fields), seed=new_seed)
    graph, _ = building.build(spec)
    _store(folder, graph, building.choose_sources(spec, graph, _SPARE_SOURCES))


def _store(folder: str, graph: Graph, sources: list[int]) -> None:
    arrays = {"indptr": graph.indptr, "indices": graph.indices, "sources": np.array(sources)}
    arrays["undirected"] = np.array(bool(graph._facts.symmetric))
    shutil.rmtree(Path(folder, EXPORTS), ignore_errors=True)  # of the graph that was here before
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, array in arrays.items():
            np.save(Path(folder, name), array)
    except OSError as error:
        raise InputError(f"cannot store the graph in {folder}: {error}. ARCBENCH_CACHE moves it.") from None
