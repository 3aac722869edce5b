"""Where `density: auto` measures next: between and beyond the densities at which a verdict changes.

A series has a graph for each power of two. Those of the coarse grid are always measured. Each of the others is
measured only in the cases that may have their crossover next to it, which a bisection over the densities finds.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.plan.index import ResultsIndex
from arcbench.plan.remaining import required_speedup
from arcbench.results.manifest import Manifest
from arcbench.rules import verdict
from arcbench.rules.control import SHORTFALL


class _Finding(NamedTuple):
    verdict: str
    reaches: bool  # whether the median speed-up reaches the required one
    control_reaches: bool  # whether the machine gave that much to threads that never wait


_BELOW_P = _Finding(verdict.FAILS, False, True)  # stands for the densities below p, of which the claim says nothing


def refined(plan: Plan, manifest: Manifest, index: ResultsIndex) -> Plan:
    """Return the plan with the cases that the results so far call for on each graph of a fine grid."""
    series: dict[str, list[GraphSpec]] = defaultdict(list)
    for graph in plan.graphs:
        if graph.grid:
            series[graph.series].append(graph)
    wanted = defaultdict(set)
    for graphs, (kind, machine) in itertools.product(series.values(), manifest.machines.items()):
        for case in plan.cases([""], machine):
            covered = [graph for graph in graphs if plan.is_judged(case, graph.parameters["density"], machine)]
            findings = {}
            for place, graph in enumerate(covered):
                entry = index.of(graph.name, kind)
                if any(begun[1:4] == case[1:4] for begun in entry.rounds):
                    wanted[graph.name].add(case[1:4])
                if found := _finding(plan, graph, case, manifest, index, kind):
                    findings[place] = found
            # Wait for the coarse grid, or for as much of it as the budget allows.
            if findings or not any(graph.grid == "coarse" for graph in covered):
                for place in _next_places(findings, len(covered)):
                    wanted[covered[place].name].add(case[1:4])
    return replace(plan, wanted=dict(wanted))


def _finding(
    plan: Plan, graph: GraphSpec, case: Case, manifest: Manifest, index: ResultsIndex, kind: str
) -> _Finding | None:
    """Judge a case from the graph's first source, once it has its rounds."""
    facts = manifest.graphs.get(graph.name)
    if facts is None or graph.selection not in facts.selections:
        return None
    case = case._replace(source=facts.selections[graph.selection][0])
    readings = index.of(graph.name, kind).readings.get(case, [])
    if len(readings) < plan.least_rounds:
        return None
    required = required_speedup(plan, case, facts)
    judged = verdict.judge(readings, case.threads, required, plan.config.rounds == "auto")
    control_reaches = judged.capacity >= required and judged.on_cpu >= SHORTFALL
    return _Finding(judged.verdict, judged.speedup.median >= required, control_reaches)


def _next_places(findings: dict[int, _Finding], count: int) -> Iterator[int]:
    """Yield the middle of each gap whose ends differ, and the next density up while the claim has not yet held."""
    known: Sequence[tuple[int, _Finding]] = [(-1, _BELOW_P), *sorted(findings.items())]
    for (low, below), (high, above) in itertools.pairwise(known):
        crossed = below.verdict == verdict.HOLDS and above.verdict in (verdict.HOLDS, verdict.MACHINE_LIMITED)
        if high - low > 1 and (_may_hold(below) or _may_hold(above)) and not crossed:
            yield (low + high + 1) // 2
    last, densest = known[-1]
    # A denser graph can make up for a small lack of capacity, but not for a control that itself falls short.
    hopeless = densest.verdict == verdict.MACHINE_LIMITED and not densest.control_reaches
    if last + 1 < count and densest.verdict != verdict.HOLDS and not hopeless:
        yield last + 1


def _may_hold(finding: _Finding) -> bool:
    return finding.reaches or finding.verdict == verdict.INCONCLUSIVE
