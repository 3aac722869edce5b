"""Make a graph once, and leave it with its reference answers in a folder for the workers that time it."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs import building
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.worker.reference import reference_search
from arcelim import Graph
from arcelim._checks import ALGORITHMS
from arcelim._model.counting import execute

PROCESSORS = [2**power for power in range(13)]


def build(folder: str, **fields: Any) -> dict[str, Any]:
    """Return the fields of the graph's `GraphFacts`."""
    spec = GraphSpec(**fields)
    graph, notes = building.build(spec)
    arrays = {"indptr": graph.indptr, "indices": graph.indices}
    sources = []
    for source in building.choose_sources(spec, graph):
        for algorithm in ALGORITHMS:
            answer = reference_search(graph.indptr, graph.indices, source, algorithm == "dfs")
            arrays[f"{algorithm}-{source}"] = answer
        sources.append(_source_facts(graph, source))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, array in arrays.items():
            np.save(Path(folder, name), array)
    except OSError as error:
        raise InputError(f"cannot store the graph in {folder}: {error}. ARCBENCH_CACHE moves it.") from None
    checksum = hashlib.sha256(graph.indptr.data)
    checksum.update(graph.indices.data)
    shape = {"n": graph.n, "m": graph.m, "checksum": checksum.hexdigest()[:16], "notes": notes}
    return {
        "family": spec.family,
        "series": spec.series,
        "identity": spec.identity,
        "sources": sources,
    } | shape


def _source_facts(graph: Graph, source: int) -> dict[str, Any]:
    counted = {}
    for algorithm in ALGORITHMS:
        execution = execute(graph, algorithm, source)
        searches = [execution.on(p) for p in PROCESSORS]
        counted[algorithm] = {
            "processors": PROCESSORS,
            "steps": [count.steps for count in searches],
            "barriers": searches[0].barriers,
            "prepare_steps": [count.preparation.steps for count in searches if count.preparation],
            "prepare_barriers": execution.preparation.size,
        }
    reach = {"reached": execution.search.size, "arcs_into_reached": int(execution.search.sum())}
    return {"label": str(graph.labels[source]), "vertex": source, "counted": counted} | reach
