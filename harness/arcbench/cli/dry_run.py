"""`arcbench run --dry-run`."""

import re
from collections import defaultdict

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.machine import describe_machine
from arcbench.plan.cases import Case, Plan, make_plan
from arcbench.plan.memory import graph_bytes, task_bytes
from arcbench.results.manifest import Machine
from arcbench.system.topology import Topology
from arcbench.text.formatting import format_bytes

_MOST_THREADS = 4096


def print_plan(experiment: Experiment, shape: str | None) -> None:
    """Print the cases and their estimated memory, on this machine or on one of this `shape`, such as 2x24x2."""
    machine = describe_machine(False) if shape is None else _imagined(shape)
    plan = make_plan(experiment, fetch=False)
    counts = plan.thread_counts(machine)
    print(f"threads: {', '.join(map(str, counts))}")
    if beyond := [str(p) for p in counts if machine.physical_cores < p <= machine.cores]:
        print(f"Counts beyond the {machine.physical_cores} physical cores enter no answer: {', '.join(beyond)}.")
    graphs = plan.graphs_on(machine)
    cases, peaks = zip(*(_print_graph(plan, graph, machine) for graph in graphs), strict=True)
    print(
        f"{len(graphs)} graph(s), {sum(cases)} case(s), {plan.rounds} round(s). Estimated peak memory: "
        f"{format_bytes(max(peaks))}."
    )
    if droppable := sum(map(plan.may_drop, graphs)):
        print(f"{droppable} graph(s) are measured only if they fit in the budget of {plan.config.budget:g} minutes.")
    whose = f"this machine's {machine.cores} cores" if shape is None else f"{shape} CPUs with this machine's memory"
    where = "; a cluster's nodes will use their own" if plan.config.executor == "slurm" else ""
    print(f"This plan is for {whose}{where}. Nothing was run.")


def _imagined(shape: str) -> Machine:
    found = re.fullmatch(r"([1-9]\d{0,3})[x×]([1-9]\d{0,3})[x×]([1-9]\d{0,3})", shape.strip().lower())
    if not found:
        raise InputError(
            f"--machine is sockets x cores in each x hardware threads in each, such as 2x24x2: not '{shape}'"
        )
    sockets, cores, threads = map(int, found.groups())
    if sockets * cores * threads > _MOST_THREADS:
        raise InputError(f"--machine {shape} has more than {_MOST_THREADS} CPUs")
    topology = Topology(sockets, sockets * cores, sockets * cores * threads)
    shaped = {
        "cores": topology.hardware_threads,
        "physical_cores": topology.physical_cores,
        "sockets": sockets,
        "second_socket_from": cores + 1 if sockets > 1 else None,
        "topology": topology,
    }
    return describe_machine(False).model_copy(update=shaped)


def _print_graph(plan: Plan, graph: GraphSpec, machine: Machine) -> tuple[int, int]:
    """Print a graph's cases, and return their number and their peak memory."""
    n, m = graph.expected_n, graph.expected_m
    print(f"{graph.name}: {f'about {m:,} arcs' if m else 'size unknown, and left out of the estimates'}")
    if reason := plan.why_skip_graph(graph, machine):
        print(f"  skipped: {reason}")
        return 0, 0
    cases = _print_cases(plan, graph, machine)
    tasks = ([case[2:4] for case in cases if case.algorithm == algorithm] for algorithm in plan.config.algorithms)
    together = max(task_bytes(task, n, m) for task in tasks)
    need = max(graph_bytes(n, m), min(together, plan.memory_limit(machine.memory_bytes)))
    total = len(cases) * (len(graph.source_labels) or graph.sources)
    print(f"  {total} case(s), about {format_bytes(need)}")
    return total, need


def _print_cases(plan: Plan, graph: GraphSpec, machine: Machine) -> list[Case]:
    """Print the cases of one source, and return those that would run."""
    runnable: list[Case] = []
    threads: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    skips: dict[str, None] = {}
    for case in plan.cases([""], machine):
        if reason := plan.why_skip(case, graph.expected_n, graph.expected_m, machine):
            skips[reason] = None
        else:
            runnable.append(case)
            threads[case.algorithm][case.method].append(case.threads)
    for algorithm, methods in threads.items():
        print(f"  {algorithm}: " + ", ".join(f"{name} p={','.join(map(str, p))}" for name, p in methods.items()))
    for reason in skips:
        print(f"  skipped: {reason}")
    return runnable
