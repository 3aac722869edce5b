"""What each kernel of the table gains over the next simpler choice. It exits 1 if one never gains a fifth.

The thresholds were fitted to the harness's own families, so this script makes five others. Each graph has unsorted rows
and a few unreachable vertices. A figure is the median of paired ratios: the simpler kernel's time over this kernel's,
for the same sources, without the preparation. A dash means that the table would not take the kernel on that graph.

`bfs-masks` loses on many graphs, so a star marks those on which `auto` takes it. It exits 1 too if one of those loses.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from pairing import Race, print_row, print_setting

from arcelim import Graph, prepare
from arcelim._methods.dispatch import BITS, EARLY_EXIT, KERNELS, PARALLEL, SINGLE
from arcelim._methods.traits import Run, Setup
from arcelim._runtime.jit import Array
from arcelim._runtime.tuning import TUNING
from arcelim._search.search import NO_LIMIT

LEAST_GAIN = 1.2
BY_NAME = {kernel.name: kernel for kernel in KERNELS}
ISLAND = 100  # vertices on a path apart from the rest, for the search that reaches little
Rng = np.random.Generator


def small_world(tails: Array, n: int, density: int, rng: Rng) -> Array:
    """Draw targets as Watts and Strogatz do: near on a ring, but one in ten anywhere."""
    near = (tails + rng.integers(-density, density + 1, tails.size)) % n
    return np.where(rng.random(tails.size) < 0.1, rng.integers(n, size=tails.size), near)


def communities(tails: Array, n: int, density: int, rng: Rng) -> Array:
    """Draw targets from a planted partition, with one in fifty outside, and with ids that hide the parts."""
    size, vertex = 4 * density, rng.permutation(n)
    inside = vertex[np.argsort(vertex)[tails] // size * size + rng.integers(size, size=tails.size)]
    return np.where(rng.random(tails.size) < 0.02, rng.integers(n, size=tails.size), inside)


def power_law(tails: Array, n: int, density: int, rng: Rng) -> Array:
    """Draw targets as Chung and Lu do, so that the in-degrees follow a power law of exponent 2.2."""
    return rng.permutation(n)[(n * rng.random(tails.size) ** 6).astype(np.int64)]


def all_scales(tails: Array, n: int, density: int, rng: Rng) -> Array:
    """Draw targets as Kleinberg does on a ring: an arc's chance falls in proportion to its length."""
    return (tails + rng.choice((-1, 1), tails.size) * ((n / 2) ** rng.random(tails.size)).astype(np.int64)) % n


def torus(tails: Array, n: int, density: int, rng: Rng) -> Array:
    """Draw targets from a small cube around the vertex, in a mesh of three dimensions."""
    side, reach = round(n ** (1 / 3)), max(1, round((2 * density) ** (1 / 3) / 2))
    return (tails + sum(side**axis * rng.integers(-reach, reach + 1, tails.size) for axis in range(3))) % n


FAMILIES = (small_world, communities, power_law, all_scales, torus)
# Vertices, and arcs drawn for each. Repeats are dropped.
SMALL_SPARSE, DENSE, VERY_DENSE = (2**13, 4), (2**15, 64), (2**13, 512)
LARGE_SPARSE, LARGE = (2**20, 4), (2**19, 16)
HUGE = (2**22, 4)  # a byte for each vertex outgrows any second-level cache, and a bit for each does not


class Comparison(NamedTuple):
    kernel: str
    simpler: tuple[str, ...]  # the first whose traits hold
    sizes: tuple[tuple[int, int], ...]
    threads: int = 1


_SCANS = ("bfs-sparse", "bfs-forward")
COMPARISONS = (
    Comparison("local", ("bfs-large", *_SCANS), (LARGE_SPARSE,)),
    Comparison("dfs-large", ("dfs-forward",), (LARGE_SPARSE, LARGE, HUGE)),
    Comparison("dfs-bulk", ("dfs-forward",), (DENSE, VERY_DENSE)),
    Comparison("bfs-sparse", ("bfs-forward",), (SMALL_SPARSE, LARGE_SPARSE)),
    Comparison("bfs-large", _SCANS, (LARGE_SPARSE, LARGE)),
    Comparison("bfs-level-parallel", ("bfs-forward",), (DENSE, VERY_DENSE), threads=2),
    Comparison("bfs-bulk", ("bfs-forward",), (DENSE, VERY_DENSE)),
    Comparison("bfs-masks", ("bfs-bulk",), (DENSE, VERY_DENSE)),
    Comparison("bfs-bulk-large", ("bfs-bulk",), (LARGE,)),
)


