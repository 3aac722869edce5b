"""One thread's part of a search, done by itself."""

import numpy as np
import pytest

from arcelim import prepare
from arcelim._model.replay import team_part
from arcelim._paper.elimination_team import EliminationTeam
from textbook import arcs_of, expected, random_graph

GRAPH = random_graph(1, 300, 40, "skewed", False)


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize("method", ["elimination-team", "elimination-packed"])
@pytest.mark.parametrize("threads", [2, 3, 8, 64])
def test_a_replay_follows_the_search_as_often_as_asked(algorithm, method, threads):
    order = np.array(expected(GRAPH, algorithm, 7)["order"])
    part = team_part(GRAPH, algorithm, method, order, threads)
    for _ in range(2):
        part.reset()
        assert part.run() == order.size > 200
    assert part.meetings == order.size if method == "elimination-team" else 0 < part.meetings < order.size


def test_the_waiting_is_counted_from_the_slowest_owner_at_each_visit():
    order, owner = prepare(GRAPH, "dfs", "forward").run(7).order, EliminationTeam(GRAPH, "dfs", 4)._partition.owner
    arcs = np.zeros((4, GRAPH.n), int)
    for u, v in arcs_of(GRAPH):
        arcs[owner[u], v] += 1
    assert team_part(GRAPH, "dfs", "elimination-team", order, 4).waited_arcs == (arcs.max(0) - arcs[0])[order].sum()
