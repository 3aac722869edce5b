"""Searches with thresholds of the test's choice. The others are those of the caches that they were fitted on."""

from dataclasses import replace

from arcelim._methods.registry import REGISTRY
from arcelim._runtime.tuning import FITTED_CACHES, tuning_for

FITTED = tuning_for(*FITTED_CACHES)
ALL_LARGE = {"large_vertices": 0, "large_vertices_an_arc": 0, "band_width": 0}


def tuning(**thresholds):
    return replace(FITTED, **thresholds)


def prepare_tuned(graph, algorithm, method="auto", threads=1, **thresholds):
    found = REGISTRY[method]
    return found.prepare(graph, algorithm, threads if found.parallel else 1, tuning(**thresholds))


def work_of(search, source):
    """What a bulk search spends beyond its visits, in arcs scanned."""
    return search._kernel()[1](source)[2]
