"""What a table already holds, arranged for deciding what to measure next."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from arcbench.plan.cases import Case
from arcbench.results.store import Row

NO_SOURCE = ""  # in the rows of a graph that could not be made


@dataclass
class GraphIndex:
    """One graph on one kind of machine."""

    rounds: dict[Case, set[int]] = field(default_factory=lambda: defaultdict(set))
    failed: set[Case] = field(default_factory=set)
    skipped: dict[Case, str] = field(default_factory=dict)

    @property
    def unmade(self) -> bool:
        return any(case.source == NO_SOURCE for case in self.failed)


class ResultsIndex:
    def __init__(self, table: pd.DataFrame) -> None:
        self._graphs: dict[tuple[str, str], GraphIndex] = defaultdict(GraphIndex)
        self.last_round: dict[str, int] = defaultdict(int)
        columns = ["graph", "machine", "phase", "status", "reason", "round", *Case._fields]
        self.enter(table.loc[table["phase"] == "search", columns].to_dict("records"))

    def enter(self, rows: Iterable[Row]) -> None:
        for row in (row for row in rows if row["phase"] == "search"):
            entry, case = self.of(row["graph"], row["machine"]), Case(*(row[name] for name in Case._fields))
            self.last_round[row["graph"]] = max(self.last_round[row["graph"]], row["round"])
            if row["status"] == "ok":
                entry.rounds[case].add(row["round"])
            elif row["status"] == "skipped":
                entry.skipped[case] = row["reason"]
            else:
                entry.failed.add(case)

    def of(self, graph: str, machine: str) -> GraphIndex:
        return self._graphs[graph, machine]
