"""Sweeps over families, at a fixed m, and over the parameters of generators and methods."""

import numpy as np
import pytest

import arcbench as api
from arcbench.config.loading import load_experiment
from arcbench.graphs.building import build
from arcbench.plan.cases import make_plan
from running import tiny, write_config

OWN = """
import arcelim
def sized(seed, n, density): pass
def attaching(seed, n, m): pass
class Search:
    ordered, algorithms = False, ["bfs"]
    def __init__(self, graph, algorithm, threads, field, shift=0):
        self.run = lambda source: getattr(arcelim.bfs(graph, source), field) + shift
    def run(self, source): pass
"""
PLUGINS = {"sized": "own.py:sized", "attaching": "own.py:attaching", "mine": "own.py:Search"}


@pytest.fixture
def plan(here):
    (here / "own.py").write_text(OWN)
    return lambda **changes: make_plan(load_experiment(write_config(here, tiny(plugins=PLUGINS, **changes))))


def test_m_in_place_of_n_makes_one_series_for_each_family(plan):
    found = plan(graphs=[{"family": ["uniform", "Geometric", "sized"], "m": "8e3", "density": [4, 40]}])
    assert [(graph.series, graph.parameters["n"]) for graph in found.graphs] == [
        (f"{family} m=8000", n) for family in ("uniform", "geometric", "sized") for n in (2000, 200)
    ]
    assert [build(graph)[0].m for graph in found.graphs[:4]] == pytest.approx([8000] * 4, rel=0.02)


def test_density_auto_at_a_fixed_m_ends_at_the_complete_graph(plan):
    graphs = plan(graphs=[{"family": "uniform", "m": 2**24, "density": "auto"}]).graphs
    assert [graph.parameters["density"] for graph in graphs] == [2**power for power in range(1, 12)]


def test_a_plug_ins_own_m_stays_its_own(plan):
    [graph] = plan(graphs=[{"family": "attaching", "n": 50, "m": 1.5}]).graphs
    assert (graph.name, graph.parameters) == ("attaching n=50 m=1.5", {"n": 50, "m": 1.5})


def test_rmats_chances_set_its_skew(plan):
    entry = {"family": "rmat", "n": 1024, "density": 4, "a": [0.25, 0.45], "b": 0.25, "c": 0.25}
    flat, skewed = plan(graphs=[entry]).graphs
    assert skewed.name == "rmat n=1024 density=4 a=0.45 b=0.25 c=0.25"
    # The greatest expected degree is m (a + b)^10.
    assert np.diff(build(flat)[0].indptr).max() < 20
    assert np.diff(build(skewed)[0].indptr).max() == pytest.approx(4096 * 0.7**10, rel=0.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"graphs": [{"family": "uniform", "n": 9, "m": 18, "density": 2}]}, "either 'n' or 'm'"),
        ({"graphs": [{"family": "uniform", "m": 100, "density": 50}]}, "Raise m"),
        ({"graphs": [{"family": "uniform", "m": "many", "density": 5}]}, "'m' cannot be 'many'"),
        ({"graphs": [{"family": "uniform", "m": 10**12, "density": 2}]}, "more than 2,147,483,646 vertices"),
        ({"graphs": [{"family": ["rmat", "uniform"], "n": 99, "density": 2, "a": 0.4}]}, "uniform takes no 'a'"),
        ({"graphs": [{"family": "rmat", "n": 99, "density": 2, "a": 0.7}]}, "nothing for the fourth"),
        ({"graphs": [{"family": "layered-dag", "n": 99, "density": 2, "x": 1}]}, "unknown key 'x'"),
        ({"graphs": [{"family": "fixed-depth", "n": 99, "density": 2}]}, "'depth' is missing"),
        ({"graphs": [{"family": "fixed-depth", "n": 99, "density": 2, "depth": 99}]}, "a depth of 98 at most"),
        ({"methods": ["mine"]}, "needs the key 'field'"),
        ({"methods": ["mine"], "parameters": {"mine": {"feld": 1}}}, "Did you mean 'field'"),
        ({"methods": ["mine"], "parameters": {"mine": {"field": 1, "threads": 2}}}, "cannot be a parameter"),
        ({"methods": ["mine"], "parameters": {"mine": {"field": list(range(101))}}}, "1 to 100 combinations"),
        ({"parameters": {"forward": {"x": 1}}}, "only plug-ins and programs"),
        ({"baseline": "forwad"}, "Did you mean 'forward'"),
        ({"baseline": "mine", "parameters": {"mine": {"field": [1, 2]}}}, "one of 'mine field=1', 'mine field=2'"),
    ],
)
def test_a_faulty_sweep_is_refused_with_its_line(changes, message, plan):
    with pytest.raises(api.InputError, match=r"tiny\.yaml, line \d+") as raised:
        plan(**changes)
    assert message in str(raised.value)


def test_an_unknown_key_is_answered_with_the_familys_own(plan):
    for family, offered in (("layered-dag", set()), ("rmat", {"a", "b", "c"}), ("fixed-depth", {"depth"})):
        with pytest.raises(api.InputError) as raised:
            plan(graphs=[{"family": family, "n": 99, "density": 2, "zzz": 1}])
        assert set(str(raised.value).rstrip(".").split(", ")) & {"a", "b", "c", "depth"} == offered


@pytest.mark.usefixtures("plan")
@pytest.mark.slow
def test_a_method_gets_its_parameters_and_may_return_one_array():
    parameters = {"mine": {"field": ["parent", "distance"], "shift": [0, 1]}}
    config = tiny(algorithms=["bfs"], plugins=PLUGINS, methods=["mine"], parameters=parameters, baseline="scipy")
    with pytest.warns(UserWarning, match="read as parents"):
        table = api.run(config)
    assert dict(zip(table.method, table.status, strict=True)) == {"scipy": "ok"} | {
        f"mine field={field} shift={shift}": "wrong" if shift else "ok"
        for field in ("parent", "distance")
        for shift in (0, 1)
    }
