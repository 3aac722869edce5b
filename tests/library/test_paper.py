"""The paper's invariant, its remarks, and its count of steps."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcelim import Graph, bfs, classify_arcs, count_steps, dfs, prepare
from arcelim._csr import CSR
from arcelim._model.pram import CrewViolation, Pram, algorithm_1, visits
from arcelim._model.trace import remaining_arcs, trace
from arcelim._paper.lists import NEXT
from textbook import SAMPLE_ROWS, arcs_of, expected, from_rows, searches, to_networkx

ALGORITHMS = pytest.mark.parametrize("algorithm", ["dfs", "bfs"])


@ALGORITHMS
@settings(max_examples=30)
@given(searches(most=25))
def test_invariant_1_holds_after_each_visit(algorithm, search):
    graph, source = search
    steps, visited = trace(graph, algorithm, source), set()
    answer = expected(graph, algorithm, source)
    assert [(step.vertex, step.parent) for step in steps] == [(v, answer["parent"][v]) for v in answer["order"]]
    for step in steps:
        visited.add(step.vertex)
        assert step.remaining == [(u, v) for u, v in arcs_of(graph) if v not in visited]


@ALGORITHMS
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("method", ["elimination", "elimination-team"])
@settings(max_examples=15)
@given(searches(most=100))
def test_compiled_searches_really_eliminate(algorithm, method, threads, search):
    graph, source = search
    prepared = prepare(graph, algorithm, method, threads)
    number = prepared.run(source).number
    assert remaining_arcs(graph, prepared._lists) == [(u, v) for u, v in arcs_of(graph) if number[v] < 0]
    prepared.reset()
    assert remaining_arcs(graph, prepared._lists) == arcs_of(graph)


@ALGORITHMS
@settings(max_examples=40)
@given(searches(most=40), st.sampled_from([1, 2, 3, 7, 64, 4096]))
def test_counted_steps_equal_the_closed_form(algorithm, search, p):
    graph, source = search
    peer = to_networkx(graph)
    reached = nx.descendants(peer, source) | {source}
    counted = count_steps(graph, algorithm, source, processors=p)
    arcs = sum(peer.in_degree(v) for v in reached)
    assert counted.steps == sum(math.ceil(peer.in_degree(v) / p) + 1 for v in reached)
    assert counted.steps <= arcs / p + 2 * len(reached)
    assert (counted.work, counted.barriers) == (arcs + len(reached), len(reached))
    assert counted.preparation.steps == math.ceil(graph.n / p) + sum(math.ceil(d / p) + 1 for _, d in peer.out_degree)
    assert (counted.preparation.work, counted.preparation.barriers) == (graph.m + 2 * graph.n, graph.n + 1)
    assert count_steps(graph, algorithm, source, p, check=True) == counted


REPEATED = CSR(np.array([0, 2, 2]), np.array([1, 1], np.uint32))


def test_crew_check_fails_in_the_preparation_on_a_repeated_arc():
    with pytest.raises(CrewViolation, match=r"processors \[0, 1\] use in_indptr"):
        algorithm_1(Pram(2), REPEATED)


@ALGORITHMS
def test_crew_check_fails_in_the_search_on_a_repeated_arc(algorithm):
    pram = Pram(1)
    lists = algorithm_1(pram, REPEATED)
    assert lists.links[NEXT] == 1
    pram.processors = 2
    with pytest.raises(CrewViolation, match="use links"):
        list(visits(pram, REPEATED, lists, algorithm, 0))


@pytest.mark.parametrize("search", [dfs, bfs])
@settings(max_examples=40)
@given(case=searches(most=30))
def test_arc_classification(search, case):
    graph, source = case
    found = search(graph, source, "elimination-team", first_number=3)
    tree = (nx.dfs_tree if search is dfs else nx.bfs_tree)(to_networkx(graph), source)

    def kind(u, v):
        if u not in tree:
            return "unreached"
        if tree.has_edge(u, v):
            return "tree"
        return "back" if nx.has_path(tree, v, u) else "forward" if nx.has_path(tree, u, v) else "cross"

    assert classify_arcs(graph, found).tolist() == [kind(u, v) for u, v in arcs_of(graph)]


@pytest.mark.parametrize("other", [Graph.from_arcs([0], [1]), Graph.from_arcs([0], [8])])
def test_classification_refuses_a_search_of_another_graph(other):
    with pytest.raises(ValueError, match="not a search of this graph"):
        classify_arcs(from_rows(SAMPLE_ROWS), dfs(other, 0))
