"""Seeded graph families. A generator takes n, m and a random generator, and gives about m arcs in O(m)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from arcbench.graphs.families.fixed_depth import depth_fault, first_layer, fixed_depth
from arcbench.graphs.families.geometric import geometric
from arcbench.graphs.families.ring import ring_lattice
from arcbench.graphs.families.road import road, road_densities
from arcbench.graphs.families.skewed import CHANCES, chances_fault, preferential_attachment, rmat
from arcbench.graphs.families.uniform import core_and_tail, dense_unreachable, layered_dag, undirected_uniform, uniform
from arcelim import Graph

TOLERANCE = 0.02  # of the density


@dataclass(frozen=True)
class Family:
    generate: Callable[..., Graph]
    about: str
    # The least and the greatest density on n vertices.
    densities: Callable[[int], tuple[float, float]] = lambda n: (0, n - 1)
    undirected: bool = False
    parameters: tuple[str, ...] = ()  # that its generator takes by name
    # These two take n, the density and those parameters, by name.
    fault: Callable[..., str] = lambda **_: ""  # says why there is no such graph
    sources: Callable[..., range] | None = None  # where searches start, if not at any vertex that reaches far


FAMILIES = {
    "uniform": Family(uniform, "every arc equally likely"),
    "rmat": Family(
        rmat,
        "R-MAT with skewed degrees and shuffled ids",
        lambda n: (0, n / 4),
        parameters=tuple(CHANCES),
        fault=chances_fault,
    ),
    "undirected-uniform": Family(undirected_uniform, "every edge equally likely", undirected=True),
    "undirected-rmat": Family(
        partial(rmat, undirected=True),
        "R-MAT with both arcs of every edge",
        lambda n: (0, n / 4),
        undirected=True,
        parameters=tuple(CHANCES),
        fault=chances_fault,
    ),
    "preferential-attachment": Family(
        preferential_attachment, "undirected, with hubs", lambda n: (0, (n - 1) / 2), undirected=True
    ),
    "geometric": Family(geometric, "undirected; near points of the unit square are joined", undirected=True),
    "road": Family(road, "undirected; a grid with gaps, of density 2 to almost 4", road_densities, undirected=True),
    "ring-lattice": Family(ring_lattice, "arcs to the nearest vertices on a ring; high diameter"),
    "layered-dag": Family(layered_dag, "random arcs from each layer to the next", lambda n: (0, n // 2 / 2)),
    "fixed-depth": Family(
        fixed_depth,
        "random arcs that skip no layer, so that a BFS has a given depth",
        lambda n: (1, (n - 1) / 2),
        parameters=("depth",),
        fault=depth_fault,
        sources=first_layer,
    ),
    "core-and-tail": Family(
        core_and_tail,
        "a dense half, and a path through the other half",
        lambda n: (1, n // 2 * (n // 2 - 1) / n),
    ),
    "dense-unreachable": Family(
        dense_unreachable,
        "a sparse part, beside a dense third that it cannot reach",
        lambda n: (2, n // 3 * (n // 3 - 1) / n),
    ),
}

# Real graphs that come with networkx.
NETWORKX_GRAPHS = ("davis_southern_women", "florentine_families", "karate_club", "les_miserables")
