"""The plan of a run: its graphs, its cases, and the cases that must be measured together.

It is a function of the config and the machine. No timing changes it.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from arcbench.config.loading import Experiment
from arcbench.config.schema import Config
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.graphs import expand_graphs
from arcbench.plan.memory import case_bytes, graph_bytes, task_bytes
from arcbench.plan.methods import MethodSpec, resolve_methods
from arcbench.plan.plugins import Plugin, load_plugins
from arcbench.results.manifest import AUTO_ROUNDS, Machine
from arcbench.results.table import DROPPED
from arcbench.text.formatting import format_bytes
from arcelim._internal import names_with

_DEFAULT_SHARE_OF_MEMORY = 0.8
# For each core, `density: auto` goes up to this density, and on small graphs on to so many arcs.
_DENSITY_A_CORE, _ARCS_A_CORE = 128, 2**20


class Case(NamedTuple):
    """A case of one graph."""

    source: str
    algorithm: str
    method: str
    threads: int
    version: str = ""  # of the code; only the gate has several

    def __str__(self) -> str:
        return f"{self.algorithm} by {self.method} on {self.threads} {'thread' if self.threads == 1 else 'threads'}"


@dataclass(frozen=True)
class Version:
    """The code that a worker loads. Without a name, it is the installed library and the config's own plug-ins."""

    name: str = ""
    methods: Mapping[str, MethodSpec] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)  # that makes a worker load it


@dataclass(frozen=True)
class Plan:
    config: Config
    graphs: list[GraphSpec]
    methods: dict[str, MethodSpec]
    plugins: list[Plugin]
    baseline: str  # the method that the config names as such, or ""

    @property
    def rounds(self) -> int:
        return AUTO_ROUNDS if self.config.rounds == "auto" else self.config.rounds

    def graphs_on(self, machine: Machine) -> list[GraphSpec]:
        return [graph for graph in self.graphs if is_within_reach(graph, machine)]

    def may_drop(self, graph: GraphSpec) -> bool:
        """Tell whether a graph is measured only if it fits in the budget."""
        return self.config.strict_budget or graph.on_grid

    @property
    def why_dropped(self) -> str:
        return f"{DROPPED} of {self.config.budget:g} minutes left no time for it; --budget raises it"

    def thread_counts(self, machine: Machine) -> list[int]:
        counts = {1, *(count for count in self.config.threads if count != "auto")}
        return sorted(counts | _telling_counts(machine) if "auto" in self.config.threads else counts)

    def memory_limit(self, memory: int) -> int:
        return self.config.limits.memory or int(_DEFAULT_SHARE_OF_MEMORY * memory)

    def cases(self, sources: Sequence[str], machine: Machine) -> list[Case]:
        counts = self.thread_counts(machine)
        return [
            Case(source, algorithm, method.name, threads)
            for source in sources
            for algorithm in dict.fromkeys(self.config.algorithms)
            for method in self.methods.values()
            if algorithm in method.algorithms
            for threads in (counts if method.parallel else [1])
        ]

    def why_skip_graph(self, graph: GraphSpec, machine: Machine) -> str:
        """Return the reason, or "". A file's size says too little, so only the worker's limit stops one."""
        need = 0 if graph.path else graph_bytes(graph.expected_n, graph.expected_m)
        return self._beyond_memory("the graph", need, machine)

    def why_skip(self, case: Case, n: int, m: int, machine: Machine) -> str:
        method, cores = self.methods[case.method], machine.cores
        if method.unavailable:
            return method.unavailable
        if case.threads > cores and not self.config.oversubscribe:
            return f"{case.threads} threads exceed the {cores} usable cores; 'oversubscribe: true' runs them"
        if method.most_arcs is not None and m > method.most_arcs:
            return f"{method.name} is limited to {method.most_arcs:,} arcs; 'limits.arcs' changes that"
        return self._beyond_memory(
            method.name, task_bytes({(case.method, case.threads), (case.method, 1)}, n, m), machine
        )

    def _beyond_memory(self, what: str, need: int, machine: Machine) -> str:
        limit = self.memory_limit(machine.memory_bytes)
        if need <= limit:
            return ""
        return f"{what} needs about {format_bytes(need)}, over the {format_bytes(limit)} of 'limits.memory'"

    @cached_property
    def _baselines(self) -> list[str]:
        return [name for name in names_with("textbook") if name in self.methods] or list(self.methods)

    def partners(self, case: Case) -> list[Case]:
        """List what a case's time is divided by: its own on one thread, and the baselines'.

        With no forward method in the run, any other method may serve as the base. The config's `baseline` counts on
        as many threads as the case, too.
        """
        alone = [case._replace(method=method, threads=1) for method in (case.method, *self._baselines)]
        if self.baseline:
            return [*alone, case._replace(method=self.baseline, threads=1), case._replace(method=self.baseline)]
        return alone

    def rounds_missing(self, done: Mapping[Case, Set[int]]) -> dict[Case, int]:
        """Count the rounds that each case lacks.

        `done` has the rounds of every case that can still run. Only rounds shared with its partners count.
        """
        missing = {}
        for case, rounds in done.items():
            paired = set(rounds).intersection(*(done[other] for other in self.partners(case) if other in done))
            if len(paired) < self.rounds:
                missing[case] = self.rounds - len(paired)
        return missing

    def next_round(
        self, runnable: Collection[Case], missing: Mapping[Case, int], n: int, m: int, machine: Machine
    ) -> list[Case]:
        """Choose the cases that lack rounds, with their partners.

        A task's cases are all in memory at once. Those that do not fit wait for a round of their own.
        """
        tasks: dict[tuple[str, str], set[Case]] = defaultdict(set)
        can_run, need = set(runnable), dict.fromkeys((case[:2] for case in missing), task_bytes([], n, m))
        for case in sorted(missing, key=lambda case: -missing[case]):
            chosen = tasks[case[:2]]
            more = {case, *(other for other in self.partners(case) if other in can_run)} - chosen
            grown = need[case[:2]] + sum(case_bytes(each.method, each.threads, n, m) for each in more)
            if not chosen or grown <= self.memory_limit(machine.memory_bytes):
                chosen |= more
                need[case[:2]] = grown
        return [case for case in runnable if case in tasks[case.source, case.algorithm]]


def _telling_counts(machine: Machine) -> set[int]:
    """Return the powers of two, and the counts that fill the fast cores, a socket, all cores and all CPUs."""
    physical = machine.processors
    counts = {physical, machine.cores, *(2**power for power in range(physical.bit_length()))}
    if machine.second_socket_from:
        counts.add(machine.second_socket_from - 1)
    if machine.topology and machine.topology.kinds:
        counts.add(machine.topology.kinds[0])
    return counts


def is_within_reach(graph: GraphSpec, machine: Machine) -> bool:
    """Tell whether a machine measures a graph. More cores break even later, so `density: auto` goes higher there."""
    if not graph.on_grid:
        return True
    n, density = graph.parameters["n"], graph.parameters["density"]
    return bool(density <= machine.processors * max(_DENSITY_A_CORE, _ARCS_A_CORE / n))


def make_plan(experiment: Experiment, fetch: bool = True) -> Plan:
    plugins = load_plugins(experiment)
    methods, baseline = resolve_methods(experiment, plugins)
    graphs = expand_graphs(experiment, plugins, len(methods), fetch)
    return Plan(experiment.config, graphs, methods, list(plugins.values()), baseline)
