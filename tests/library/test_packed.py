"""`elimination-packed` with its thresholds forced, on the shapes that strain it."""

import numpy as np
import pytest
from hypothesis import given, settings

from arcelim import Graph, prepare
from arcelim._packed.bits import IN_ARCS
from arcelim._packed.method import EliminationPacked
from textbook import assert_equal, expected, searches
from tuned import prepare_tuned

THREADS = [1, 2, 3, 4, 8]
N = 100_000  # anything quadratic in this would not end


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("look", [0, 3, 10**9])
@pytest.mark.parametrize("long_row", [0, 10**9], ids=["every row cut", "none cut"])
def test_the_thresholds_do_not_change_the_answer(algorithm, look, long_row):
    thresholds = {"packed_lookahead": look, "packed_long_row": long_row}

    @settings(max_examples=10)
    @given(searches(most=120))
    def check(search):
        answer = expected(search[0], algorithm, search[1])
        for threads in THREADS:
            assert_equal(
                prepare_tuned(search[0], algorithm, "elimination-packed", threads, **thresholds).run(search[1]), answer
            )

    check()


def shape(name):
    others, hub = np.arange(1, N), np.zeros(N - 1, int)
    arcs = {
        "star": lambda: (np.append(hub, others), np.append(others, hub)),
        "path": lambda: (others - 1, others),
        "deep stack": lambda: (np.tile(others - 1, 3), np.concatenate([others, hub, others // 2])),
        "broom": lambda: (np.minimum(others - 1, N // 2), others),
        "complete": lambda: np.divmod(np.arange(500**2), 500),
    }
    return Graph.from_arcs(*arcs[name]())


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("name", ["star", "path", "deep stack", "broom", "complete"])
def test_hard_shapes(name, algorithm):
    graph = shape(name)
    right = prepare(graph, algorithm, "forward").run(0)
    for threads in (1, 3):
        found = prepare(graph, algorithm, "elimination-packed", threads).run(0)
        assert np.array_equal(found.order, right.order)
        assert np.array_equal(found.parent, right.parent)


@pytest.mark.parametrize("threads", [2, 8, 64])
def test_skewed_degrees_leave_no_owner_much_more_than_its_share(threads):
    rng = np.random.default_rng(0)
    graph = Graph.from_arcs((20_000 * rng.random(10**6) ** 8).astype(int), rng.integers(20_000, size=10**6), 20_000)
    search = EliminationPacked(graph, "dfs", threads)
    owned = np.array([np.ptp(offsets[IN_ARCS : 2 * graph.n + 2 : 2]) for offsets in search._bits.offsets])
    assert owned.sum() >= graph.m  # with the places that fill up a group
    assert owned.max() <= 1.15 * owned.mean()