def make_graph(family: Callable[..., Array], n: int, density: int) -> Graph:
    """Make a graph of the family, and beside it a short path that nothing leads to."""
    tails = np.repeat(np.arange(n), density)
    heads = family(tails, n, density, np.random.default_rng(1))
    island = np.arange(n, n + ISLAND - 1)
    return Graph.from_arcs(np.append(tails, island), np.append(heads, island + 1))


def applies(name: str, setup: Setup) -> bool:
    return all(trait(setup) for trait in BY_NAME[name].traits)


def bound(name: str, setup: Setup) -> Run:
    kernel = BY_NAME[name]
    run = kernel.bind(setup, PARALLEL if setup.threads > 1 else EARLY_EXIT)
    return run if kernel.request == SINGLE else lambda source: run(source, NO_LIMIT)


def run_all(run: Run, sources: list[int]) -> None:
    for source in sources:
        run(source)


def far_reaching(run: Run, n: int) -> list[int]:
    """Draw sources that reach a tenth of the graph. A small graph gets several, lest the processor learn one search."""
    drawn = np.random.default_rng(2).integers(n, size=200).tolist()
    found = list(islice((source for source in drawn if run(source)[1] > n // 10), 1 if n > 2**16 else 8))
    return found or sys.exit("no source reaches a tenth of the graph")


def gain(comparison: Comparison, graph: Graph, rounds: int) -> float | None:
    """Return how many times as fast the kernel is as the simpler one, or None if its traits do not hold."""
    setup = Setup(graph, BY_NAME[comparison.kernel].algorithms[-1], comparison.threads, TUNING)
    if not applies(comparison.kernel, setup):
        return None
    ours = bound(comparison.kernel, setup)
    simpler = bound(next(name for name in comparison.simpler if applies(name, setup)), setup)
    sources = [graph.n - ISLAND] if comparison.kernel == "local" else far_reaching(simpler, graph.n - ISLAND)
    first, second = (answer() if callable(answer) else answer for answer in (ours(sources[0]), simpler(sources[0])))
    if not np.array_equal(first[0][0, : first[1]], second[0][0, : second[1]]):
        sys.exit(f"{comparison.kernel} gives another order than the simpler kernel")
    contestants = {"ours": (partial(run_all, ours, sources),), "simpler": (partial(run_all, simpler, sources),)}
    return Race(contestants, rounds).ratio("simpler", "ours")


def main() -> int:
    names = [comparison.kernel for comparison in COMPARISONS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", action="append", choices=names, help="measure only this one; may be repeated")
    parser.add_argument("--rounds", type=int, default=5, help="paired rounds for each figure (default 5)")
    options = parser.parse_args()
    comparisons = [comparison for comparison in COMPARISONS if comparison.kernel in (options.kernel or names)]
    rows: dict[tuple[Comparison, tuple[int, int]], list[str]] = {}
    best, faults = dict.fromkeys(comparisons, 0.0), []
    for size, family in product(sorted({size for each in comparisons for size in each.sizes}), FAMILIES):
        graph = make_graph(family, *size)
        for each in (each for each in comparisons if size in each.sizes):
            found = gain(each, graph, options.rounds)
            by_auto = each.kernel == "bfs-masks" and prepare(graph, "bfs").method == BITS
            rows.setdefault((each, size), []).append("-" if found is None else f"{found:.3g}{' ★' * by_auto}")
            best[each] = max(best[each], found or 0)
            if by_auto and (found or 0) < 1:
                faults.append(f"`auto` takes `bfs-masks` where it loses: {family.__name__}, {size}")

    print_setting()
    print_row("kernel", "over", "n", "m/n", *(family.__name__.replace("_", " ") for family in FAMILIES), header=True)
    for each in comparisons:
        for size in sorted(each.sizes):
            print_row(f"`{each.kernel}`", " or ".join(f"`{name}`" for name in each.simpler), *size, *rows[each, size])
    faults += [f"`{each.kernel}` never gains a fifth" for each in comparisons if best[each] < LEAST_GAIN]
    print("\n★ marks the graphs on which `auto` takes `bfs-masks`.", *faults, sep="\n\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
