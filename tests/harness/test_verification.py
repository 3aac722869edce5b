from contextlib import suppress
from itertools import permutations, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings

from arcbench.measure.worker.reference import reference_search
from arcbench.measure.worker.verification import WrongAnswer, verify, verify_one_array
from arcelim import Graph, prepare
from textbook import SAMPLE_ROWS, expected, from_rows, searches

SAMPLE = from_rows(SAMPLE_ROWS)
ALGORITHMS = pytest.mark.parametrize("algorithm", ["dfs", "bfs"])


def reference(graph, algorithm, source=0):
    return reference_search(graph.indptr, graph.indices, source, algorithm == "dfs")


@ALGORITHMS
@settings(max_examples=40)
@given(searches(most=60))
def test_networkx_passes_and_so_does_another_order_as_unordered(algorithm, search):
    graph, source = search
    right = reference(graph, algorithm, source)
    answer = expected(graph, algorithm, source)
    assert right[1].tolist() == answer["number"]
    verify(graph, algorithm, True, SimpleNamespace(**answer), right)
    backwards = from_rows([row[::-1] for row in np.split(graph.indices, graph.indptr[1:-1])])
    verify(graph, algorithm, False, SimpleNamespace(**expected(backwards, algorithm, source)), right)


@ALGORITHMS
@pytest.mark.parametrize("field", ["order", "parent", "number"])
def test_any_changed_entry_is_wrong_for_an_ordered_method(algorithm, field):
    for at in range(SAMPLE.n):
        answer = expected(SAMPLE, algorithm, 0)
        answer[field][at] += 2
        with pytest.raises(WrongAnswer, match=rf"{field}\[{at}\]"):
            verify(SAMPLE, algorithm, True, SimpleNamespace(**answer), reference(SAMPLE, algorithm))


@ALGORITHMS
@pytest.mark.parametrize("ordered", [True, False])
def test_the_source_may_be_its_own_parent(algorithm, ordered):
    found = prepare(SAMPLE, algorithm, "forward").run(0)
    parent = np.where(np.arange(SAMPLE.n) == 0, 0, found.parent)
    verify(SAMPLE, algorithm, ordered, (found.order, parent), reference(SAMPLE, algorithm))
    assert parent[0] == 0


@pytest.mark.parametrize(("algorithm", "other"), [("dfs", "bfs"), ("bfs", "dfs")])
def test_a_tree_of_the_other_kind_is_wrong(algorithm, other):
    found = prepare(SAMPLE, other).run(0)
    with pytest.raises(WrongAnswer, match=r"not depth first|not go level by level"):
        verify(SAMPLE, algorithm, False, (found.order, found.parent), reference(SAMPLE, algorithm))


@pytest.mark.parametrize(
    "answer",
    [
        None,
        (np.arange(9), None),
        (np.arange(8), [-1, 0, 0, 0, 0, 1, 2, 5, -1]),
        (np.arange(9.0), [-1, 0, 0, 0, 0, 1, 2, 5, 7]),
        ([0, 1, 2, 3, 4, 5, 6, 7, 7], [-1, 0, 0, 0, 0, 1, 2, 5, 7]),
        (np.arange(9), [-1, 0, 0, 0, 0, 4, 2, 5, 7]),
        (np.arange(9), [-1, 0, 0, 0, 0, 1, 2, 5, 10**9]),
        (np.arange(9), [1, 0, 0, 0, 0, 1, 2, 5, 7]),
    ],
)
def test_rubbish_is_wrong_for_an_unordered_method(answer):
    with pytest.raises(WrongAnswer):
        verify(SAMPLE, "bfs", False, answer, reference(SAMPLE, "bfs"))


def all_dfs_trees(rows):
    """The parents that a DFS from vertex 0 gives, over every order of every row."""

    def visit(u, order, parent):
        for v in order[u]:
            if v and parent[v] < 0:
                parent[v] = u
                visit(v, order, parent)
        return parent

    return {tuple(visit(0, order, [-1] * len(rows))) for order in product(*map(permutations, rows))}


@pytest.mark.parametrize("seed", range(12))
def test_parents_alone_pass_exactly_if_some_dfs_gives_them(seed):
    rng, n = np.random.default_rng(seed), 6
    rows = [[v for v in rng.permutation(n)[:3].tolist() if v != u] for u in range(n)]
    graph = Graph.from_arcs([u for u in range(n) for _ in rows[u]], [v for row in rows for v in row], n)
    reference, passed = reference_search(graph.indptr, graph.indices, 0, True), set()
    for parent in product([-1], *([-1, *(u for u in range(n) if v in rows[u])] for v in range(1, n))):
        with suppress(WrongAnswer):
            verify(graph, "dfs", False, np.array(parent), reference)
            passed.add(parent)
    assert passed == all_dfs_trees(rows)


def test_one_array_may_be_distances_or_parents_from_either_first_vertex():
    graph = Graph.from_arcs([1, 1, 0, 2], [0, 2, 3, 3], 5)
    reference = reference_search(graph.indptr, graph.indices, 1, False)
    for right, first in (([1, 0, 1, 2, -1], 1), ([1, 1, 1, 2, 2**32 - 1], 0), ([2, 0, 2, 1, 0], 1)):
        verify_one_array(graph, "bfs", np.array(right), reference, first)
    for wrong in ([1, 0, 1, 3, -1], [1, -1, 1, 1, -1], [1, -1, 1, 2, 3], [1, -1, 1, -1, -1]):
        with pytest.raises(WrongAnswer, match=r"read as distances.*read as parents"):
            verify_one_array(graph, "bfs", np.array(wrong), reference)
    with pytest.raises(WrongAnswer, match="must return"):
        verify(graph, "bfs", True, np.array([1, 0, 1, 2, -1]), reference)
