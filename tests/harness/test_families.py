import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arcbench.errors import InputError
from arcbench.graphs import building
from arcbench.graphs.families import FAMILIES
from arcbench.graphs.sources import far_reaching_sources
from arcelim import Graph, bfs
from textbook import arcs_of, to_networkx

EVERY = pytest.mark.parametrize("family", FAMILIES)
DENSITIES = [(1000, 2), (1000, 7.5), (777, 64)]


def generate(family, n, *arguments, **keys):
    depth = {"depth": min(9, n - 1)} if family == "fixed-depth" else {}
    return building.generate(family, n, *arguments, **depth | keys)


def allowed(family, n, density):
    return min(density, 0.9 * FAMILIES[family].densities(n)[1])


def reach(graph, seed=1):
    return [bfs(graph, s).order.size for s in far_reaching_sources(graph, 3, np.random.default_rng(seed))]


@EVERY
@pytest.mark.parametrize(("n", "density"), DENSITIES)
def test_meets_the_density_and_repeats_with_its_seed(family, n, density):
    density = allowed(family, n, density)
    graph = generate(family, n, density, seed=5)
    assert graph.n == n
    assert graph.m / n == pytest.approx(density, rel=0.02)
    assert arcs_of(graph) == arcs_of(generate(family, n, density, seed=5))
    assert arcs_of(graph) != arcs_of(generate(family, n, density, seed=6))


@EVERY
@settings(max_examples=40)
@given(st.integers(2, 90), st.floats(0, 1), st.booleans())
def test_any_allowed_density_is_met_or_refused(family, n, share, unreachable):
    least, most = FAMILIES[family].densities(n)
    if (density := least + share * (most - least)) > 0 and least <= most:
        try:
            graph = generate(family, n, density, unreachable=unreachable)
        except InputError as error:
            assert "not within 2%" in str(error)
        else:
            assert graph.m / graph.n == pytest.approx(density, rel=0.0201)


@EVERY
def test_order_changes_nothing_else(family):
    shuffled, ascending = (
        arcs_of(generate(family, 300, allowed(family, 300, 12), order=order)) for order in ("shuffled", "sorted")
    )
    assert sorted(shuffled) == ascending != shuffled


@EVERY
def test_the_added_vertex_is_unreachable(family):
    graph = generate(family, 300, allowed(family, 300, 12), unreachable=True)
    assert graph.n == 301
    assert to_networkx(graph).degree[300] == 0


@EVERY
@pytest.mark.parametrize("order", ["stored", "sorted", "shuffled"])
def test_a_graph_knows_that_its_family_is_undirected(family, order):
    graph = generate(family, 500, allowed(family, 500, 9), order=order, unreachable=True)
    assert bool(graph._facts.symmetric) == (nx.reciprocity(to_networkx(graph)) == 1) == FAMILIES[family].undirected


def test_uniform_can_be_complete_and_is_even():
    assert generate("uniform", 40, 39).m == 40 * 39
    in_degrees = np.bincount(generate("uniform", 2000, 100).indices)
    assert in_degrees.var() == pytest.approx(100 * (1 - 100 / 1999), rel=0.15)


def test_each_family_has_its_shape():
    graphs = {family: generate(family, 900, allowed(family, 900, 16)) for family in FAMILIES}
    peers = {family: to_networkx(graph) for family, graph in graphs.items()}
    for family in ("rmat", "undirected-rmat", "preferential-attachment"):
        assert np.bincount(graphs[family].indices).max() > 6 * 16
    assert nx.is_planar(peers["road"]) and nx.is_strongly_connected(peers["road"])
    assert bfs(graphs["road"], 0).distance.max() >= 58
    assert nx.transitivity(peers["geometric"].to_undirected()) > 0.5
    assert nx.utils.edges_equal(peers["ring-lattice"].to_undirected().edges, nx.watts_strogatz_graph(900, 16, 0).edges)
    assert nx.dag_longest_path_length(peers["layered-dag"]) == 27
    assert bfs(graphs["core-and-tail"], 0).distance.max() >= 450
    assert reach(graphs["core-and-tail"]) == [900] * 3
    assert reach(graphs["dense-unreachable"]) == [600] * 3
    assert min(reach(graphs["layered-dag"])) > 700


@pytest.mark.parametrize("density", [1.5, 4, 200])
@pytest.mark.parametrize("depth", [1, 2, 7, 128, 511])
def test_fixed_depth_has_that_depth_from_every_source_at_one_size(density, depth):
    graph = generate("fixed-depth", 512, density, depth=depth)
    assert (graph.n, graph.m) == (512, 512 * density)
    peer = to_networkx(graph)
    for source in FAMILIES["fixed-depth"].sources(n=512, density=density, depth=depth)[::5]:
        distances = nx.single_source_shortest_path_length(peer, source)
        assert (len(distances), max(distances.values())) == (512, depth)


@pytest.mark.parametrize("depth", [2, 16, 128])
def test_at_any_depth_arcs_lead_as_far_as_between_random_vertices(depth):
    arcs = np.array(arcs_of(generate("fixed-depth", 512, 32, depth=depth)))
    assert abs(np.diff(arcs)).mean() == pytest.approx(512 / 3, rel=0.12)


@pytest.mark.parametrize("seed", range(5))
def test_sources_find_the_one_vertex_that_reaches_far(seed):
    leaves = np.delete(np.arange(500), 321)
    star = Graph.from_arcs(np.append(np.full(499, 321), [500] * 9), np.append(leaves, range(501, 510)))
    assert far_reaching_sources(star, 3, np.random.default_rng(seed)) == [321]
