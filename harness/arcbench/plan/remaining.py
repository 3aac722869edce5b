"""The work that remains on a graph, and the rule by which `rounds: auto` stops."""

from dataclasses import dataclass, field

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.plan.index import NO_SOURCE, ResultsIndex
from arcbench.results.manifest import GraphFacts, Machine, Manifest
from arcbench.rules import verdict
from arcbench.rules.control import SHORTFALL, Reading, poor_rounds

MOST_ROUNDS = 60  # a case that is undecided after these lies at the threshold
DROPPED = "the budget"  # starts the reason of a case that was skipped for want of time


@dataclass(frozen=True)
class Remaining:
    """What one graph still needs on one kind of machine."""

    known: bool  # whether its size and sources are, or need not be. If not, `missing` goes by its expected size.
    runnable: list[Case] = field(default_factory=list)
    skips: dict[Case, str] = field(default_factory=dict)
    missing: dict[Case, int] = field(default_factory=dict)  # rounds that the config asks for in any case
    undecided: list[Case] = field(default_factory=list)  # once none is missing: those that `rounds: auto` goes on with


def remaining(plan: Plan, graph: GraphSpec, manifest: Manifest, kind: str, index: ResultsIndex) -> Remaining:
    machine, entry, facts = (
        manifest.machines[kind],
        index.of(graph.name, kind),
        manifest.graphs.get(graph.name),
    )
    if entry.unmade or (graph.grid == "fine" and not plan.wanted.get(graph.name)):
        return Remaining(True)
    if reason := plan.why_skip_graph(graph, machine.memory_bytes):
        cases = [] if entry.rounds else plan.cases_of(graph, [NO_SOURCE], machine)
        return Remaining(True, [], dict.fromkeys(cases, reason))
    if facts is None or graph.selection not in facts.selections:
        size = graph.expected_n, graph.expected_m, machine.cores, machine.memory_bytes
        likely = [case for case in plan.cases_of(graph, [NO_SOURCE], machine) if not plan.why_skip(case, *size)]
        return Remaining(False, missing=dict.fromkeys(likely, plan.least_rounds))
    runnable, skips = {}, {}
    for case in plan.cases_of(graph, facts.selections[graph.selection], machine):
        if case in entry.failed:
            continue
        done = entry.rounds.get(case, set())
        if not (reason := plan.why_skip(case, facts.n, facts.m, machine.cores, machine.memory_bytes)):
            runnable[case] = done
        elif not done:
            skips[case] = reason
    if (missing := plan.rounds_missing(runnable)) or plan.config.rounds != "auto":
        return Remaining(True, list(runnable), skips, missing)
    paired = [case for case in runnable if case._replace(threads=1) in runnable]
    undecided = [case for case in paired if _is_undecided(plan, case, facts, machine, entry.readings.get(case, []))]
    return Remaining(True, list(runnable), skips, missing, undecided)


def _is_undecided(plan: Plan, case: Case, facts: GraphFacts, machine: Machine, readings: list[Reading]) -> bool:
    judged = plan.is_judged(case, facts.m / facts.n, machine)
    return judged and wants_a_round(readings, case.threads, required_speedup(plan, case, facts))


def required_speedup(plan: Plan, case: Case, facts: GraphFacts) -> float:
    """Return the speed-up from which the claim holds in this case."""
    source = next(source for source in facts.sources if source.label == case.source)
    return plan.config.verdict.threshold * verdict.promised(source.arcs_into_reached, source.reached, case.threads)


def wants_a_round(readings: list[Reading], threads: int, required: float) -> bool:
    """Tell whether `rounds: auto` goes on: while the verdict is open, or a poor round could still change it."""
    if len(readings) >= MOST_ROUNDS:
        return False
    judged = verdict.judge(readings, threads, required, sequential=True)
    open_still = judged.speedup.low < required <= judged.speedup.high and not judged.on_cpu < SHORTFALL
    if judged.verdict == verdict.INCONCLUSIVE or open_still:
        return True
    # A poor round is set aside only once another has taken its place.
    poor = poor_rounds([reading for reading in readings if reading.capacity > 0], threads)
    return judged.verdict == verdict.MACHINE_LIMITED and len(judged.set_aside) < min(len(poor), len(readings) // 2)


def seconds_left(plan: Plan, graph: GraphSpec, manifest: Manifest) -> float:
    """Return what is left of the budget from which this graph's rounds are paid."""
    sharing = [graph] if plan.config.executor == "slurm" else plan.graphs
    spent = sum(manifest.graphs[each.name].seconds_spent for each in sharing if each.name in manifest.graphs)
    return 60 * plan.config.budget - spent


def may_be_dropped(plan: Plan, graph: GraphSpec) -> bool:
    """Tell whether a graph's first rounds, too, have to fit in the budget."""
    return plan.config.strict_budget or graph.grid == "fine"


def is_complete(plan: Plan, graph: GraphSpec, manifest: Manifest, index: ResultsIndex) -> bool:
    """Tell whether some one kind of machine has all that the plan asks of this graph, or has recorded it as dropped."""
    for kind in manifest.machines:
        found, recorded = remaining(plan, graph, manifest, kind, index), index.of(graph.name, kind).skipped
        dropped = {case for case, reason in recorded.items() if reason.startswith(DROPPED)}
        if not may_be_dropped(plan, graph):
            dropped = set()
        goes_on = found.undecided and not plan.config.strict_budget and seconds_left(plan, graph, manifest) > 0
        done = found.missing.keys() <= dropped and (found.known or may_be_dropped(plan, graph))
        if done and not goes_on and found.skips.keys() <= recorded.keys():
            return True
    return False
