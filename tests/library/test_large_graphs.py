"""The searches for graphs beyond the cache, forced onto small graphs and left to themselves on large ones."""

import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from arcbench import read_graph
from arcbench.graphs.building import generate
from arcelim import Graph, bfs, dfs, prepare
from arcelim._graph import in_arcs
from arcelim._methods.table_search import plain_call
from textbook import arcs_of, assert_equal, expected, from_rows, random_graph, searches, to_networkx
from tuned import ALL_LARGE, prepare_tuned, tuning, work_of

THREADS = [1, 2, 3, 4, 8]
# A frontier chunk, and the queues that wake a team and that keep it, in arcs.
CHUNKS = {"all shared": (1, 0, 0), "on and off": (7, 40, 20), "one long": (2**30, 0, 0), "alone": (5, 2**40, 0)}


def undirected(graph, sort):
    tails, heads = np.array(arcs_of(graph), int).reshape(-1, 2).T
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    keep = np.argsort(heads) if sort else np.arange(heads.size)
    return Graph.from_arcs(tails[keep], heads[keep], graph.n)


def assert_same_trees(found, answer):
    for name in ("order", "number", "parent", "distance"):
        assert np.array_equal(getattr(found, name), getattr(answer, name)), name


def forced(chunks, arc_price):
    chunk, *team = CHUNKS[chunks]
    eager = {"review_every": 1, "arcs_a_thread": 1, "cached_vertices": 0}
    return eager | {"chunk_arcs": chunk, "chunk_team": team, "bfs_arc_price": arc_price}


@pytest.mark.parametrize("arc_price", [0, 1, 2**20])
@pytest.mark.parametrize("chunks", CHUNKS)
def test_thresholds_do_not_change_a_bfs(chunks, arc_price):
    thresholds = ALL_LARGE | forced(chunks, arc_price)

    @settings(max_examples=20)
    @given(searches(), st.sampled_from(THREADS))
    def check(search, threads):
        directed, source = search
        for graph in (directed, undirected(directed, sort=True)):
            answer = expected(graph, "bfs", source)
            for method in ("forward", "forward-parallel", "elimination-bulk", "auto"):
                assert_equal(prepare_tuned(graph, "bfs", method, threads, **thresholds).run(source), answer)

    check()


@pytest.mark.parametrize("method", ["forward", "forward-early-exit", "auto"])
def test_the_dfs_for_large_graphs_is_right_on_any(method):
    @settings(max_examples=40)
    @given(searches())
    def check(search):
        assert_equal(
            prepare_tuned(search[0], "dfs", method, **ALL_LARGE).run(search[1]), expected(search[0], "dfs", search[1])
        )

    check()


@pytest.mark.parametrize("arc_price", [0, 1])
@pytest.mark.parametrize("large", [False, True])
def test_plain_calls_on_undirected_graphs(large, arc_price):
    eager = tuning(plain_arcs=0, dense_density=0, **forced("on and off", arc_price), **(ALL_LARGE if large else {}))

    @settings(max_examples=30)
    @given(searches(), st.booleans(), st.sampled_from(THREADS))
    def check(search, sort, threads):
        graph, source = undirected(search[0], sort)._symmetric_if(True), search[1]
        found = plain_call(graph, "bfs", threads, source, tuning=eager)
        assert found.method == "elimination-bulk"
        assert_equal(found, expected(graph, "bfs", source))
        assert_equal(plain_call(graph, "dfs", 1, source, tuning=eager), expected(graph, "dfs", source))

    check()


@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("shape", ["uniform", "skewed"])
def test_large_graphs_give_scipys_order(shape, sort):
    directed = random_graph(1, 2**17, 9, shape, sort)
    for graph in (directed, undirected(directed, sort)._symmetric_if(True)):
        source = int(np.argmax(np.diff(graph.indptr)))
        for algorithm, once in (("dfs", dfs), ("bfs", bfs)):
            answer = prepare(graph, algorithm, "scipy").run(source)
            for found in (once(graph, source, threads=3), prepare(graph, algorithm, threads=4).run(source)):
                assert_same_trees(found, answer)
        search = prepare_tuned(graph, "bfs", threads=2)
        assert search._kernel()[0] == "bfs-bulk-large"
        assert work_of(search, source) < graph.m  # so it took a bulk step


@pytest.fixture(scope="module")
def road():
    return generate("road", 2**18, 3, unreachable=True)


