from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings

from arcbench.measure.worker.reference import reference_search
from arcbench.measure.worker.verification import WrongAnswer, verify
from arcelim import prepare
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
        answer[field][at] += 1
        with pytest.raises(WrongAnswer, match=rf"{field}\[{at}\]"):
            verify(SAMPLE, algorithm, True, SimpleNamespace(**answer), reference(SAMPLE, algorithm))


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
        (np.arange(9), [0, 0, 0, 0, 0, 1, 2, 5, 7]),
    ],
)
def test_rubbish_is_wrong_for_an_unordered_method(answer):
    with pytest.raises(WrongAnswer):
        verify(SAMPLE, "bfs", False, answer, reference(SAMPLE, "bfs"))
