"""The counted and the checked execution: their figures on right algorithms, and on ones with a planted fault."""

import math

import networkx as nx
import pytest
from hypothesis import given, settings

from arcelim import count_steps
from arcelim._internal import check_search, count_search, trace
from planted import FAULTS, plant
from textbook import arcs_of, expected, expected_kinds, random_graph, searches, to_networkx

ALGORITHMS = pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
PROCESSORS = (1, 2, 3, 7, 64, 4096)


def loop_of_pars(sizes, p):
    return sum(math.ceil(size / p) + 1 for size in sizes)


@ALGORITHMS
@settings(max_examples=25)
@given(searches(most=40))
def test_counted_steps_equal_the_closed_form(algorithm, search):
    graph, source = search
    peer, order = to_networkx(graph), expected(graph, algorithm, source)["order"]
    into, out_of = [peer.in_degree(v) for v in order], [degree for _, degree in peer.out_degree]
    counted = count_search(graph, algorithm, source, PROCESSORS)
    assert counted.order.tolist() == order
    assert (counted.reached, counted.barriers, counted.arcs_into_reached) == (len(order), len(order), sum(into))
    assert counted.prepare_barriers == 2 * (graph.n + 1)
    assert 8 * graph.m < counted.bytes <= 8 * graph.m + 12 * graph.n + 8
    for i, p in enumerate(PROCESSORS):
        public, algorithm_1 = count_steps(graph, algorithm, source, p), math.ceil(graph.n / p) + loop_of_pars(out_of, p)
        assert counted.steps[i] == public.steps == loop_of_pars(into, p)
        assert (public.work, public.barriers) == (sum(into) + len(order), len(order))
        assert public.preparation.steps == algorithm_1
        assert (public.preparation.work, public.preparation.barriers) == (graph.m + 2 * graph.n, graph.n + 1)
        assert counted.prepare_steps[i] == 2 * algorithm_1 + graph.n
    if algorithm == "dfs":
        assert counted.classify_steps == tuple(loop_of_pars([out_of[v] for v in order], p) for p in PROCESSORS)
        assert (counted.levels, counted.level_steps) == (0, ())


@settings(max_examples=25)
@given(searches(most=40))
def test_counted_steps_of_a_level_by_level_bfs(search):
    graph, source = search
    peer = to_networkx(graph)
    layers = list(nx.bfs_layers(peer, source))
    summed = [size for layer in layers for size in (len(layer), sum(d for _, d in peer.out_degree(layer))) if size]
    counted = count_search(graph, "bfs", source, PROCESSORS)
    assert (counted.levels, counted.classify_steps) == (len(layers) - 1, ())
    for p, steps in zip(PROCESSORS, counted.level_steps, strict=True):
        queued = sum(math.ceil(len(layer) / p) for layer in layers[1:])
        assert steps == queued + sum(math.ceil(size / p) + math.ceil(math.log2(min(size, p))) for size in summed)


@ALGORITHMS
@settings(max_examples=12)
@given(searches(most=20))
def test_the_checked_execution_is_the_counted_one_and_violates_nothing(algorithm, search):
    graph, source = search
    checked, counted = check_search(graph, algorithm, source), count_search(graph, algorithm, source, [1])
    assert (checked.conflicts, checked.arcs_left, checked.visits) == (0, 0, counted.reached)
    assert checked.steps == sum(counted.prepare_steps + counted.steps + counted.classify_steps)
    assert checked.order.tolist() == expected(graph, algorithm, source)["order"]
    assert checked.kinds.tolist() == (expected_kinds(graph, "dfs", source) if algorithm == "dfs" else [])


@ALGORITHMS
@settings(max_examples=12)
@given(searches(most=20))
def test_the_trace_shows_invariant_1_after_each_visit(algorithm, search):
    graph, source = search
    steps, visited = trace(graph, algorithm, source), set()
    answer = expected(graph, algorithm, source)
    assert [(step.vertex, step.parent) for step in steps] == [(v, answer["parent"][v]) for v in answer["order"]]
    for step in steps:
        visited.add(step.vertex)
        assert step.remaining == [(u, v) for u, v in arcs_of(graph) if v not in visited]


DENSE = random_graph(1, 20, 12, "uniform", sort=False)


@ALGORITHMS
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_turns_its_own_claim_and_no_other(algorithm, fault, monkeypatch):
    plant(monkeypatch, fault)
    counted, checked = count_search(DENSE, algorithm, 0, [64]), check_search(DENSE, algorithm, 0)
    assert counted.order.tolist() == checked.order.tolist() == expected(DENSE, algorithm, 0)["order"]
    broken = {
        "steps": counted.steps[0] > counted.arcs_into_reached / 64 + 2 * counted.reached,
        "barriers": counted.barriers > counted.reached,
        "conflicts": checked.conflicts > 0,
        "invariant": checked.arcs_left > 0,
    }
    if algorithm == "dfs":
        broken["classification"] = checked.kinds.tolist() != expected_kinds(DENSE, "dfs", 0)
    assert broken == {claim: claim == fault for claim in broken}


def test_count_steps_raises_on_a_conflict_if_asked_to_check(monkeypatch):
    assert count_steps(DENSE, "bfs", 0, 2, check=True) == count_steps(DENSE, "bfs", 0, 2)
    plant(monkeypatch, "conflicts")
    with pytest.raises(ValueError, match=r"links\[0\]"):
        count_steps(DENSE, "bfs", 0, 2, check=True)
