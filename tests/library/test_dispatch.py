"""The tables that choose a kernel, the thresholds behind them, and the page that shows both."""

import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from arcelim import Graph
from arcelim._dispatch import AUTO, INTERPRETED, KERNELS, PILOT, SINGLE, method_for
from arcelim._registry import REGISTRY
from arcelim._traits import Setup, large
from arcelim._tuning import tuning_for
from textbook import assert_equal, expected, random_graph
from tuned import ALL_LARGE, FITTED, prepare_tuned, tuning

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
GRAPH = random_graph(1, 400, 60, "skewed", sort=False)
# Thresholds under which each trait of `KERNELS` holds for GRAPH. Without them none does, or none that comes first.
FORCING = {
    "large": ALL_LARGE | {"most_left_by_masks": 0},
    "short_rows": {"short_row_density_when_few": 2**20},
    "copies_pay": {"copies_from_waste": 0, "copies_from_skew": 0, "most_left_by_copies": 100, "prefix_length": 2},
    "masks_suit": {},
}
SINGLES = [
    pytest.param(kernel, method, id=f"{kernel.name} in {method}")
    for kernel in KERNELS
    if kernel.request == SINGLE
    for method in kernel.methods
]


@pytest.mark.parametrize(("kernel", "method"), SINGLES)
def test_each_row_is_taken_where_its_traits_hold_and_gives_the_textbook_order(kernel, method):
    thresholds = {"short_row_density_when_few": 0, "copies_from_waste": 2**20}
    for trait in kernel.traits:
        thresholds |= FORCING[trait.__name__]
    [algorithm] = kernel.algorithms
    search = prepare_tuned(GRAPH, algorithm, method, 3, **thresholds)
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


def test_a_prepared_search_keeps_nothing_that_was_built_only_to_choose():
    dense = random_graph(1, 2000, 400, "uniform", sort=False)
    graph = Graph.from_csr(np.append(dense.indptr, dense.m), dense.indices)
    for method in ("auto", "elimination-bulk"):
        assert prepare_tuned(graph, "dfs", method)._setup.built == {}


def test_thresholds_follow_the_caches_and_survive_unknown_ones():
    assert tuning_for(None, None, None) == FITTED
    doubled = tuning_for(2**16, 2**20, 2**26)
    capped = ("band_width", "bucket_arcs", "cached_buckets", "cached_in_arcs")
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


def names(items):
    return ", ".join(f"`{getattr(item, '__name__', item)}`" for item in items) or "any"


def table_after(heading):
    """The rows of the first table under a heading, without its header."""
    return re.search(r"\|---.*\n((?:\|.*\n)+)", PAGE[PAGE.index(heading) :])[1].splitlines()


def test_the_architecture_page_shows_both_tables_in_their_order():
    in_words = {PILOT: "the pilot", INTERPRETED: "interpreted"}
    choices = [
        f"| {'plain' if row.plain else 'prepared'} | {', '.join(row.algorithms)} | {names(row.traits)} | "
        f"{in_words.get(row.method) or names([row.method])} |"
        for row in AUTO
    ]
    kernels = [
        f"| {row.request} | {', '.join(row.algorithms)} | {names(row.methods)} | {names(row.traits)} | `{row.name}` |"
        for row in KERNELS
    ]
    assert table_after("### From `auto` to a method") == choices
    assert table_after("### From a method to a kernel") == kernels


def test_the_architecture_page_defines_every_trait_kernel_and_method():
    traits = {trait.__name__ for row in (*AUTO, *KERNELS) for trait in row.traits}
    assert {row.split("`")[1] for row in table_after("### The traits")} == traits
    own_kernel = {name for name, method in REGISTRY.items() if method.package is None and not method.chooses}
    own_kernel -= {method for kernel in KERNELS for method in kernel.methods}
    listed = {row.split("`")[1] for row in table_after("### The kernels")}
    assert listed == {kernel.name for kernel in KERNELS} | own_kernel
