"""What networkx, pandas, NumPy and SciPy write is read right, at once or with an option that its message names."""

from random import Random

import pytest

from formats.advice import advised, attempt, leads_to
from formats.real_writers import LABELS, WRITERS, random_graph

SEEDS = 12
SEPARATOR_IN_LABELS = ("two words", "phrases", "with commas", "word and number")
# These formats say what they hold, so no file may need an option or a note.
UNAMBIGUOUS = ("networkx_markup", "scipy_matrix", "networkx_json", "pandas_binary")
# Of the files of any other writer and kind of label, so many at least must be read right without an option.
LEAST_AT_ONCE = 7


def is_hopeless(writer, labels, outcome):
    """networkx does not quote labels, so a separator in one is lost. Its multiline lists are refused by name."""
    if writer.__name__ not in ("networkx_edges", "networkx_adjacency"):
        return False
    return labels in SEPARATOR_IN_LABELS or "multiline adjacency list" in outcome.said


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@pytest.mark.parametrize("labels", LABELS)
def test_each_file_is_read_right_or_names_the_option_that_does(writer, labels, tmp_path):
    missed = []
    for seed in range(SEEDS):
        chance = Random(f"{writer.__name__} {labels} {seed}")
        graph = random_graph(chance, labels, chance.choice([4, 7, 20, 60]))
        path, held = writer(graph, tmp_path / str(seed), chance)
        outcome = attempt(path)
        case = (seed, outcome.said, path.read_bytes()[:300])
        assert all(attempt(path, **option).content for option in advised(outcome.said)), case
        if writer.__name__ in UNAMBIGUOUS:
            assert outcome == (held, ""), case
        elif outcome.content != held:
            assert outcome.said, case
            if not is_hopeless(writer, labels, outcome):
                assert leads_to(held, path), case
                missed.append(case)
    assert SEEDS - len(missed) >= LEAST_AT_ONCE, missed
