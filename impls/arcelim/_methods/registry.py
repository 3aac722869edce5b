"""The one description of each method. An entry here is verified by the tests and offered by the harness."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

from arcelim._bfs.direction_optimizing import DirectionOptimizing
from arcelim._methods.dispatch import BITS, BULK, EARLY_EXIT, FORWARD, PARALLEL
from arcelim._methods.table_search import prepare_auto, prepare_method
from arcelim._packed.method import EliminationPacked
from arcelim._paper.elimination import Elimination
from arcelim._paper.elimination_team import EliminationTeam
from arcelim._peers.adapters import Igraph, Networkit, Networkx, Rustworkx, Scipy
from arcelim._runtime.checks import ALGORITHMS, algorithm_name
from arcelim._runtime.interrupts import NEVER_LONG, SCATTERING, CostEstimate
from arcelim._search.search import Search

INSTALL_HINT = "install arcbench with its 'peers' extra: pip install '.[peers]' in a checkout"

# textbook: the sequential searches that speed-ups are measured against.  baseline: the usual parallel forms of BFS.
# paper: Träff's algorithms.  variant: our strongest form of their idea.  bulk: elimination of many arcs in one step.
# auto: the choice among the others.  peer: another library.
Role = Literal["textbook", "baseline", "paper", "variant", "bulk", "auto", "peer"]


class Footprint(NamedTuple):
    """Roughly the bytes that a prepared search holds, beside the graph."""

    an_arc: float = 4
    a_vertex: float = 30
    a_thread: float = 5  # for each vertex
    layers: bool = False  # whether its DFS may keep layers of heads

    def of(self, n: int, m: int, threads: int) -> int:
        layers = self.layers * min(6 * m, 1000 * n)
        return round(self.an_arc * m + (self.a_vertex + self.a_thread * threads) * n + layers)


@dataclass(frozen=True)
class Method:
    """One way to search, with the traits by which the harness plans, judges and reports it.

    Attributes
    ----------
    name : str
        What to pass as `method`.
    ordered : bool
        Whether it gives exactly the textbook's order and tree.
    parallel : bool
        Whether it can use more than one thread.

    The other fields are private to the project.
    """

    name: str
    summary: str = field(repr=False)  # one line, for the manual and for lists of methods
    prepare: Callable[..., Search] = field(repr=False)  # of graph, algorithm, threads, and a `Tuning` if it has any
    footprint: Footprint = field(repr=False)
    ordered: bool = True
    parallel: bool = False
    algorithms: tuple[str, ...] = field(default=ALGORITHMS, repr=False)
    package: str | None = field(default=None, repr=False)  # that a peer needs
    preparation_cost: CostEstimate = field(default=SCATTERING, repr=False)  # it tells whether Ctrl-C needs help
    role: Role = field(default="peer", repr=False)
    prange: bool = field(default=False, repr=False)  # its threads are numba's, and not those of our thread pool
    most_arcs: int | None = field(default=None, repr=False)  # above which an experiment skips it, unless told otherwise

    @property
    def installed(self) -> bool:
        return self.package is None or find_spec(self.package) is not None

    @property
    def judged(self) -> bool:
        """Whether it eliminates every arc singly, so that the paper's bound applies."""
        return self.role in ("paper", "variant")

    @property
    def chooses(self) -> bool:
        """Whether it hands each search to another method, which the result names."""
        return self.role == "auto"


def _in_table(name: str, summary: str, footprint: Footprint, **traits: Any) -> Method:
    """Describe a method whose kernels `dispatch` chooses."""
    return Method(name, summary, partial(prepare_method, name), footprint, **traits)


def _peer(name: str, summary: str, search: type[Search], footprint: Footprint, **traits: Any) -> Method:
    """Describe another library's search. It holds the GIL, so a waiting thread could not take Ctrl-C any sooner."""
    return Method(name, summary, search, footprint, package=name, preparation_cost=NEVER_LONG, **traits)


_BFS = ("bfs",)
_PLAIN = Footprint(0, 35)

