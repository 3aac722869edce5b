"""`arcbench run --dry-run`."""

import re
from collections import defaultdict

from arcbench.config.loading import Experiment
from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.machine import describe_machine
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan, make_plan
from arcbench.plan.replays import replay_plan
from arcbench.results.manifest import Machine
from arcbench.rules.verdict import is_judged
from arcbench.text import format_bytes, format_seconds
from arcbench.topology import Topology

_MOST_THREADS = 4096


def print_plan(experiment: Experiment, shape: str | None) -> None:
    """Print the cases and their estimated cost, on this machine or on one of this `shape`, such as 2x24x2."""
    machine = describe_machine(False) if shape is None else _imagined(shape)
    plan = make_plan(experiment, fetch=False)
    counts = plan.thread_counts(machine)
    print(f"threads: {', '.join(map(str, counts))}")
    if beyond := [str(p) for p in counts if machine.physical_cores < p <= machine.cores]:
        print(f"Counts beyond the {machine.physical_cores} physical cores enter no answer: {', '.join(beyond)}.")
    graphs = [graph for graph in plan.graphs if graph.grid != "fine"]
    costs = [_print_graph(plan, graph, machine) for graph in graphs]
    cases, seconds, peaks = zip(*costs, strict=True)
    total = estimates.START_SECONDS + plan.least_rounds * estimates.WORKER_SECONDS + sum(seconds)
    print(
        f"{len(graphs)} graph(s), {sum(cases)} case(s), {plan.least_rounds} round(s). Estimated time: "
        f"{format_seconds(total)}, and about {format_seconds(estimates.COMPILE_SECONDS)} more if nothing is compiled "
        f"yet. Estimated peak memory: {format_bytes(max(peaks))}."
    )
    _print_budget(plan, total)
    whose = f"this machine's {machine.cores} cores" if shape is None else f"{shape} CPUs with this machine's memory"
    where = "; a cluster's nodes will use their own" if plan.config.executor == "slurm" else ""
    print(f"The estimates are rough, and for {whose}{where}. Nothing was run.")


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


def _print_budget(plan: Plan, seconds: float) -> None:
    budget = 60 * plan.config.budget
    if any(graph.grid == "fine" for graph in plan.graphs):
        print("'density: auto' adds graphs where the crossovers lie, as far as 'budget' and memory allow.")
    if plan.config.strict_budget and seconds > budget:
        print(f"That is over the budget, so the run will drop graphs, name them, and end at {format_seconds(budget)}.")
    elif plan.config.rounds == "auto" and seconds < budget:
        print(
            "Cases that are then undecided get further rounds, until 'budget' ends the run at "
            f"{format_seconds(budget)}."
        )


def _print_graph(plan: Plan, graph: GraphSpec, machine: Machine) -> tuple[int, float, int]:
    """Print a graph's cases, and return their number, their time and their peak memory."""
    n, m, memory = graph.expected_n, graph.expected_m, machine.memory_bytes
    print(f"{graph.name}: {f'about {m:,} arcs' if m else 'size unknown, and left out of the estimates'}")
    if reason := plan.why_skip_graph(graph, memory):
        print(f"  skipped: {reason}")
        return 0, 0, 0
    cases = _print_cases(plan, graph, machine)
    sources = len(graph.source_labels) or graph.sources
    seconds = estimates.graph_seconds(n, m) + sources * _measuring_seconds(plan, graph, cases, memory)
    seconds += _replay_seconds(plan, graph, cases, machine)
    need = max(estimates.graph_bytes(n, m), min(_task_bytes(cases, n, m), plan.memory_limit(memory)))
    print(f"  {sources * len(cases)} case(s), about {format_seconds(seconds)} and {format_bytes(need)}")
    return sources * len(cases), seconds, need


def _task_bytes(cases: list[Case], n: int, m: int) -> int:
    tasks = ([case for case in cases if case.algorithm == algorithm] for algorithm in ("dfs", "bfs"))
    return max(estimates.task_bytes(task, n, m) for task in tasks)


def _measuring_seconds(plan: Plan, graph: GraphSpec, cases: list[Case], memory: int) -> float:
    n, m, missing, seconds = graph.expected_n, graph.expected_m, dict.fromkeys(cases, 1), 0.0
    while missing:
        fitting = set(plan.next_round(cases, missing, n, m, memory))
        seconds += estimates.round_seconds(fitting, n, m, graph.is_redrawn)
        missing = {case: 1 for case in missing if case not in fitting}
    return plan.least_rounds * seconds


def _replay_seconds(plan: Plan, graph: GraphSpec, cases: list[Case], machine: Machine) -> float:
    rounds, threads = replay_plan(plan, graph, machine)
    replayed = {case[:3] for case in cases if is_judged(case.method, plugin=False) and case.threads > 1}
    seconds = (estimates.replay_seconds(each[2], threads, graph.expected_n, graph.expected_m) for each in replayed)
    return min(rounds, plan.least_rounds) * sum(seconds)


def _print_cases(plan: Plan, graph: GraphSpec, machine: Machine) -> list[Case]:
    """Print the cases of one source, and return those that would run."""
    runnable: list[Case] = []
    threads: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    skips: dict[str, None] = {}
    for case in plan.cases([""], machine):
        if reason := plan.why_skip(case, graph.expected_n, graph.expected_m, machine.cores, machine.memory_bytes):
            skips[reason] = None
        else:
            runnable.append(case)
            threads[case.algorithm][case.method].append(case.threads)
    for algorithm, methods in threads.items():
        print(f"  {algorithm}: " + ", ".join(f"{name} p={','.join(map(str, p))}" for name, p in methods.items()))
    for reason in skips:
        print(f"  skipped: {reason}")
    return runnable
