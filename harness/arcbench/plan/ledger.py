"""What a table already holds, arranged for deciding what to measure next."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.results.manifest import GraphFacts, Machine, Manifest
from arcbench.results.store import Row
from arcbench.rules import verdict
from arcbench.rules.control import SHORTFALL, Reading, poor_rounds

FAILURES = ("wrong", "crashed", "timeout", "out-of-memory")
NO_SOURCE = ""  # in the rows of a graph that could not be made
MOST_ROUNDS = 60  # a case that is undecided after these lies at the threshold


@dataclass
class GraphLedger:
    """One graph on one kind of machine."""

    rounds: dict[Case, set[int]] = field(default_factory=lambda: defaultdict(set))
    readings: dict[Case, list[Reading]] = field(default_factory=lambda: defaultdict(list))
    failed: set[Case] = field(default_factory=set)
    skipped: dict[Case, str] = field(default_factory=dict)

    @property
    def unmade(self) -> bool:
        return any(case.source == NO_SOURCE for case in self.failed)


class Ledger:
    def __init__(self, table: pd.DataFrame) -> None:
        self._graphs: dict[tuple[str, str], GraphLedger] = defaultdict(GraphLedger)
        self.last_round: dict[str, int] = defaultdict(int)
        columns = ["graph", "machine", "phase", "status", "reason", *Case._fields, *Reading._fields]
        self.enter(table.loc[table["phase"] == "search", columns].to_dict("records"))

    def enter(self, rows: Iterable[Row]) -> None:
        for row in (row for row in rows if row["phase"] == "search"):
            entry, case = self.of(row["graph"], row["machine"]), Case(*(row[name] for name in Case._fields))
            self.last_round[row["graph"]] = max(self.last_round[row["graph"]], row["round"])
            if row["status"] == "ok":
                entry.rounds[case].add(row["round"])
                if row["speedup"] > 0:
                    entry.readings[case].append(Reading(*(row[name] for name in Reading._fields)))
            elif row["status"] == "skipped":
                entry.skipped[case] = row["reason"]
            else:
                entry.failed.add(case)

    def of(self, graph: str, machine: str) -> GraphLedger:
        return self._graphs[graph, machine]


@dataclass(frozen=True)
class Standing:
    """Where one graph stands on one kind of machine."""

    known: bool  # whether its size and sources are, or need not be
    runnable: list[Case] = field(default_factory=list)
    skips: dict[Case, str] = field(default_factory=dict)
    missing: dict[Case, int] = field(default_factory=dict)  # rounds that the config asks for in any case
    undecided: list[Case] = field(default_factory=list)  # once none is missing: those that `rounds: auto` goes on with


def standing(plan: Plan, graph: GraphSpec, manifest: Manifest, kind: str, ledger: Ledger) -> Standing:
    machine, entry, facts = (
        manifest.machines[kind],
        ledger.of(graph.name, kind),
        manifest.graphs.get(graph.name),
    )
    if entry.unmade:
        return Standing(True)
    if reason := plan.why_skip_graph(graph, machine.memory_bytes):
        return Standing(True, [], {} if entry.rounds else dict.fromkeys(plan.cases([NO_SOURCE], machine.cores), reason))
    if facts is None or graph.selection not in facts.selections:
        return Standing(False)
    runnable, skips = {}, {}
    for case in plan.cases(facts.selections[graph.selection], machine.cores):
        if case in entry.failed:
            continue
        done = entry.rounds.get(case, set())
        if not (reason := plan.why_skip(case, facts.n, facts.m, machine.cores, machine.memory_bytes)):
            runnable[case] = done
        elif not done:
            skips[case] = reason
    if (missing := plan.rounds_missing(runnable)) or plan.config.rounds != "auto":
        return Standing(True, list(runnable), skips, missing)
    paired = [case for case in runnable if case._replace(threads=1) in runnable]
    undecided = [case for case in paired if _is_undecided(plan, case, facts, machine, entry.readings.get(case, []))]
    return Standing(True, list(runnable), skips, missing, undecided)


def _is_undecided(plan: Plan, case: Case, facts: GraphFacts, machine: Machine, readings: list[Reading]) -> bool:
    if not plan.is_judged(case, facts.m / facts.n, machine):
        return False
    source = next(source for source in facts.sources if source.label == case.source)
    required = plan.config.verdict.threshold * verdict.promised(source.arcs_into_reached, source.reached, case.threads)
    return wants_a_round(readings, case.threads, required)


def wants_a_round(readings: list[Reading], threads: int, required: float) -> bool:
    """The stopping rule of `rounds: auto`: go on while the verdict is open, or a poor round could still change it."""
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
    """Of the budget from which this graph's further rounds are paid."""
    sharing = [graph] if plan.config.executor == "slurm" else plan.graphs
    spent = sum(manifest.graphs[each.name].seconds_spent for each in sharing if each.name in manifest.graphs)
    return 60 * plan.config.budget - spent


def is_complete(plan: Plan, graph: GraphSpec, manifest: Manifest, ledger: Ledger) -> bool:
    """Whether some one kind of machine has all that the plan asks of this graph."""
    for kind in manifest.machines:
        found, recorded = standing(plan, graph, manifest, kind, ledger), ledger.of(graph.name, kind).skipped
        wanting = found.missing or (found.undecided and seconds_left(plan, graph, manifest) > 0)
        if found.known and not wanting and found.skips.keys() <= recorded.keys():
            return True
    return False