@pytest.mark.parametrize("threads", THREADS[1:])
@pytest.mark.parametrize("method", ["forward-parallel", "elimination-bulk"])
def test_a_bfs_that_is_narrow_for_long_stretches(road, method, threads):
    """A second thread writes the result behind a narrow search, which may widen or end in a bulk step."""
    for source, share_at in ((0, 2**20), (road.n // 2, 2**20), (road.n // 2 + 200, 300)):
        thresholds = ALL_LARGE | {"chunk_arcs": 2**10, "chunk_team": (2**13, share_at), "bfs_arc_price": 0}
        found = prepare_tuned(road, "bfs", method, threads, **thresholds).run(source)
        assert_same_trees(found, prepare(road, "bfs", "scipy").run(source))


@settings(max_examples=150)
@given(searches(most=12), st.sampled_from(["as it is", "undirected", "one arc less"]), st.booleans())
def test_facts_are_exact(search, kind, sort):
    graph, at = search
    if kind != "as it is":
        graph = undirected(graph, sort)
    if kind == "one arc less" and graph.m:
        graph = Graph.from_arcs(*np.delete(arcs_of(graph), at % graph.m, axis=0).T, graph.n)
    arcs = arcs_of(graph)
    prepare(graph, "bfs", "elimination-bulk")
    assert graph._facts.sorted_rows == (arcs == sorted(arcs))
    assert graph._facts.symmetric == (set(arcs) == {(v, u) for u, v in arcs} if arcs == sorted(arcs) else None)
    assert pickle.loads(pickle.dumps(graph))._facts == graph._facts


def test_rows_count_as_sorted_once_loops_and_repeats_are_dropped():
    graph = from_rows([[1, 0, 2, 1], [0, 1, 2], [0, 0, 1]])
    assert (graph.indices.tolist(), graph.dropped_loops, graph.dropped_repeats) == ([1, 2, 0, 2, 0, 1], 2, 2)
    assert graph._facts.sorted_rows


def test_only_a_maker_that_mirrors_every_arc_claims_symmetry(tmp_path):
    path = nx.path_graph(4)
    one_way = nx.subgraph_view(path, filter_edge=lambda u, v: u < v)
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n")
    (tmp_path / "mixed.net").write_text("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n")
    known = [Graph.from_networkx(path), Graph.from_networkx(path).reversed()]
    known.append(read_graph(tmp_path / "edges.txt", undirected=True))
    unknown = [Graph.from_networkx(one_way), Graph.from_networkx(nx.DiGraph(path))]
    unknown += [read_graph(tmp_path / "edges.txt"), read_graph(tmp_path / "mixed.net")]
    assert [graph._facts.symmetric for graph in known + unknown] == [True] * 3 + [None] * 4


def test_plain_calls_test_for_symmetry_once_there_have_been_enough():
    made = undirected(random_graph(1, 2**16, 4, "skewed", True), sort=True)
    graph = Graph.from_scipy(scipy.sparse.csr_array((np.ones(made.m), made.indices, made.indptr)))
    source = int(np.argmax(np.diff(graph.indptr)))
    found = [plain_call(graph, "bfs", 1, source, tuning=tuning()) for _ in range(12)]
    assert [each.method for each in found[:5]] == ["forward-early-exit"] * 5
    assert found[-1].method == "elimination-bulk"
    assert np.array_equal(found[-1].order, found[0].order)


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("threads", THREADS)
def test_the_team_is_right_when_it_prefetches_from_memory(algorithm, threads):
    tails, heads = np.random.default_rng(1).integers([[1500], [20]], size=(2, 60_000))  # in-arcs for every thread
    graph = Graph.from_arcs(np.append(tails, np.arange(1499)), np.append(heads, np.arange(1, 1500)))
    search = prepare_tuned(graph, algorithm, "elimination-team", threads, cached_listed_arcs=0)
    assert_equal(search.run(3), expected(graph, algorithm, 3))


@pytest.mark.parametrize("bucket_arcs", [1, 50, 2**30])
@pytest.mark.parametrize("cached_buckets", [0, 2**20])
def test_in_arcs_are_scipys_columns(bucket_arcs, cached_buckets):
    thresholds = tuning(cached_buckets=cached_buckets, bucket_arcs=bucket_arcs, arcs_a_thread=1)

    @settings(max_examples=30)
    @given(searches(), st.sampled_from(THREADS))
    def check(search, threads):
        graph = search[0]
        matrix = scipy.sparse.csr_array((np.arange(graph.m), graph.indices, graph.indptr), (graph.n, graph.n)).tocsc()
        sources = matrix.indices.astype(np.int64)
        forms = {
            "SOURCE": sources,
            "POSITION": matrix.data,
            "PAIR": sources << 32 | matrix.data - graph.indptr[sources],
        }
        for form, arcs in forms.items():
            found = in_arcs.in_arcs(graph._csr, threads, getattr(in_arcs, form), thresholds)
            assert (found.indptr.tolist(), found.arc.tolist()) == (matrix.indptr.tolist(), arcs.tolist())

    check()


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("share", [1, 40, 2**30])
def test_a_local_search_is_right_or_gives_up(algorithm, share):
    eager = {"local_vertices": 0, "local_vertices_an_arc": share, "local_first_arcs": 1}

    @settings(max_examples=40)
    @given(searches(most=60), st.integers(0, 4))
    def check(search, limit):
        graph, source = search
        isolated = np.full(20 * graph.n, graph.m)  # the more vertices, the more arcs it may pass
        graph = Graph.from_csr(np.append(graph.indptr, isolated), graph.indices)
        found = prepare_tuned(graph, algorithm, **eager).run(source)
        found.order[:] = found.order  # it may be written to, as any other
        assert_equal(pickle.loads(pickle.dumps(found)), expected(graph, algorithm, source))
        edges = (nx.dfs_edges if algorithm == "dfs" else nx.bfs_edges)(to_networkx(graph), source, depth_limit=limit)
        found = prepare_tuned(graph, algorithm, **eager).run(source, depth_limit=limit)
        assert [(found.parent[v], v) for v in found.order[1:]] == list(edges)

    check()


@pytest.mark.parametrize("once", [dfs, bfs])
def test_a_small_reach_makes_no_array_by_vertex_until_one_is_asked_for(once):
    graph = Graph.from_arcs(np.arange(99), np.arange(1, 100), 2_000_000)
    once(graph, 0)
    tracemalloc.start()
    found = once(graph, 0, first_number=5)
    order, peak = found.order, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert order.tolist() == list(range(100)) and peak < graph.n / 8
    assert found.number[:101].tolist() == [*range(5, 105), -1] and found.parent.size == graph.n
