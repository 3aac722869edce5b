"""Layers of heads, with thresholds so low that small graphs have many, and with pilots that mislead."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcelim import Traversal, prepare
from arcelim._methods.beyond import bulk
from arcelim._methods.beyond.layered_dfs import layered_dfs
from arcelim._methods.beyond.layers import build_layers
from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.in_arcs import POSITION, in_arcs
from arcelim._search import rows
from textbook import assert_equal, expected, random_graph, searches

SHAPES = ["uniform", "skewed", "banded", "acyclic"]
EAGER = {"review_every": 1, "arcs_a_thread": 1}


def check_search(graph, pilot, source, tuning, threads):
    if layers := build_layers(rows(graph), pilot, tuning):
        into = in_arcs(rows(graph), 1, POSITION)
        found = layered_dfs(rows(graph), into, layers, tuning, threads, source)[:2]
        assert_equal(Traversal("dfs", "", found, 0), expected(graph, "dfs", source))
    return layers


@pytest.mark.parametrize("arc_price", [0, 1, 2**20])
@settings(max_examples=60)
@given(searches(most=300), st.integers(0, 300), st.integers(0, 3), st.integers(2, 4), st.integers(0, 1))
def test_any_pilot_and_thresholds_give_the_textbook_order(arc_price, search, pilot, short_row, sure_after, every):
    graph, source = search
    tuning = Tuning(arc_price, short_row=short_row, sure_after=sure_after, layer_every=every, **EAGER)
    check_search(graph, pilot % graph.n, source, tuning, 1)


@pytest.mark.parametrize("threads", [1, 2, 3, 4, 8])
@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_through_several_layers(shape, sort, threads):
    graph = random_graph(threads, 300, 40, shape, sort)
    tuning = Tuning(arc_price=threads, short_row=2, sure_after=3, **EAGER)
    assert check_search(graph, 0, threads, tuning, threads).needed.size > 1


@pytest.mark.parametrize("shape", SHAPES)
def test_a_head_is_the_front_of_its_row_without_the_early_vertices(shape):
    graph = random_graph(1, 200, 30, shape, sort=False)
    layers = build_layers(rows(graph), 0, Tuning(1, short_row=3, sure_after=3))
    for layer, needed in enumerate(layers.needed):
        starts = layers.start[layer * graph.n : (layer + 1) * graph.n + 1]
        assert (starts[-1] >> 1) - (starts[0] >> 1) <= 3 * graph.n
        for u, row in enumerate(np.split(graph.indices, graph.indptr[1:-1])):
            head = layers.target[starts[u] >> 1 : starts[u + 1] >> 1].tolist()
            rest = row[layers.rest[layer * graph.n + u] :].tolist() if starts[u] & 1 else []
            kept, early = row.tolist(), set(layers.early[:needed].tolist())
            assert head + [v for v in rest if v not in early] == [v for v in kept if v not in early]


def test_layers_with_ids_beyond_16_bits():
    graph = random_graph(1, 70_000, 8, "skewed", sort=False)
    assert check_search(graph, 0, 3, Tuning(8, short_row=2, sure_after=3), 2).target.dtype == np.uint32


@pytest.mark.parametrize("sort", [False, True])
def test_layers_are_kept_where_they_spare_work(sort, monkeypatch):
    skewed, uniform = (random_graph(1, 4000, 60, shape, sort) for shape in ("skewed", "uniform"))
    with_layers = [prepare(graph, "dfs", "elimination-bulk")._work(7) for graph in (skewed, uniform)]
    monkeypatch.setattr(bulk, "build_layers", lambda *_: None)
    without = [prepare(graph, "dfs", "elimination-bulk")._work(7) for graph in (skewed, uniform)]
    assert with_layers[0] < 0.7 * without[0]
    assert with_layers[1] == without[1]
