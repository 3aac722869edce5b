"""`arcbench compile`."""

import sys


def compile_ahead() -> None:
    """Compile the whole library now, so that no later call waits for it. It takes a minute or two, once."""
    import networkx as nx

    from arcelim._internal import compilation_jobs

    for name, job in compilation_jobs():
        print(f"Compiling {name}", file=sys.stderr, flush=True)
        job()
    list(nx.dfs_edges(nx.path_graph(3), backend="arcelim"))  # the backend's kernels, which check a graph's rows
    print("The library is compiled.")
