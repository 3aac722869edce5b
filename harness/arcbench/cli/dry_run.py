"""`arcbench run --dry-run`."""

from collections import defaultdict

from arcbench.config.loading import Experiment
from arcbench.graphs.spec import GraphSpec
from arcbench.host import usable_memory
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan, make_plan
from arcbench.plan.replays import replay_plan
from arcbench.rules.verdict import AT_BEST, EVIDENCE
from arcbench.text import format_bytes, format_seconds
from arcelim._runtime.cores import usable_cores


def print_plan(experiment: Experiment) -> None:
    plan, cores, memory = make_plan(experiment, fetch=False), usable_cores(), usable_memory()
    rounds, total_cases, total_seconds, peak = (
        plan.least_rounds,
        0,
        estimates.START_SECONDS + plan.least_rounds * estimates.WORKER_SECONDS,
        0,
    )
    for graph in plan.graphs:
        n, m = graph.expected_n, graph.expected_m
        print(f"{graph.name}: {f'about {m:,} arcs' if m else 'size unknown, and left out of the estimates'}")
        if reason := plan.why_skip_graph(graph, memory):
            print(f"  skipped: {reason}")
            continue
        cases = _print_cases(plan, graph, cores, memory)
        sources = len(graph.source_labels) or graph.sources
        seconds = estimates.graph_seconds(n, m) + sources * _measuring_seconds(plan, graph, cases, memory)
        seconds += _replay_seconds(plan, graph, cases, cores)
        need = max(estimates.graph_bytes(n, m), min(_task_bytes(cases, n, m), plan.memory_limit(memory)))
        print(f"  {sources * len(cases)} case(s), about {format_seconds(seconds)} and {format_bytes(need)}")
        total_cases, total_seconds, peak = (
            total_cases + sources * len(cases),
            total_seconds + seconds,
            max(peak, need),
        )
    print(
        f"{len(plan.graphs)} graph(s), {total_cases} case(s), {rounds} round(s). Estimated time: "
        f"{format_seconds(total_seconds)}. Estimated peak memory: {format_bytes(peak)}."
    )
    if plan.config.rounds == "auto" and total_seconds < (budget := 60 * plan.config.budget):
        print(
            "Cases that are then undecided get further rounds, until 'budget' ends the run at "
            f"{format_seconds(budget)}."
        )
    where = "; a cluster's nodes will use their own" if plan.config.executor == "slurm" else ""
    print(f"The estimates are rough, and for this machine's {cores} cores{where}. Nothing was run.")


def _task_bytes(cases: list[Case], n: int, m: int) -> int:
    tasks = ([case for case in cases if case.algorithm == algorithm] for algorithm in ("dfs", "bfs"))
    return max(estimates.task_bytes(task, n, m) for task in tasks)


def _measuring_seconds(plan: Plan, graph: GraphSpec, cases: list[Case], memory: int) -> float:
    n, m, missing, seconds = graph.expected_n, graph.expected_m, dict.fromkeys(cases, 1), 0.0
    while missing:
        fitting = plan.next_round(cases, missing, n, m, memory)
        seconds += estimates.round_seconds(fitting, n, m, graph.is_redrawn)
        missing = {case: 1 for case in missing if case not in fitting}
    return plan.least_rounds * seconds


def _replay_seconds(plan: Plan, graph: GraphSpec, cases: list[Case], cores: int) -> float:
    rounds, threads = replay_plan(plan, graph, cores)
    replayed = {case[:3] for case in cases if case.method in (*EVIDENCE, AT_BEST) and case.threads > 1}
    seconds = (estimates.replay_seconds(each[2], threads, graph.expected_n, graph.expected_m) for each in replayed)
    return min(rounds, plan.least_rounds) * sum(seconds)


def _print_cases(plan: Plan, graph: GraphSpec, cores: int, memory: int) -> list[Case]:
    """Return those of one source that would run."""
    runnable: list[Case] = []
    threads: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    skips: dict[str, None] = {}
    for case in plan.cases([""], cores):
        if reason := plan.why_skip(case, graph.expected_n, graph.expected_m, cores, memory):
            skips[reason] = None
        else:
            runnable.append(case)
            threads[case.algorithm][case.method].append(case.threads)
    for algorithm, methods in threads.items():
        print(f"  {algorithm}: " + ", ".join(f"{name} p={','.join(map(str, p))}" for name, p in methods.items()))
    for reason in skips:
        print(f"  skipped: {reason}")
    return runnable
