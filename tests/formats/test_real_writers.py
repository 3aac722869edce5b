"""What networkx, pandas, NumPy and SciPy write is read right, at once or with an option that its message names."""

from itertools import product
from random import Random

import pytest

from formats.advice import attempt, leads_to
from formats.real_writers import LABELS, WRITERS, random_graph

SEEDS = 6
SEPARATOR_IN_LABELS = ("two words", "phrases", "with commas", "word and number")
# These formats say what they hold, so no file may need an option or a note.
UNAMBIGUOUS = ("networkx_markup", "scipy_matrix", "networkx_json", "pandas_binary")


def is_hopeless(writer, labels, path):
    """networkx does not quote labels, so a separator in one is lost. Its multiline lists are refused by name."""
    if writer.__name__ not in ("networkx_edges", "networkx_adjacency"):
        return False
    return labels in SEPARATOR_IN_LABELS or "multiline" in attempt(path, layout="adjacency").said


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
def test_each_file_is_read_right_or_refused_with_the_options_that_do(writer, tmp_path):
    at_once = 0
    for number, (labels, seed) in enumerate(product(LABELS, range(SEEDS))):
        chance = Random(f"{writer.__name__} {labels} {seed}")
        graph = random_graph(chance, labels, chance.choice([7, 20, 60]))
        path, held = writer(graph, tmp_path / str(number), chance)
        outcome = attempt(path)
        case = (labels, seed, outcome.said, path.read_bytes()[:300])
        at_once += outcome.content == held
        if writer.__name__ in UNAMBIGUOUS:
            assert outcome == (held, ""), case
        elif outcome.content != held and not is_hopeless(writer, labels, path):
            assert outcome.content is None and leads_to(held, path, 3), case
    assert 2 * at_once > number
