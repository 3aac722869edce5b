"""The plan of a run: its graphs, its cases, and the cases that must be measured together."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from arcbench.config.loading import Experiment
from arcbench.config.schema import Config
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.estimates import graph_bytes, task_bytes
from arcbench.plan.graphs import expand_graphs
from arcbench.plan.methods import MethodSpec, resolve_methods
from arcbench.plan.plugins import Plugin, load_plugins
from arcbench.results.manifest import Machine
from arcbench.rules import verdict
from arcbench.rules.intervals import MIN_SEQUENTIAL_ROUNDS
from arcbench.text import format_bytes
from arcelim._internal import names_with

_DEFAULT_SHARE_OF_MEMORY = 0.8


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
    projected: frozenset[str]  # the graphs that projections are made for: the densest of each series
    # For a graph of a fine grid, by name: the algorithms, methods and thread counts whose crossover may lie next to it.
    wanted: Mapping[str, Set[tuple[str, str, int]]] = field(default_factory=dict)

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

    def cases_of(self, graph: GraphSpec, sources: Sequence[str], machine: Machine) -> list[Case]:
        """List a graph's cases: all, or on a fine grid only the wanted ones and their partners."""
        cases = self.cases(sources, machine)
        if graph.grid != "fine":
            return cases
        wanted = [case for case in cases if case[1:4] in self.wanted.get(graph.name, ())]
        needed = {*wanted, *(partner for case in wanted for partner in self.partners(case))}
        return [case for case in cases if case in needed]

    def why_skip_graph(self, graph: GraphSpec, memory: int) -> str:
        """Return the reason, or "". A file's size says too little, so only the worker's limit stops one."""
        need = 0 if graph.path else graph_bytes(graph.expected_n, graph.expected_m)
        return self._beyond_memory("the graph", need, memory)

    def why_skip(self, case: Case, n: int, m: int, cores: int, memory: int) -> str:
        method = self.methods[case.method]
        if method.unavailable:
            return method.unavailable
        if case.threads > cores and not self.config.oversubscribe:
            return f"{case.threads} threads exceed the {cores} usable cores; 'oversubscribe: true' runs them"
        if method.most_arcs is not None and m > method.most_arcs:
            return f"{method.name} is limited to {method.most_arcs:,} arcs; 'limits.arcs' changes that"
        return self._beyond_memory(method.name, task_bytes({case, case._replace(threads=1)}, n, m), memory)

    def _beyond_memory(self, what: str, need: int, memory: int) -> str:
        limit = self.memory_limit(memory)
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

    def is_judged(self, case: Case, density: float, machine: Machine | None) -> bool:
        plugin = bool(self.methods[case.method].plugin)
        return verdict.is_judged(case.method, plugin) and verdict.is_covered(case.threads, density, machine)

    @property
    def least_rounds(self) -> int:
        return MIN_SEQUENTIAL_ROUNDS if self.config.rounds == "auto" else self.config.rounds

    def rounds_missing(self, done: Mapping[Case, Set[int]]) -> dict[Case, int]:
        """Count the rounds that each case lacks.

        `done` has the rounds of every case that can still run. Only rounds shared with its partners count.
        """
        missing = {}
        for case, rounds in done.items():
            paired = set(rounds).intersection(*(done[other] for other in self.partners(case) if other in done))
            if len(paired) < self.least_rounds:
                missing[case] = self.least_rounds - len(paired)
        return missing

    def next_round(
        self, runnable: Collection[Case], missing: Mapping[Case, int], n: int, m: int, memory: int
    ) -> list[Case]:
        """Choose the cases that lack rounds, with their partners.

        A task's cases are all in memory at once. Those that do not fit wait for a round of their own.
        """
        tasks: dict[tuple[str, str], set[Case]] = defaultdict(set)
        can_run, need = set(runnable), dict.fromkeys((case[:2] for case in missing), 0)
        for case in sorted(missing, key=lambda case: -missing[case]):
            chosen = tasks[case[:2]]
            more = {case, *(other for other in self.partners(case) if other in can_run)} - chosen
            grown = need[case[:2]] + task_bytes(more, n, m) - (task_bytes([], n, m) if chosen else 0)
            if not chosen or grown <= self.memory_limit(memory):
                chosen |= more
                need[case[:2]] = grown
        return [case for case in runnable if case in tasks[case.source, case.algorithm]]


def _telling_counts(machine: Machine) -> set[int]:
    """Return the powers of two, and the counts that fill the fast cores, a socket, all cores and all CPUs."""
    physical = min(machine.physical_cores, machine.cores)
    counts = {physical, machine.cores, *(2**power for power in range(physical.bit_length()))}
    if machine.second_socket_from:
        counts.add(machine.second_socket_from - 1)
    if machine.topology and machine.topology.kinds:
        counts.add(machine.topology.kinds[0])
    return counts


def _projected(graphs: list[GraphSpec]) -> frozenset[str]:
    series = defaultdict(list)
    for graph in graphs:
        if graph.grid != "fine":
            series[graph.series].append(graph)
    longer = [members for members in series.values() if len(members) > 1] or series.values()
    return frozenset(max(members, key=lambda graph: graph.parameters.get("density", 0)).name for members in longer)


def make_plan(experiment: Experiment, fetch: bool = True) -> Plan:
    plugins = load_plugins(experiment)
    methods, baseline = resolve_methods(experiment, plugins)
    graphs = expand_graphs(experiment, plugins, len(methods), fetch)
    return Plan(experiment.config, graphs, methods, list(plugins.values()), baseline, _projected(graphs))
