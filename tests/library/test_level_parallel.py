"""`forward-parallel` where wide levels, shared narrow ones and unshared ones follow each other."""

import numpy as np
import pytest

from arcelim import Graph
from textbook import assert_equal, expected
from tuned import prepare_tuned


def layered(seed):
    """Layers of very different widths and degrees. Half of a vertex's arcs lead into the next, and half go back."""
    rng = np.random.default_rng(seed)
    ends = np.cumsum([0, 1, *rng.choice([1, 2, 3, 8, 70], 24)])
    arcs = []
    for first, end, next_end in zip(ends, ends[1:], ends[2:], strict=False):
        sources = np.repeat(np.arange(first, end), rng.integers(1, rng.choice([3, 30, 120]), end - first))
        arcs += [(sources, rng.integers(end, next_end, sources.size)), (sources, rng.integers(end, size=sources.size))]
    sources, targets = rng.permutation(np.concatenate(arcs, axis=1), axis=1)
    return Graph.from_arcs(sources, targets, ends[-1] + seed % 2)


@pytest.mark.parametrize("seed", range(6))
def test_every_way_to_share_a_level_keeps_the_order(seed):
    graph = layered(seed)
    answer = expected(graph, "bfs", 0)
    for threads in (2, 3, 4, 8):
        for level_team in ((0, 64), (0, 400), (0, 1000), (800, 200)):
            assert_equal(prepare_tuned(graph, "bfs", "forward-parallel", threads, level_team=level_team).run(0), answer)
