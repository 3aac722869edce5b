"""Faults to plant in the counted execution, each of which breaks one of the paper's claims."""

from arcelim._paper.classify import BACK, CROSS, kind_of
from arcelim._paper.lists import eliminate
from arcelim._paper.model import algorithms, counting
from arcelim._paper.model.checking import interpreted
from arcelim._paper.model.pram import barrier, sequential_step

_eliminate, _kind_of, _barrier, _sequential_step = map(interpreted, (eliminate, kind_of, barrier, sequential_step))


def _one_arc_after_another(pram, lists, v):
    for i in range(lists.in_indptr[v], lists.in_indptr[v + 1]):
        _sequential_step(pram)
        _eliminate(lists.links, lists.incoming[i])
    _barrier(pram)


def _two_barriers(pram):
    _barrier(pram)
    _barrier(pram)


def _also_write_one_shared_cell(links, slot):
    _eliminate(links, slot)
    links[0] = 1  # no list reads it


def _leave_the_first_arc(links, slot):
    if slot != 1:
        _eliminate(links, slot)


def _no_back_arcs(*arguments):
    return CROSS if (kind := _kind_of(*arguments)) == BACK else kind


FAULTS = {
    "steps": ("eliminate_arcs_into", _one_arc_after_another),
    "barriers": ("barrier", _two_barriers),
    "conflicts": ("eliminate", _also_write_one_shared_cell),
    "invariant": ("eliminate", _leave_the_first_arc),
    "classification": ("kind_of", _no_back_arcs),
}


def plant(monkeypatch, fault):
    """Replace one function of the algorithms. Compiled code would not notice, so the counting runs in Python too."""
    monkeypatch.setattr(algorithms, *FAULTS[fault])
    for name in ("find_sizes", "algorithm_1", "search", "classify"):
        monkeypatch.setattr(counting, name, interpreted(getattr(algorithms, name)))
