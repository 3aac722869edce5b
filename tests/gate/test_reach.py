"""The gate's shipped graphs run every kernel that `auto` can choose. The kernels are found in the code."""

import ast
import inspect
import itertools
import sys
from functools import partial

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import arcelim
from arcbench.config.loading import load_experiment
from arcbench.graphs import building
from arcbench.measure.worker.plain_calls import PlainCall
from arcbench.plan.cases import make_plan
from arcelim._methods.baselines import sparse_bfs
from arcelim._methods.beyond import layers, plain
from arcelim._registry import REGISTRY

PLAN = make_plan(load_experiment("gate"))


def code_behind(*starts):
    """The Python functions and classes that `starts` can lead to, and the kernels that those name.

    A kernel comes with each place in which it is looked up.
    """
    seen, kernels = list(starts), {}
    for python in seen:
        module = sys.modules[python.__module__]
        for node in ast.walk(ast.parse(inspect.getsource(python))):
            found = getattr(module, node.id, None) if isinstance(node, ast.Name) else None
            if isinstance(found, Dispatcher):
                if found.py_func.__module__.startswith("arcelim._methods"):
                    kernels.setdefault(found, set()).add((module, node.id))
            elif inspect.isfunction(found) or inspect.isclass(found):  # noqa: SIM102
                if found.__module__.startswith("arcelim._methods") and found not in seen:
                    seen.append(found)
    return seen, kernels


BEHIND_AUTO, KERNELS = code_behind(REGISTRY["auto"].prepare, plain.plain_call)
# The gate times searches from one source, and these serve forests, several sources and depth limits.
KERNELS = {kernel: places for kernel, places in KERNELS.items() if not kernel.py_func.__module__.endswith(".walks")}
del KERNELS[sparse_bfs._has_runs]  # it reads 128 arcs to choose between two kernels, which are both timed
METHODS = [method for method in REGISTRY.values() if method.prepare in BEHIND_AUTO]


def kernels_called(work):
    """numba cannot compile around the recorders, so `work` must have run before."""
    called = set()

    class Recorder:
        """A team does not call a kernel from Python, but asks it for its address."""

        def __init__(self, kernel):
            self.kernel = kernel

        def __getattr__(self, name):
            called.add(self.kernel)
            return getattr(self.kernel, name)

        def __call__(self, *arguments, **keywords):
            return self.__getattr__("__call__")(*arguments, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        for kernel, places in KERNELS.items():
            for module, name in places:
                patch.setattr(module, name, Recorder(kernel))
        work()
    return called


def out_of_reach(specs):
    """A kernel that takes a source is a search. It counts only where it is timed as one, and not as a pilot."""
    missing = set(KERNELS)
    searches = {kernel for kernel in KERNELS if "source" in inspect.signature(kernel.py_func).parameters}
    searches.remove(layers._rank)  # a pilot by design
    for spec in sorted(specs, key=lambda spec: spec.expected_m):
        graph = building.build(spec)[0]
        [source] = building.choose_sources(spec, graph)
        for case, threads in itertools.product(PLAN.config.algorithms, PLAN.config.threads):
            first_call = partial(PlainCall(graph, case, threads).run, source)
            first_call()
            missing -= kernels_called(first_call)
            for method in (method for method in METHODS if case in method.algorithms):
                if not missing:
                    return []
                search = method.prepare(graph, case, threads)
                search.run(source)
                missing -= kernels_called(lambda: method.prepare(graph, case, threads)) - searches  # noqa: B023
                missing -= kernels_called(lambda: search.run(source))  # noqa: B023
    return sorted(f"{kernel.py_func.__module__}.{kernel.py_func.__name__}" for kernel in missing)


@pytest.mark.slow
def test_every_kernel_behind_auto_is_timed():
    assert "methods" not in PLAN.config.model_fields_set
    assert not PLAN.config.limits.arcs.keys() & {method.name for method in METHODS}
    assert out_of_reach(PLAN.graphs) == []


@pytest.mark.slow
def test_a_kernel_out_of_reach_is_noticed():
    assert out_of_reach([min(PLAN.graphs, key=lambda spec: spec.expected_m)])
    chosen = arcelim.dfs(arcelim.Graph.from_arcs([0], [1]), 0).method
    assert {"auto", chosen} < {method.name for method in METHODS}


def test_a_sparse_and_a_dense_graph_are_well_beyond_the_cache():
    large = [spec for spec in PLAN.graphs if spec.expected_m * np.int32().itemsize >= 48e6]
    densities = [spec.expected_m / spec.expected_n for spec in large]
    assert min(densities) < 50 and max(densities) > 1000
