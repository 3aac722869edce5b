"""Every registered method is here by itself."""

import numpy as np
import pytest
from hypothesis import given, settings

from arcelim import Graph, methods, prepare
from textbook import FIGURES, SAMPLE_ROWS, arcs_of, assert_equal, expected, from_rows, random_graph, searches
from tuned import prepare_tuned, work_of

THREADS = [1, 2, 3, 4, 8]
ALL = [(algorithm, method) for algorithm in ("dfs", "bfs") for method in methods(algorithm)]
ORDERED = [
    (algorithm, method.name, threads)
    for algorithm, method in ALL
    if method.ordered
    for threads in (THREADS if method.parallel else [1])
]
COMPILED = [(algorithm, method.name) for algorithm, method in ALL if method.package is None]

EAGER = {"review_every": 1, "prefix_length": 0, "arcs_a_thread": 1, "arcs_a_word": 1}
EAGER |= {"bulk_call_cost": 0, "pilot_margin": 10}
THRESHOLDS = {
    "always": EAGER | {"dfs_arc_price": 0, "bfs_arc_price": 0},
    "soon": EAGER | {"dfs_arc_price": 1, "bfs_arc_price": 1, "prefix_length": 2},
    "never": EAGER | {"dfs_arc_price": 2**20, "bfs_arc_price": 2**20, "arcs_a_word": 2**20},
}


@pytest.mark.parametrize(("algorithm", "method", "threads"), ORDERED)
def test_reproduces_the_papers_figures(algorithm, method, threads):
    assert_equal(prepare(from_rows(SAMPLE_ROWS), algorithm, method, threads).run(0), FIGURES[algorithm])


def check_two_searches(graph, source, algorithm, method, threads, **thresholds):
    search = (prepare_tuned if thresholds else prepare)(graph, algorithm, method, threads, **thresholds)
    first, second = search.run(source), search.run(graph.n - 1 - source)
    assert_equal(first, expected(graph, algorithm, source))
    assert_equal(second, expected(graph, algorithm, graph.n - 1 - source))


@pytest.mark.parametrize(("algorithm", "method", "threads"), ORDERED)
@settings(max_examples=25)
@given(searches())
def test_equals_networkx(algorithm, method, threads, search):
    check_two_searches(*search, algorithm, method, threads)


@pytest.mark.parametrize("thresholds", THRESHOLDS)
@pytest.mark.parametrize(
    ("algorithm", "method"), [pair for pair in COMPILED if pair[1].endswith(("bulk", "bits", "auto"))]
)
def test_bulk_thresholds_do_not_change_the_answer(algorithm, method, thresholds):
    @settings(max_examples=40)
    @given(searches(most=300))
    def check(search):
        answer = expected(search[0], algorithm, search[1])
        for threads in THREADS:
            prepared = prepare_tuned(search[0], algorithm, method, threads, **THRESHOLDS[thresholds])
            assert_equal(prepared.run(search[1]), answer)

    check()


@pytest.mark.parametrize("share_at", [0, 30])
@pytest.mark.parametrize("threads", THREADS)
def test_forward_parallel_is_ordered_on_shared_levels(threads, share_at):
    @settings(max_examples=30)
    @given(searches())
    def check(search):
        check_two_searches(*search, "bfs", "forward-parallel", threads, level_team=(0, share_at))

    check()


def check_shortest_path_tree(graph, source, threads, share_at):
    found = prepare_tuned(graph, "bfs", "direction-optimizing", threads, direction_team=(0, share_at)).run(source)
    answer = expected(graph, "bfs", source)
    assert found.distance.tolist() == answer["distance"]
    assert sorted(found.order) == sorted(answer["order"])
    assert found.number[found.order].tolist() == list(range(found.order.size))
    assert np.all(np.diff(found.distance[found.order]) >= 0)
    children = found.order[1:]
    assert set(zip(found.parent[children].tolist(), children.tolist(), strict=True)) <= set(arcs_of(graph))
    assert np.all(found.distance[found.parent[children]] == found.distance[children] - 1)


@pytest.mark.parametrize("share_at", [0, 30, 2**40])
@pytest.mark.parametrize("threads", THREADS)
def test_direction_optimizing_gives_a_shortest_path_tree(threads, share_at):
    check_shortest_path_tree(random_graph(1, 9000, 5, "uniform", False), 0, threads, share_at)

    @settings(max_examples=20)
    @given(searches())
    def check(search):
        check_shortest_path_tree(*search, threads, share_at)

    check()


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@settings(max_examples=25)
@given(searches())
def test_igraph_searches_by_ascending_target(algorithm, search):
    pytest.importorskip("igraph")
    graph, source = search
    ascending = from_rows([sorted(row) for row in np.split(graph.indices, graph.indptr[1:-1])])
    assert_equal(prepare(graph, algorithm, "igraph").run(source), expected(ascending, algorithm, source))


