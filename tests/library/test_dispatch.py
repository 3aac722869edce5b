"""The tables that choose a kernel, and the thresholds behind them."""

from dataclasses import fields

import numpy as np
import pytest

from arcbench.graphs.building import generate
from arcelim import Graph, prepare
from arcelim._methods.dispatch import KERNELS, PILOT, SINGLE, method_for
from arcelim._methods.traits import Setup, large
from arcelim._runtime.tuning import tuning_for
from textbook import assert_equal, expected, random_graph
from tuned import ALL_LARGE, FITTED, prepare_tuned, tuning

GRAPH = random_graph(1, 400, 60, "skewed", sort=False)
# Thresholds under which each trait of `KERNELS` holds for GRAPH. Without them none does, or none that comes first.
FORCING = {
    "large": ALL_LARGE | {"most_left_by_masks": 0},
    "short_rows": {"short_row_density_when_few": 2**20},
    "masks_suit": {},
    "several_threads": {},
}
SINGLES = [
    pytest.param(kernel, method, id=f"{kernel.name} in {method}")
    for kernel in KERNELS
    if kernel.request == SINGLE
    for method in kernel.methods
]


@pytest.mark.parametrize(("kernel", "method"), SINGLES)
def test_each_row_is_taken_where_its_traits_hold_and_gives_the_textbook_order(kernel, method):
    thresholds = {"short_row_density_when_few": 0}
    for trait in kernel.traits:
        thresholds |= FORCING[trait.__name__]
    [algorithm] = kernel.algorithms
    alone = method == "forward-parallel" and kernel.name in ("bfs-sparse", "bfs-forward")
    search = prepare_tuned(GRAPH, algorithm, method, 1 if alone else 3, **thresholds)
    assert search._kernel()[0] == kernel.name
    assert_equal(search.run(5), expected(GRAPH, algorithm, 5))


@pytest.mark.parametrize(
    ("plain", "algorithm", "density", "threads", "symmetric", "method"),
    [
        (True, "bfs", 3, 1, False, "forward-early-exit"),
        (True, "bfs", 3, 2, True, "forward-parallel"),
        (True, "bfs", 10, 2, False, "forward-parallel"),
        (True, "bfs", 10, 2, True, "elimination-bulk"),
        (True, "dfs", 10, 2, True, "forward-early-exit"),
        (False, "bfs", 3, 2, False, "forward-parallel"),
        (False, "bfs", 10, 1, False, "elimination-bulk"),
        (False, "dfs", 25, 2, False, "forward-early-exit"),
        (False, "dfs", 50, 2, False, PILOT),
        (False, "bfs", 100, 2, False, PILOT),
    ],
)
def test_autos_choice_on_a_large_graph(plain, algorithm, density, threads, symmetric, method):
    graph = random_graph(1, 1000, density, "uniform", sort=False)._symmetric_if(symmetric)  # it is never searched
    assert method_for(Setup(graph, algorithm, threads, tuning(plain_arcs=0, **ALL_LARGE), plain)) == method


@pytest.mark.parametrize(
    ("family", "method"),
    [("geometric", "elimination-bits"), ("uniform", "elimination-bulk"), ("rmat", "elimination-bulk")],
)
def test_auto_takes_masks_only_where_arcs_survive_to_the_end(family, method):
    """The rows of all three shrink as masks, but on two a bulk step soon ends the search."""
    graph = generate(family, 2048, 256, unreachable=True)
    assert prepare(graph, "bfs").run(0).method == method


def test_a_prepared_search_keeps_nothing_that_was_built_only_to_choose():
    graph = generate("geometric", 2048, 256, unreachable=True)
    for method in ("auto", "elimination-bits"):
        assert prepare_tuned(graph, "bfs", method)._setup.built == {}


def test_thresholds_follow_the_caches_and_survive_unknown_ones():
    assert tuning_for(None, None, None) == FITTED
    doubled = tuning_for(2**16, 2**20, 2**26)
    capped = ("band_width", "bucket_arcs", "cached_buckets", "cached_in_arcs", "cached_listed_arcs")
    for field in fields(FITTED):
        derived = not hasattr(type(FITTED), field.name)  # it has no default
        before = getattr(FITTED, field.name)
        assert getattr(doubled, field.name) == (2 * before if derived and field.name not in capped else before)
    for name in capped:
        assert getattr(tuning_for(2**14, 2**18, 2**24), name) == getattr(FITTED, name) // 2


@pytest.mark.parametrize("level_1", [2**15, 48 * 2**10, 2**17])
def test_a_grid_of_1024_columns_is_large_whatever_the_first_cache(level_1):
    upper = np.arange(2**18 - 1024)
    grid = Graph.from_arcs(np.append(upper, upper), np.append(upper + 1, upper + 1024))
    assert large(Setup(grid, "bfs", 1, tuning_for(level_1, None, None)))
