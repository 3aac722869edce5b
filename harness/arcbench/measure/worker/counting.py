"""Count and check the paper's algorithms in its own model, a PRAM."""

from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.reference import Integers, reference_search
from arcbench.measure.worker.verification import verify_order
from arcelim._internal import ALGORITHMS, check_search, count_search

PROCESSORS = [2**power for power in range(13)]
_COUNTS = ("steps", "barriers", "prepare_steps", "prepare_barriers", "classify_steps", "level_steps", "bytes")
# Watching every access to memory takes microseconds, so checks run on the first so many vertices of a BFS.
_WATCHED_VERTICES, _CLASSIFIED_VERTICES = 32, 512
_THREADS = 3


def source_facts(graph: arcelim.Graph, source: int) -> dict[str, Any]:
    """Return the fields of a `SourceFacts`."""
    answers = {each: _reference(graph, each, source) for each in ALGORITHMS}
    by_distance = answers["bfs"][0][answers["bfs"][0] >= 0]
    counted = {}
    for algorithm, answer in answers.items():
        count = count_search(graph, algorithm, source, PROCESSORS)
        verify_order(f"the counted {algorithm.upper()}'s order", count.order, answer)
        counted[algorithm] = {name: getattr(count, name) for name in _COUNTS}
        counted[algorithm] |= {"processors": PROCESSORS, "checked": _checked(graph, algorithm, by_distance)}
    reach = {"reached": count.reached, "arcs_into_reached": count.arcs_into_reached}
    levels = int(answers["bfs"][3].max())
    return {"label": str(graph.labels[source]), "vertex": source, "levels": levels, "counted": counted} | reach


def _reference(graph: arcelim.Graph, algorithm: str, source: int) -> Integers:
    return reference_search(graph.indptr, graph.indices, source, algorithm == "dfs")


def _checked(graph: arcelim.Graph, algorithm: str, by_distance: Integers) -> dict[str, int]:
    """Return the fields of a `Checked`."""
    small = _induced(graph, by_distance[:_WATCHED_VERTICES])
    found = check_search(small, algorithm, 0)
    verify_order(f"the checked {algorithm.upper()}'s order", found.order, _reference(small, algorithm, 0))
    wrong = np.zeros(0, bool)
    if algorithm == "dfs":
        large = _induced(graph, by_distance[:_CLASSIFIED_VERTICES])
        in_parallel = arcelim.classify_arcs(large, arcelim.dfs(large, 0, "forward"), threads=_THREADS)
        wrong = np.append(found.kinds != _kinds(small), in_parallel != _kinds(large))
    violations = {name: getattr(found, name) for name in ("steps", "conflicts", "visits", "arcs_left")}
    return violations | {"classified": wrong.size, "misclassified": int(wrong.sum())}


def _induced(graph: arcelim.Graph, vertices: Integers) -> arcelim.Graph:
    """Keep these vertices, numbered as they are listed, and the arcs among them."""
    number = np.full(graph.n, -1)
    number[vertices] = range(vertices.size)
    rows = [number[graph.indices[graph.indptr[u] : graph.indptr[u + 1]]] for u in vertices]
    rows = [row[row >= 0] for row in rows]
    return arcelim.Graph.from_csr(np.cumsum([0, *map(len, rows)]), np.concatenate(rows))


def _kinds(graph: arcelim.Graph) -> Integers:
    """Classify the arcs of a DFS from vertex 0, which reaches all, by a table of each vertex's ancestors."""
    order, _, parent, _ = _reference(graph, "dfs", 0)
    is_below = np.zeros((graph.n, graph.n), bool)
    for v in order[1:]:
        is_below[v] = is_below[parent[v]]
        is_below[v, parent[v]] = True
    u, v = np.repeat(np.arange(graph.n), np.diff(graph.indptr)), graph.indices
    return np.select([parent[v] == u, is_below[u, v], is_below[v, u]], ["tree", "back", "forward"], "cross")
