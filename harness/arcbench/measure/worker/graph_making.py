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
from arcbench.measure.worker.programs import EXPORTS
from arcbench.measure.worker.reference import Integers, reference_search
from arcbench.measure.worker.verification import verify_order
from arcelim import Graph
from arcelim._internal import ALGORITHMS, execute

PROCESSORS = [2**power for power in range(13)]
_SPARE_SOURCES = 256


def build(folder: str, **fields: Any) -> dict[str, Any]:
    """Return the fields of the graph's `GraphFacts`."""
    spec = GraphSpec(**fields)
    graph, notes = building.build(spec)
    candidates = building.choose_sources(spec, graph, _SPARE_SOURCES)
    sources = []
    for source in candidates if spec.source_labels else candidates[: spec.sources]:
        answers = {each: reference_search(graph.indptr, graph.indices, source, each == "dfs") for each in ALGORITHMS}
        sources.append(_source_facts(graph, source, answers))
    _store(folder, graph, candidates)
    checksum = hashlib.sha256(graph.indptr.data)
    checksum.update(graph.indices.data)
    shape = {"n": graph.n, "m": graph.m, "checksum": checksum.hexdigest()[:16], "notes": notes}
    return {
        "family": spec.family,
        "series": spec.series,
        "identity": spec.identity,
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


def _source_facts(graph: Graph, source: int, answers: dict[str, Integers]) -> dict[str, Any]:
    counted = {}
    for algorithm in ALGORITHMS:
        execution = execute(graph, algorithm, source)
        verify_order(f"the counted {algorithm.upper()}'s order", execution.order, answers[algorithm])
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
