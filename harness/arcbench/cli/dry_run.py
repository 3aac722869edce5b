"""`arcbench run --dry-run`."""

from collections import defaultdict

from arcbench.config.loading import Experiment
from arcbench.graphs.spec import GraphSpec
from arcbench.host import usable_memory
from arcbench.plan import estimates
from arcbench.plan.cases import Case, Plan, make_plan
from arcbench.text import format_bytes, format_seconds
from arcelim._runtime.cores import usable_cores


def print_plan(experiment: Experiment) -> None:
    plan, cores, memory = make_plan(experiment, fetch=False), usable_cores(), usable_memory()
    rounds, total_cases, total_seconds, peak = plan.config.rounds, 0, 0.0, 0
    for graph in plan.graphs:
        n, m = graph.expected_n, graph.expected_m
        print(f"{graph.name}: {f'about {m:,} arcs' if m else 'size unknown, and left out of the estimates'}")
        if reason := plan.why_skip_graph(graph, memory):
            print(f"  skipped: {reason}")
            continue
        cases = _print_cases(plan, graph, cores, memory)
        sources = len(graph.source_labels) or graph.sources
        a_round = estimates.WORKER_SECONDS + sources * sum(estimates.case_seconds(c.method, n, m) for c in cases)
        seconds = estimates.graph_seconds(n, m) + rounds * a_round
        need = max([estimates.graph_bytes(n, m), *(estimates.case_bytes(c.method, c.threads, n, m) for c in cases)])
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
    where = "; a cluster's nodes will use their own" if plan.config.executor == "slurm" else ""
    print(f"The estimates are rough, and for this machine's {cores} cores{where}. Nothing was run.")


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
