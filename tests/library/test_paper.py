"""The paper's compiled searches, and its remark on the kinds of arcs."""

import pickle

import pytest
from hypothesis import given, settings

from arcelim import Graph, bfs, classify_arcs, dfs, prepare
from arcelim._paper.model.trace import remaining_arcs
from textbook import SAMPLE_ROWS, arcs_of, assert_equal, expected, expected_kinds, from_rows, random_graph, searches


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("method", ["elimination", "elimination-team"])
@settings(max_examples=12)
@given(searches(most=100))
def test_compiled_searches_really_eliminate(algorithm, method, search):
    graph, source = search
    for threads in (1, 3):
        prepared = prepare(graph, algorithm, method, threads)
        number = prepared.run(source).number
        assert remaining_arcs(graph, prepared._lists) == [(u, v) for u, v in arcs_of(graph) if number[v] < 0]
        prepared.reset()
        assert remaining_arcs(graph, prepared._lists) == arcs_of(graph)


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("threads", [1, 2, 3, 4, 8])
def test_the_team_eliminates_long_and_short_rows_in_any_succession(algorithm, threads):
    graph = random_graph(5, 400, 60, "skewed", sort=False)
    prepared = prepare(graph, algorithm, "elimination-team", threads)
    found = prepared.run(0)
    assert_equal(found, expected(graph, algorithm, 0))
    assert remaining_arcs(graph, prepared._lists) == [(u, v) for u, v in arcs_of(graph) if found.number[v] < 0]


@pytest.mark.parametrize("search", [dfs, bfs])
@settings(max_examples=30)
@given(case=searches(most=30))
def test_arc_classification_on_any_number_of_threads(search, case):
    graph, source = case
    found, kinds = search(graph, source, "forward", first_number=3), expected_kinds(graph, search.__name__, source)
    for threads in (1, 2, 3, 4, 8):
        assert classify_arcs(graph, found, threads).tolist() == kinds


@pytest.mark.parametrize("other", [Graph.from_arcs([0], [1]), Graph.from_arcs([0], [8])])
def test_classification_refuses_a_search_of_another_graph(other):
    with pytest.raises(ValueError, match="not a search of this graph"):
        classify_arcs(from_rows(SAMPLE_ROWS), dfs(other, 0))


@pytest.mark.parametrize(("threads", "error"), [(0, ValueError), (1.5, TypeError)])
def test_classification_refuses_a_bad_number_of_threads(threads, error):
    graph = from_rows(SAMPLE_ROWS)
    with pytest.raises(error, match="threads"):
        classify_arcs(graph, dfs(graph, 0), threads)


@pytest.mark.parametrize(("method", "isolated"), [("auto", 0), ("auto", 100_000), ("elimination", 0), ("networkx", 0)])
def test_changing_the_arrays_of_a_result_changes_nothing_that_is_derived_later(method, isolated):
    graph = from_rows(SAMPLE_ROWS + [[]] * isolated)
    found = dfs(graph, 0, method)
    found.order.sort()
    found.parent[:] = found.number[:] = 2**30
    assert found.order.tolist() == list(range(9))
    for each in (pickle.loads(pickle.dumps(found)), found):
        assert each.postorder.tolist() == [6, 3, 4, 8, 7, 2, 5, 1, 0]
        assert classify_arcs(graph, each).tolist() == expected_kinds(from_rows(SAMPLE_ROWS), "dfs", 0)
        assert repr(each) == repr(dfs(graph, 0, method))