REGISTRY = {
    method.name: method
    for method in (
        _in_table(FORWARD, "the textbook search, compiled", _PLAIN, role="textbook", preparation_cost=NEVER_LONG),
        _in_table(
            EARLY_EXIT,
            "the textbook search, stopping once every vertex is found",
            _PLAIN,
            role="textbook",
            preparation_cost=NEVER_LONG,
        ),
        _in_table(
            PARALLEL,
            "level by level, sharing each level's arcs",
            _PLAIN,
            parallel=True,
            algorithms=_BFS,
            role="baseline",
            preparation_cost=NEVER_LONG,
        ),
        Method(
            "direction-optimizing",
            "top-down and bottom-up levels",
            DirectionOptimizing,
            Footprint(4.2, 60),
            ordered=False,
            parallel=True,
            algorithms=_BFS,
            role="baseline",
        ),
        Method(
            Elimination.method,
            "the paper as printed, with linked lists and parallel loops",
            Elimination,
            Footprint(8, 40),
            parallel=True,
            preparation_cost=Elimination._search_cost,
            role="paper",
            prange=True,
        ),
        Method(
            EliminationTeam.method,
            "the paper's steps, on threads that stay up",
            EliminationTeam,
            Footprint(8, 50),
            parallel=True,
            role="paper",
        ),
        Method(
            EliminationPacked.method,
            "the paper's idea, with a bit for each arc and few barriers",
            EliminationPacked,
            Footprint(4.2, 60, a_thread=60),
            parallel=True,
            role="variant",
        ),
        _in_table(
            BULK,
            "drops many arcs into visited vertices at once",
            Footprint(8, 60, layers=True),
            parallel=True,
            role="bulk",
        ),
        _in_table(
            BITS,
            "drops arcs in bulk, with rows as bit masks",
            Footprint(13, 70),
            parallel=True,
            algorithms=_BFS,
            role="bulk",
        ),
        Method(
            "auto",
            "the fastest ordered method for the graph and call",
            prepare_auto,
            Footprint(13, 70, layers=True),
            parallel=True,
            role="auto",
        ),
        _peer("networkx", "dfs_edges, bfs_edges", Networkx, Footprint(300, 600), most_arcs=2_000_000),
        _peer("scipy", "depth_first_order, breadth_first_order", Scipy, Footprint(12, 30)),
        _peer("igraph", "dfsiter, bfs", Igraph, Footprint(170, 120), ordered=False, most_arcs=10_000_000),
        _peer(
            "rustworkx", "digraph_dfs_edges, digraph_bfs_layers", Rustworkx, Footprint(170, 60), most_arcs=10_000_000
        ),
        _peer("networkit", "distance.BFS", Networkit, Footprint(50, 150), algorithms=_BFS, most_arcs=20_000_000),
    )
}


def names_with(*roles: Role) -> tuple[str, ...]:
    """Return the names of the methods that have one of these roles, in the registry's order."""
    return tuple(method.name for method in REGISTRY.values() if method.role in roles)


def methods(algorithm: str) -> list[Method]:
    """List the installed methods that can run an algorithm.

    Parameters
    ----------
    algorithm : {"dfs", "bfs"}

    Returns
    -------
    list of Method
        Each has the attributes `name`, `ordered` and `parallel`.
    """
    algorithm_name(algorithm)
    return [method for method in REGISTRY.values() if algorithm in method.algorithms and method.installed]


def find(algorithm: str, name: str) -> Method:
    """Return the method of this name, or raise an error that says why it cannot run the algorithm."""
    if not isinstance(name, str):
        raise TypeError(f"method must be a name, not {name!r}")
    method = REGISTRY.get(name)
    if method is None:
        nearest = difflib.get_close_matches(name, REGISTRY, n=1, cutoff=0)[0]
        raise ValueError(f"there is no method {name!r}; the nearest name is {nearest!r}")
    if algorithm not in method.algorithms:
        raise ValueError(f"method {name!r} has no {algorithm}")
    if not method.installed:
        raise ValueError(f"{name} is not installed; {INSTALL_HINT}")
    return method
