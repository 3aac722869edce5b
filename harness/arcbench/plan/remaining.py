"""The work that remains on a graph."""

from dataclasses import dataclass, field

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan, is_within_reach
from arcbench.plan.index import NO_SOURCE, ResultsIndex
from arcbench.results.manifest import Manifest


@dataclass(frozen=True)
class Remaining:
    """What one graph still needs on one kind of machine."""

    known: bool  # whether its size and sources are, or need not be. If not, `missing` goes by its expected size.
    runnable: list[Case] = field(default_factory=list)
    skips: dict[Case, str] = field(default_factory=dict)
    missing: dict[Case, int] = field(default_factory=dict)  # the rounds that each case lacks


def remaining(plan: Plan, graph: GraphSpec, manifest: Manifest, kind: str, index: ResultsIndex) -> Remaining:
    machine, entry, facts = manifest.machines[kind], index.of(graph.name, kind), manifest.graphs.get(graph.name)
    if entry.unmade or not is_within_reach(graph, machine):
        return Remaining(True)
    if reason := plan.why_skip_graph(graph, machine):
        return Remaining(True, [], dict.fromkeys([] if entry.rounds else plan.cases([NO_SOURCE], machine), reason))
    if facts is None or graph.selection not in facts.selections:
        size = graph.expected_n, graph.expected_m
        likely = [case for case in plan.cases([NO_SOURCE], machine) if not plan.why_skip(case, *size, machine)]
        return Remaining(False, missing=dict.fromkeys(likely, plan.rounds))
    runnable, skips = {}, {}
    for case in plan.cases(facts.selections[graph.selection], machine):
        if case in entry.failed:
            continue
        done = entry.rounds.get(case, set())
        if not (reason := plan.why_skip(case, facts.n, facts.m, machine)):
            runnable[case] = done
        elif not done:
            skips[case] = reason
    return Remaining(True, list(runnable), skips, plan.rounds_missing(runnable))


def seconds_left(plan: Plan, graph: GraphSpec, manifest: Manifest) -> float:
    """Return what is left of the budget from which this graph's rounds are paid."""
    sharing = [graph] if plan.config.executor == "slurm" else plan.graphs
    spent = sum(manifest.graphs[each.name].seconds_spent for each in sharing if each.name in manifest.graphs)
    return 60 * plan.config.budget - spent


def is_complete(plan: Plan, graph: GraphSpec, manifest: Manifest, index: ResultsIndex) -> bool:
    """Tell whether some one kind of machine has all that the plan asks of this graph, or has recorded it as dropped."""
    for kind in manifest.machines:
        found, recorded = remaining(plan, graph, manifest, kind, index), index.of(graph.name, kind).skipped
        dropped = {case for case, reason in recorded.items() if reason == plan.why_dropped and plan.may_drop(graph)}
        if found.missing.keys() <= dropped and (found.known or dropped) and found.skips.keys() <= recorded.keys():
            return True
    return False