@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("shape", ["uniform", "skewed", "banded", "acyclic"])
@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
def test_graphs_large_enough_for_the_real_thresholds(algorithm, shape, sort):
    graph = random_graph(7, 3000, 300, shape, sort)
    answer = prepare(graph, algorithm, "scipy").run(5)
    for method in methods(algorithm):
        if method.ordered and method.package is None:
            found = prepare(graph, algorithm, method.name, 3).run(5)
            assert np.array_equal(found.order, answer.order), method.name
            assert np.array_equal(found.parent, answer.parent), method.name


@pytest.mark.parametrize("density", [1.5, 3, 7])
@pytest.mark.parametrize("shape", ["uniform", "skewed", "banded", "acyclic"])
def test_bfs_of_sparse_graphs_large_enough_to_go_without_branches(shape, density):
    graph = random_graph(3, 20_000, density, shape, sort=False)
    source = int(np.argmax(np.diff(graph.indptr)))
    answer = expected(graph, "bfs", source)
    for method in ("forward", "forward-early-exit"):
        assert_equal(prepare(graph, "bfs", method).run(source), answer)


@pytest.mark.parametrize("method", ["forward", "forward-early-exit"])
@pytest.mark.parametrize("sparse", [False, True])
def test_either_forward_bfs_is_right_on_any_graph(method, sparse):
    forced = {"short_row_density_when_few": 2**20 if sparse else 0, "cached_arcs": 0}

    @settings(max_examples=60)
    @given(searches())
    def check(search):
        check_two_searches(*search, "bfs", method, 1, **forced)

    check()
    check_two_searches(from_rows([[v + 1] for v in range(2000)] + [[0]]), 0, "bfs", method, 1, **forced)
    for density in (12, 80):  # long enough to go without branches, and all is found long before the queue is empty
        check_two_searches(random_graph(1, 1500, density, "uniform", sort=False), 0, "bfs", method, 1, **forced)


@pytest.fixture(scope="module")
def long_path():
    vertices = np.arange(10_000_000, dtype=np.int32)
    return Graph.from_arcs(vertices[:-1], vertices[1:])


@pytest.mark.parametrize(("algorithm", "method"), COMPILED)
@pytest.mark.slow
def test_a_path_of_ten_million_vertices(algorithm, method, long_path):
    first = 9_000_000 if method == "elimination" else 0  # each of its visits takes microseconds
    found = prepare(long_path, algorithm, method).run(first)
    assert np.array_equal(found.order, np.arange(first, long_path.n))
    assert np.array_equal(found.parent[first + 1 :], np.arange(first, long_path.n - 1))


@pytest.mark.parametrize("leaves", [2**16 - 2, 2**16 - 1, 2**16 + 1])
@pytest.mark.parametrize("method", ["elimination", "elimination-team"])
def test_rows_at_the_limit_of_16_bit_links(method, leaves):
    star = Graph.from_arcs(np.zeros(leaves, int), np.arange(1, leaves + 1))
    assert np.array_equal(prepare(star, "dfs", method).run(0).order, np.arange(leaves + 1))


@pytest.mark.slow
def test_indices_of_64_bits_and_ids_beyond_16(monkeypatch):
    """As for a graph of 2**32 arcs, which no test can afford."""
    for module in ("_paper.lists", "_graph.in_arcs", "_dfs.prefixes"):
        monkeypatch.setattr(f"arcelim.{module}.index_type", lambda _: np.uint64)
    graph = random_graph(1, 70_000, 12, "skewed", sort=False)
    answer = expected(graph, "dfs", 3)
    assert_equal(prepare(graph, "dfs", "elimination-team", 2).run(3), answer)
    eager = {"dfs_arc_price": 1, "prefix_length": 2, "arcs_a_thread": 1}
    assert_equal(prepare_tuned(graph, "dfs", "elimination-bulk", 2, **eager).run(3), answer)


def test_bulk_steps_are_not_taken_again_and_again_for_nothing():
    """In each level two hubs scan in vain, and the leaves behind them make the queue look expensive."""
    wide, leaves = 20_000, 3000
    rows = [range(1, wide + 3), *[[]] * wide]
    for _ in range(40):
        hub = len(rows)
        following = hub + leaves + 2
        rows += [range(wide), [*range(wide), following, following + 1, *range(hub + 2, following)], *[[]] * leaves]
    graph = from_rows([*rows, [], []])
    assert work_of(prepare_tuned(graph, "bfs", "elimination-bulk"), 0) <= 2 * graph.m
