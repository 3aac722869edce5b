"""What a table already holds, arranged for deciding what to measure next."""

from collections import defaultdict
from dataclasses import dataclass, field

import pandas as pd

from arcbench.graphs.spec import GraphSpec
from arcbench.plan.cases import Case, Plan
from arcbench.results.manifest import Manifest

FAILURES = ("wrong", "crashed", "timeout", "out-of-memory")
NO_SOURCE = ""  # in the rows of a graph that could not be made


@dataclass
class GraphLedger:
    """One graph on one kind of machine."""

    rounds: dict[Case, set[int]] = field(default_factory=lambda: defaultdict(set))
    failed: set[Case] = field(default_factory=set)
    skipped: dict[Case, str] = field(default_factory=dict)

    @property
    def unmade(self) -> bool:
        return any(case.source == NO_SOURCE for case in self.failed)


class Ledger:
    def __init__(self, table: pd.DataFrame) -> None:
        self._graphs: dict[tuple[str, str], GraphLedger] = defaultdict(GraphLedger)
        self.last_round: dict[str, int] = defaultdict(int)
        columns = ["graph", "machine", "round", "status", "reason", *Case._fields]
        searches = table.loc[table["phase"] == "search", columns]
        for graph, machine, number, status, reason, *case in searches.itertuples(index=False, name=None):
            self.enter(graph, machine, Case(*case), number, status, reason)

    def enter(self, graph: str, machine: str, case: Case, number: int, status: str, reason: str) -> None:
        entry = self.of(graph, machine)
        self.last_round[graph] = max(self.last_round[graph], number)
        if status == "ok":
            entry.rounds[case].add(number)
        elif status == "skipped":
            entry.skipped[case] = reason
        else:
            entry.failed.add(case)

    def of(self, graph: str, machine: str) -> GraphLedger:
        return self._graphs[graph, machine]


@dataclass(frozen=True)
class Standing:
    """Where one graph stands on one kind of machine."""

    known: bool  # whether its size and sources are, or need not be
    runnable: dict[Case, set[int]]  # with the rounds done
    skips: dict[Case, str]


def standing(plan: Plan, graph: GraphSpec, manifest: Manifest, kind: str, ledger: Ledger) -> Standing:
    machine, entry, facts = (
        manifest.machines[kind],
        ledger.of(graph.name, kind),
        manifest.graphs.get(graph.name),
    )
    if entry.unmade:
        return Standing(True, {}, {})
    if reason := plan.why_skip_graph(graph, machine.memory_bytes):
        return Standing(True, {}, {} if entry.rounds else dict.fromkeys(plan.cases([NO_SOURCE], machine.cores), reason))
    if facts is None or graph.selection not in facts.selections:
        return Standing(False, {}, {})
    runnable, skips = {}, {}
    for case in plan.cases(facts.selections[graph.selection], machine.cores):
        if case in entry.failed:
            continue
        done = entry.rounds.get(case, set())
        if not (reason := plan.why_skip(case, facts.n, facts.m, machine.cores, machine.memory_bytes)):
            runnable[case] = done
        elif not done:
            skips[case] = reason
    return Standing(True, runnable, skips)


def is_complete(plan: Plan, graph: GraphSpec, manifest: Manifest, ledger: Ledger) -> bool:
    """Whether some one kind of machine has all that the plan asks of this graph."""
    for kind in manifest.machines:
        found, recorded = standing(plan, graph, manifest, kind, ledger), ledger.of(graph.name, kind).skipped
        if found.known and not plan.rounds_missing(found.runnable) and found.skips.keys() <= recorded.keys():
            return True
    return False
