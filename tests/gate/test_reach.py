"""The gate's shipped graphs reach every kernel of the table."""

import itertools

import numpy as np
import pytest

from arcbench.config.loading import load_experiment
from arcbench.graphs import building
from arcbench.plan.cases import make_plan
from arcelim._methods.dispatch import KERNELS, kernel_for
from arcelim._methods.traits import Setup
from tuned import FITTED

PLAN = make_plan(load_experiment("gate"))
METHODS = {method for kernel in KERNELS for method in kernel.methods}
REQUESTS = {kernel.request for kernel in KERNELS}


def out_of_reach(specs):
    """Name the kernels that no method takes on any of these graphs, with the caches that they were sized for."""
    missing = {kernel.name for kernel in KERNELS}
    for spec in specs:
        graph = building.build(spec)[0]
        for algorithm in PLAN.config.algorithms:
            setup = Setup(graph, algorithm, 2, FITTED)
            for method, request in itertools.product(METHODS, REQUESTS):
                if kernel := kernel_for(setup, method, request):
                    missing.discard(kernel.name)
    return missing


@pytest.mark.slow
def test_every_kernel_is_timed():
    assert "methods" not in PLAN.config.model_fields_set
    assert not PLAN.config.limits.arcs.keys() & METHODS
    assert out_of_reach(PLAN.graphs) == set()


def test_a_kernel_out_of_reach_is_noticed():
    assert "bfs-large" in out_of_reach([min(PLAN.graphs, key=lambda spec: spec.expected_m)])


def test_a_sparse_and_a_dense_graph_are_well_beyond_the_cache():
    large = [spec for spec in PLAN.graphs if spec.expected_m * np.int32().itemsize >= 48e6]
    densities = [spec.expected_m / spec.expected_n for spec in large]
    assert min(densities) < 50 and max(densities) > 1000
