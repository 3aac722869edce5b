"""What networkx, pandas, NumPy and SciPy write is read right, noted or refused, and never silently another graph."""

from random import Random

import pytest

from formats.advice import attempt
from formats.real_writers import LABELS, WRITERS, random_graph


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@pytest.mark.parametrize("labels", LABELS)
def test_no_file_is_silently_another_graph(writer, labels, tmp_path):
    for seed in range(12):
        chance = Random(f"{writer.__name__} {labels} {seed}")
        graph = random_graph(chance, labels, chance.choice([4, 7, 20, 60]))
        path, held = writer(graph, tmp_path / str(seed), chance)
        outcome = attempt(path)
        assert outcome.content == held or outcome.said, (seed, path.read_bytes()[:300])
