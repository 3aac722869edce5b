"""Filtered adjacency copies, with thresholds so low that small graphs have many, and with pilots that mislead."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcelim import Traversal
from arcelim._dfs.bulk import Limits
from arcelim._dfs.copies import build_copies
from arcelim._dfs.filtered import filtered_dfs
from arcelim._shared.in_arcs import POSITION, in_arcs
from arcelim._traits import Setup, copies_pay
from textbook import assert_equal, expected, random_graph, searches
from tuned import prepare_tuned, tuning, work_of

SHAPES = ["uniform", "skewed", "banded", "acyclic"]
EAGER = {"cached_arcs": 0, "review_every": 1, "arcs_a_thread": 1}


def check_search(graph, pilot, source, thresholds, threads):
    """Search through the copies that this pilot gives, and return them; None if the graph is too sparse for any."""
    copies = build_copies(graph._csr, pilot, thresholds.prefix_length, thresholds)
    if copies:
        into = in_arcs(graph._csr, 1, POSITION, thresholds)
        limits = Limits(thresholds.dfs_arc_price, thresholds.review_every, thresholds.prefix_length, 2**20)
        found = filtered_dfs(graph._csr, into, copies, limits, thresholds, threads, source)[:2]
        assert_equal(Traversal("dfs", "", found, 0), expected(graph, "dfs", source))
    return copies


@pytest.mark.parametrize("arc_price", [0, 1, 2**20])
@settings(max_examples=60)
@given(searches(most=300), st.integers(0, 300), st.integers(0, 3), st.integers(2, 4), st.integers(0, 1))
def test_any_pilot_and_thresholds_give_the_textbook_order(arc_price, search, pilot, length, sure_after, every):
    graph, source = search
    thresholds = tuning(dfs_arc_price=arc_price, prefix_length=length, sure_after=sure_after, copy_every=every, **EAGER)
    check_search(graph, pilot % graph.n, source, thresholds, 1)


@pytest.mark.parametrize("threads", [1, 2, 3, 4, 8])
@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_through_several_copies(shape, sort, threads):
    graph = random_graph(threads, 300, 40, shape, sort)
    thresholds = tuning(dfs_arc_price=threads, prefix_length=2, sure_after=3, **EAGER)
    assert check_search(graph, 0, threads, thresholds, threads).needed.size > 1


def test_copies_with_ids_beyond_16_bits():
    graph = random_graph(1, 70_000, 8, "skewed", sort=False)
    assert (
        check_search(graph, 0, 3, tuning(dfs_arc_price=8, prefix_length=2, sure_after=3), 2).indices.dtype == np.uint32
    )


@pytest.mark.parametrize("sort", [False, True])
def test_copies_are_kept_where_they_spare_work(sort):
    skewed, uniform = (random_graph(1, 4000, 60, shape, sort) for shape in ("skewed", "uniform"))
    with_copies, without = (
        [work_of(prepare_tuned(graph, "dfs", "elimination-bulk", **changed), 7) for graph in (skewed, uniform)]
        for changed in ({}, {"copies_from_waste": 2**30})
    )
    assert with_copies[0] < 0.7 * without[0]
    assert with_copies[1] == without[1]


@pytest.mark.parametrize(("shape", "tried"), [("skewed", True), ("uniform", False), ("banded", False)])
def test_copies_are_not_even_built_unless_the_in_degrees_are_skewed(shape, tried):
    setup = Setup(random_graph(1, 4000, 60, shape, sort=False), "dfs", 1, tuning(copies_from_waste=0))
    copies_pay(setup)
    assert ("dfs_with_copies" in setup.built) == tried
