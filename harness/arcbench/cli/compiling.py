"""`arcbench compile`."""

import sys


def compile_ahead() -> None:
    """Compile the whole library now, so that no later call waits for it. It takes a minute or two, once."""
    import networkx as nx

    from arcelim._internal import compilation_jobs

    for name, job in compilation_jobs():
        print(f"Compiling {name}", file=sys.stderr, flush=True)
        job()
    # The networkx backend has one kernel of its own, which orders the last strong component.
    list(nx.strongly_connected_components(nx.complete_graph(3, nx.DiGraph), backend="arcelim"))
    print("The library is compiled.")
