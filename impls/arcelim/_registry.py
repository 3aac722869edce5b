"""The list of methods. An entry here is verified by the tests and offered by the harness."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec

from arcelim._checks import ALGORITHMS, algorithm_name
from arcelim._graph import Graph
from arcelim._methods.baselines.direction_optimizing import DirectionOptimizing
from arcelim._methods.baselines.forward import Forward, ForwardEarlyExit
from arcelim._methods.baselines.forward_parallel import ForwardParallel
from arcelim._methods.beyond.auto import choose
from arcelim._methods.beyond.bulk import EliminationBits, EliminationBulk
from arcelim._methods.beyond.packed.method import EliminationPacked
from arcelim._methods.paper.elimination import Elimination
from arcelim._methods.paper.elimination_team import EliminationTeam
from arcelim._peers.adapters import Igraph, Networkit, Networkx, Rustworkx, Scipy
from arcelim._search import Search

INSTALL_HINT = "install arcbench with its 'peers' extra: pip install '.[peers]' in a checkout"


@dataclass(frozen=True)
class Method:
    """`name`, `ordered` and `parallel` are public; the other fields are the project's own."""

    name: str
    prepare: Callable[[Graph, str, int], Search] = field(repr=False)
    ordered: bool = True
    parallel: bool = False
    algorithms: tuple[str, ...] = field(default=ALGORITHMS, repr=False)
    package: str | None = field(default=None, repr=False)  # that a peer needs

    @property
    def installed(self) -> bool:
        return self.package is None or find_spec(self.package) is not None


REGISTRY = {
    method.name: method
    for method in (
        Method("forward", Forward),
        Method("forward-early-exit", ForwardEarlyExit),
        Method("forward-parallel", ForwardParallel, parallel=True, algorithms=("bfs",)),
        Method("direction-optimizing", DirectionOptimizing, False, parallel=True, algorithms=("bfs",)),
        Method("elimination", Elimination, parallel=True),
        Method("elimination-team", EliminationTeam, parallel=True),
        Method("elimination-packed", EliminationPacked, parallel=True),
        Method("elimination-bulk", EliminationBulk, parallel=True),
        Method("elimination-bits", EliminationBits, parallel=True, algorithms=("bfs",)),
        Method("auto", choose, parallel=True),
        Method("networkx", Networkx, package="networkx"),
        Method("scipy", Scipy, package="scipy"),
        Method("igraph", Igraph, ordered=False, package="igraph"),
        Method("rustworkx", Rustworkx, package="rustworkx"),
        Method("networkit", Networkit, algorithms=("bfs",), package="networkit"),
    )
}


def methods(algorithm: str) -> list[Method]:
    """The installed methods for "dfs" or "bfs", each with `.name`, `.ordered` and `.parallel`."""
    algorithm_name(algorithm)
    return [method for method in REGISTRY.values() if algorithm in method.algorithms and method.installed]


def find(algorithm: str, name: str) -> Method:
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
